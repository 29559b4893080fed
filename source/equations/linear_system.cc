#include <ridg/equations/linear_system.h>

#include <ridg/base/errors.h>
#include <ridg/numerics/multi_index.h>
#include <ridg/numerics/real_spectrum.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace ridg::internal
{
namespace
{
/// In directions made of the first `n_entries` of a few whole numbers.
void require_hyperbolic(const std::vector<Matrix> &matrices, const unsigned int n_entries = 7)
{
  const unsigned int dim = matrices.size();
  if (!std::all_of(matrices.begin(), matrices.end(),
                   [](const Matrix &matrix) { return std::isfinite(matrix.max_norm()); }))
    throw InputError("a coefficient is not finite.");
  for_each_index(cube(dim, n_entries),
                 [&](const Index &sample)
                 {
                   // The axes come first, so that a fault in one matrix is reported as such.
                   const std::array<int, 7> entries{0, 1, -1, 2, -2, 5, -5};
                   std::vector<int> normal;
                   Matrix sum(matrices.front().rows(), matrices.front().rows());
                   for (unsigned int k = 0; k < dim; ++k)
                   {
                     normal.push_back(entries[sample[k]]);
                     sum.add(matrices[k], normal.back());
                   }
                   if (!real_spectrum(sum))
                     throw InputError(fmt::format(
                         "the system is not hyperbolic: in direction ({}) its matrix has complex "
                         "eigenvalues or too few eigenvectors. Check the entries and their signs.",
                         fmt::join(normal, ", ")));
                 });
}
} // namespace

LinearSystem::LinearSystem(std::vector<std::string> names, const std::vector<Matrix> &matrices,
                           const NumericalFlux flux_kind)
    : Equation(matrices.size(), std::move(names), Linearity::constant_coefficients, flux_kind)
{
  for (const Matrix &matrix : matrices)
  {
    require_hyperbolic({matrix}, 2);
    const RealSpectrum spectrum = real_spectrum(matrix).value();
    const double speed = std::max(-spectrum.values.front(), spectrum.values.back());
    const Matrix dissipation = flux_kind == NumericalFlux::upwind
                                   ? spectrum.absolute
                                   : speed * Matrix::identity(matrix.rows());
    directions.push_back({sparse_rows({matrix}),
                          sparse_rows({0.5 * (matrix + dissipation), 0.5 * (matrix - dissipation)}),
                          spectrum.values.front(), spectrum.values.back()});
  }
}

LinearSystem::SparseRows LinearSystem::sparse_rows(const std::vector<Matrix> &matrices)
{
  SparseRows rows(matrices.front().rows());
  for (unsigned int argument = 0; argument < matrices.size(); ++argument)
    for (unsigned int i = 0; i < rows.size(); ++i)
      for (unsigned int j = 0; j < rows.size(); ++j)
        if (matrices[argument](i, j) != 0)
          rows[i].push_back({argument, j, matrices[argument](i, j)});
  return rows;
}

/// result[row][i] = sum over the row's terms of value * arguments[argument][column][i], for `count`
/// vectors i per component.
void LinearSystem::multiply(const SparseRows &rows, const std::size_t count,
                            const std::array<const Vec *, 2> arguments, Vec *result)
{
  for (const std::vector<Term> &row : rows)
  {
    if (row.empty())
      std::fill_n(result, count, Vec(0.0));
    for (const Term &term : row)
    {
      const Vec factor(term.value);
      const Vec *const column = arguments[term.argument] + term.column * count;
      if (&term == row.data())
        for (std::size_t i = 0; i < count; ++i)
          result[i] = factor * column[i];
      else
        for (std::size_t i = 0; i < count; ++i)
          result[i] = fma(factor, column[i], result[i]);
    }
    result += count;
  }
}

void LinearSystem::flux(const unsigned int direction, const Points &points, const Vec *state,
                        Vec *result) const
{
  multiply(directions[direction].flux, points.count, {state, nullptr}, result);
}

void LinearSystem::numerical_flux(const unsigned int direction, const Points &points,
                                  const Vec *low, const Vec *high, Vec *result) const
{
  multiply(directions[direction].numerical_flux, points.count, {low, high}, result);
}

void LinearSystem::wave_speeds(const unsigned int direction, const Points &points,
                               const Vec * /*state*/, Vec *slowest, Vec *fastest) const
{
  std::fill_n(slowest, points.count, Vec(directions[direction].slowest));
  std::fill_n(fastest, points.count, Vec(directions[direction].fastest));
}

EquationPointer make_linear_system(std::vector<std::string> names,
                                   const std::vector<Matrix> &matrices, const NumericalFlux flux)
{
  require_hyperbolic(matrices);
  return std::make_shared<LinearSystem>(std::move(names), matrices, flux);
}
} // namespace ridg::internal
