#include <ridg/equations/equation.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
std::vector<unsigned int> find_vectors(const std::vector<std::string> &names,
                                       const unsigned int dim)
{
  std::vector<unsigned int> starts;
  for (unsigned int c = 0; c + dim <= names.size(); ++c)
  {
    const std::vector<std::string> run =
        with_vector({}, names[c].substr(0, names[c].rfind('_')), dim);
    if (std::equal(run.begin(), run.end(), names.begin() + c))
      starts.push_back(c);
  }
  return starts;
}
} // namespace

Equation::Equation(const unsigned int dim, std::vector<std::string> names,
                   const Linearity linearity, const NumericalFlux flux_kind)
    : dim(dim), component_names(std::move(names)), vectors(find_vectors(component_names, dim)),
      linearity(linearity), flux_kind(flux_kind)
{
}

std::string Equation::positive_names() const
{
  std::string text;
  for (const unsigned int c : positive_components)
    text += (text.empty() ? "" : " or ") + component_names[c];
  return text;
}

void Equation::reflect(const unsigned int direction, const unsigned int count, Vec *state) const
{
  for (const unsigned int first : vectors)
    for (std::size_t i = 0; i < count; ++i)
      state[(first + direction) * count + i] *= -1.0;
}

std::vector<std::string> position_names(const unsigned int dim)
{
  return {"x", dim > 1 ? "y" : "", dim > 2 ? "z" : "", "t"};
}

std::vector<double> scattered_point(const unsigned int number)
{
  const auto multiple = [&](const double prime)
  { return std::fmod(number * std::sqrt(prime), 1.0); };
  return {multiple(2), multiple(3), multiple(5), multiple(7)};
}

std::vector<std::string> with_vector(std::vector<std::string> before, const std::string &name,
                                     const unsigned int dim, const std::vector<std::string> &after)
{
  for (unsigned int k = 0; k < dim; ++k)
    before.push_back(name + '_' + "xyz"[k]);
  before.insert(before.end(), after.begin(), after.end());
  return before;
}
} // namespace ridg::internal
