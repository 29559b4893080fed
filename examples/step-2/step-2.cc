// A new scalar law: Lighthill-Whitham-Richards traffic flow, q_t + (v q (1 - q))_x = 0.

#include <ridg/ridg.h>

struct Traffic : ridg::ScalarLaw<1>
{
  static constexpr const char *name = "density";
  double free_speed = 1.0;

  // Number is a SIMD vector in the kernels, and a Sacado type where ridg needs the wave speed.
  template <typename Number>
  Number flux(const Number &density, unsigned int /*direction*/) const
  {
    return free_speed * density * (1.0 - density);
  }
};

int main(int argc, char **argv)
{
  return ridg::run_program(argc, argv, Traffic());
}
