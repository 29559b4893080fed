#include <ridg/io/case.h>

#include <ridg/equations/advection.h>

#include <cmath>

namespace ridg::internal
{
std::shared_ptr<const Equation> read_equation(const Values &values)
{
  const std::vector<double> velocity =
      values.formulas_per_direction("Equation/Velocity", {}).at({});
  for (const double speed : velocity)
    if (!std::isfinite(speed))
      values.parameters.refuse("Equation/Velocity", "the velocity is not finite.");
  return make_advection(velocity);
}
} // namespace ridg::internal
