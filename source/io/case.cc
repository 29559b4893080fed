#include <ridg/io/case.h>

#include <ridg/integrators/cfl_limits.h>
#include <ridg/io/text_encoding.h>
#include <ridg/numerics/legendre.h>

#include <fmt/core.h>

#include <cmath>

namespace ridg::internal
{
namespace
{
Box read_box(const Values &values)
{
  const std::vector<double> lower = values.numbers_per_direction("Mesh/Lower corner");
  const std::vector<double> upper = values.numbers_per_direction("Mesh/Upper corner");
  const std::vector<int> cells = values.counts_per_direction("Mesh/Cells");
  Box box;
  box.dim = values.dim;
  double n_cells = 1;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    box.lower[k] = lower[k];
    box.upper[k] = upper[k];
    box.cells[k] = cells[k];
    n_cells *= cells[k];
    if (upper[k] <= lower[k])
      values.parameters.refuse(
          "Mesh/Upper corner",
          fmt::format("the box is inverted or empty: {0} runs from {1} to {2}. Make the upper "
                      "corner larger than the lower one.",
                      "xyz"[k], lower[k], upper[k]));
    const double size = box.cell_size(k);
    if (size < 1e-10 * std::max(std::abs(lower[k]), std::abs(upper[k])) || size < 1e-50 ||
        size > 1e50)
      values.parameters.refuse(
          "Mesh/Upper corner",
          fmt::format("cells of size {:.3g} at {} = {:.3g} are beyond double precision. Shift or "
                      "rescale the box, or use fewer cells.",
                      size, "xyz"[k], lower[k]));
  }
  if (n_cells > 1e9)
    values.parameters.refuse("Mesh/Cells", fmt::format("{:.3g} cells exceed the index range, which "
                                                       "ends at 1e9. Use fewer cells.",
                                                       n_cells));
  return box;
}

Field read_field(const Values &values, const std::string &path, const Equation &equation)
{
  return [formulas = values.formulas(path, equation.component_names, position_names(values.dim))](
             const unsigned int count, const Vec *position, Vec *result)
  { formulas.evaluate(count, position, result); };
}

Scheme read_scheme(const Values &values)
{
  Scheme scheme;
  scheme.method = values.is("Discretization/Method", "RIDG") ? Method::RIDG : Method::LIDG;
  scheme.degree = values.integer("Discretization/Degree", 0, max_degree);
  scheme.basis = values.is("Discretization/Basis", "P") ? Basis::P : Basis::Q;
  return scheme;
}

OutputSettings read_output(const Values &values, const Scheme &scheme)
{
  OutputSettings output;
  output.directory = values.parameters.get("Output/Directory");
  if (output.directory.empty() || !is_utf8(output.directory))
    values.parameters.refuse("Output/Directory", "give a name in UTF-8, such as 'output'.");
  output.frames = values.integer("Output/Frames", 0, 99999);
  output.subdivisions = values.is("Output/Subdivisions", "automatic")
                            ? std::max(scheme.degree, 1U)
                            : values.integer("Output/Subdivisions", 1, 32);
  return output;
}
} // namespace

Case::Case(const Parameters &given) : parameters(given)
{
  const Values values(given);
  box = read_box(values);
  equation = read_equation(values);
  initial = read_field(values, "Initial condition/Expression", *equation);
  if (values.is("Exact solution/Type", "expression"))
    exact = read_field(values, "Exact solution/Expression", *equation);
  scheme = read_scheme(values);
  end_time = values.non_negative("Time stepping/End time");
  cfl = values.is("Time stepping/CFL", "automatic") ? cfl_limits(box.dim, scheme).automatic
                                                    : values.positive("Time stepping/CFL");
  fixed_steps = values.integer("Time stepping/Number of steps", 0, 1000000000000);
  output = read_output(values, scheme);

  parameters.set("Time stepping/CFL", fmt::format("{}", cfl));
  parameters.set("Output/Subdivisions", std::to_string(output.subdivisions));
}
} // namespace ridg::internal
