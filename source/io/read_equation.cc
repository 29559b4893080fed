#include <ridg/io/case.h>

#include <ridg/base/text.h>
#include <ridg/equations/advection.h>
#include <ridg/equations/burgers.h>
#include <ridg/equations/custom.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
std::shared_ptr<const Equation> read_advection(const Values &values)
{
  const std::vector<double> velocity =
      values.formulas_per_direction("Equation/Velocity", {}).at({});
  for (const double speed : velocity)
    if (!std::isfinite(speed))
      values.parameters.refuse("Equation/Velocity", "the velocity is not finite.");
  return make_advection(velocity);
}

std::shared_ptr<const Equation> read_custom(const Values &values, const NumericalFlux flux)
{
  if (values.parameters.get("Equation/Flux").empty())
    values.parameters.refuse("Equation/Flux", "a custom equation needs a flux, such as q^3/3.");
  return make_custom({"q"}, values.formulas_per_direction("Equation/Flux", {"q"}), flux);
}
} // namespace

std::shared_ptr<const Equation> read_equation(const Values &values)
{
  const NumericalFlux flux = values.is("Discretization/Numerical flux", "upwind")
                                 ? NumericalFlux::upwind
                                 : NumericalFlux::rusanov;
  const std::string &name = values.parameters.get("Equation/Name");
  if (name == "burgers")
    return make_burgers(values.dim, flux);
  if (name == "custom")
    return read_custom(values, flux);
  return read_advection(values);
}
} // namespace ridg::internal
