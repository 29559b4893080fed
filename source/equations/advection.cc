#include <ridg/equations/advection.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
class Advection : public Equation
{
public:
  explicit Advection(const std::vector<double> &velocity)
      : Equation(velocity.size(), {{"q"}}, Linearity::constant_coefficients, NumericalFlux::upwind),
        velocity(velocity)
  {
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    const Vec speed(velocity[direction]);
    for (unsigned int i = 0; i < points.count; ++i)
      result[i] = speed * state[i];
  }

  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const override
  {
    flux(direction, points, velocity[direction] >= 0 ? low : high, result);
  }

  void wave_speeds(const unsigned int direction, const Points &points, const Vec * /*state*/,
                   Vec *slowest, Vec *fastest) const override
  {
    std::fill_n(slowest, points.count, Vec(velocity[direction]));
    std::fill_n(fastest, points.count, Vec(velocity[direction]));
  }

private:
  std::vector<double> velocity;
};
} // namespace

std::shared_ptr<const Equation> make_advection(const std::vector<double> &velocity)
{
  return std::make_shared<Advection>(velocity);
}
} // namespace ridg::internal
