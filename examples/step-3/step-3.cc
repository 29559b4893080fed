// A new system: an isothermal gas in 2D, whose pressure is c^2 times its density.

#include <ridg/ridg.h>

struct IsothermalGas : ridg::SystemLaw<2, 3>
{
  double sound_speed = 1.0;

  // The endings _x and _y make the momentum a vector: in the output, and at walls.
  static std::vector<std::string> variables() { return {"density", "momentum_x", "momentum_y"}; }

  // The limiter keeps the first variable above zero.
  static std::vector<unsigned int> positive_variables() { return {0}; }

  // From this alone, ridg derives the Jacobian, the wave speeds and an upwind flux.
  template <typename Number>
  State<Number> flux(const State<Number> &q, const unsigned int direction) const
  {
    const Number velocity = q[1 + direction] / q[0];
    State<Number> result{q[0] * velocity, q[1] * velocity, q[2] * velocity};
    result[1 + direction] += sound_speed * sound_speed * q[0];
    return result;
  }
};

int main(int argc, char **argv)
{
  return ridg::run_program(argc, argv, IsothermalGas());
}
