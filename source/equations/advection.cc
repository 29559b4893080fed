#include <ridg/equations/advection.h>

#include <ridg/equations/linear_system.h>

namespace ridg::internal
{
namespace
{

/// q_t + div(a q) = 0 (LeVeque, 2002). The state is q, and the coefficients are a's components.
class VariableAdvection : public Equation
{
public:
  explicit VariableAdvection(const Field &velocity)
      : Equation(velocity.size, {"q"}, Linearity::variable_coefficients, NumericalFlux::upwind)
  {
    coefficients = velocity;
    compresses = true;
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    const Vec *const speed = points.coefficients()[direction];
    for (unsigned int i = 0; i < points.count; ++i)
      result[i] = speed[i] * state[i];
  }

  /// F = max(a_low, 0) q_low + min(a_high, 0) q_high: each side sends what its own velocity carries
  /// towards the other.
  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const override
  {
    const Vec *const below = points.on_side(0).coefficients()[direction];
    const Vec *const above = points.on_side(1).coefficients()[direction];
    for (unsigned int i = 0; i < points.count; ++i)
      result[i] = select(below[i] < Vec(0.0), Vec(0.0), below[i] * low[i]) +
                  select(above[i] < Vec(0.0), above[i] * high[i], Vec(0.0));
  }

  void wave_speeds(const unsigned int direction, const Points &points, const Vec * /*state*/,
                   Vec *slowest, Vec *fastest) const override
  {
    copy_vectors(points.coefficients()[direction], points.count, slowest);
    copy_vectors(slowest, points.count, fastest);
  }
};
} // namespace

EquationPointer make_advection(const Field &velocity)
{
  if (velocity.depends_on_space || velocity.depends_on_time)
    return std::make_shared<VariableAdvection>(velocity);

  std::vector<Matrix> matrices;
  for (const double speed : velocity.at({0, 0, 0, 0}))
    matrices.push_back(speed * Matrix::identity(1));
  return std::make_shared<LinearSystem>(std::vector<std::string>{"q"}, matrices,
                                        NumericalFlux::upwind);
}
} // namespace ridg::internal
