#include <ridg/equations/equation.h>

namespace ridg::internal
{
namespace
{
std::vector<std::string> names_of_components(const std::vector<Variable> &variables)
{
  std::vector<std::string> names;
  for (const Variable &variable : variables)
    for (unsigned int k = 0; k < variable.size; ++k)
      names.push_back(variable.is_vector ? variable.name + '_' + "xyz"[k] : variable.name);
  return names;
}
} // namespace

Equation::Equation(const unsigned int dim, std::vector<Variable> variables,
                   const Linearity linearity, const NumericalFlux flux_kind)
    : dim(dim), variables(std::move(variables)),
      component_names(names_of_components(this->variables)), linearity(linearity),
      flux_kind(flux_kind)
{
}

std::vector<std::string> position_names(const unsigned int dim)
{
  return {"x", dim > 1 ? "y" : "", dim > 2 ? "z" : "", "t"};
}
} // namespace ridg::internal
