#include <ridg/numerics/factored_inverse.h>

namespace ridg::internal
{
namespace
{
const ComplexVec zero{Vec(0.0), Vec(0.0)};
}

FactoredInverse::FactoredInverse(const NodalBasis &basis, const std::size_t n_components)
    : basis(basis), m(n_components), line_size(m * basis.n), time(basis),
      inverses(basis.dim * n_cuts * time.eigenvalues.size() * line_size * line_size)
{
  const std::size_t n_problems = time.eigenvalues.size();
  work.fill(std::vector<ComplexVec>(m * n_problems * basis.cell_size));

  // A cut face takes the flux of both sides from the cell itself.
  const Legendre &legendre = basis.legendre;
  const Matrix low = legendre.end[0] * legendre.end[0].transposed();
  const Matrix high = legendre.end[1] * legendre.end[1].transposed();
  const auto at_nodes = [&](const Matrix &faces)
  { return basis.values * (faces - legendre.gradient) * basis.projection; };
  derivatives[no_face] = {at_nodes(high), at_nodes(-1.0 * low)};
  derivatives[low_face] = {at_nodes(high - low), at_nodes(-1.0 * low)};
  derivatives[high_face] = {at_nodes(high), at_nodes(high - low)};

  const Index nodes = cube(basis.dim, basis.n);
  for (unsigned int k = 0; k < basis.dim; ++k)
  {
    for (std::size_t i = 0; i < line_size; ++i)
      line_offsets[k].push_back(i / basis.n * n_problems * basis.cell_size +
                                i % basis.n * power(basis.n, k));
    for_each_index(with(nodes, k, 1),
                   [&](const Index &start) { line_starts[k].push_back(flatten(start, nodes)); });
  }
}

ComplexVec *FactoredInverse::inverse(const unsigned int k, const unsigned int cut,
                                     const std::size_t problem)
{
  return &inverses[((k * n_cuts + cut) * time.eigenvalues.size() + problem) * line_size *
                   line_size];
}

/// Gauss-Jordan elimination in place. The eigenvalue on the diagonal makes pivoting unnecessary.
void FactoredInverse::invert(ComplexVec *matrix) const
{
  for (std::size_t p = 0; p < line_size; ++p)
  {
    ComplexVec *const pivot_row = matrix + p * line_size;
    const ComplexVec reciprocal = pivot_row[p].reciprocal();
    pivot_row[p] = {Vec(1.0), Vec(0.0)};
    for (std::size_t j = 0; j < line_size; ++j)
      pivot_row[j] = pivot_row[j] * reciprocal;
    for (ComplexVec *row = matrix; row < matrix + line_size * line_size; row += line_size)
      if (row != pivot_row)
      {
        const ComplexVec factor{-row[p].re, -row[p].im};
        row[p] = zero;
        for (std::size_t j = 0; j < line_size; ++j)
          row[j].add_product(factor, pivot_row[j]);
      }
  }
}

void FactoredInverse::set_direction(const unsigned int k, const std::array<const Vec *, 2> &from)
{
  const std::size_t n = basis.n;
  for (unsigned int cut = 0; cut < n_cuts; ++cut)
    for (std::size_t problem = 0; problem < time.eigenvalues.size(); ++problem)
    {
      // The factors are z + X in the first direction, and (z + Y) / z in the others.
      const Complex z = time.eigenvalues[problem];
      const ComplexVec weight = ComplexVec::broadcast(k == 0 ? 1.0 : 1.0 / z);
      const ComplexVec diagonal = ComplexVec::broadcast(k == 0 ? z : 1.0);
      ComplexVec *const matrix = inverse(k, cut, problem);
      for (std::size_t pair = 0; pair < m * m; ++pair)
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = 0; j < n; ++j)
          {
            const std::size_t row = pair / m * n + i;
            const std::size_t column = pair % m * n + j;
            const Vec entry = from[0][pair] * derivatives[cut][0](i, j) +
                              from[1][pair] * derivatives[cut][1](i, j);
            ComplexVec &target = matrix[row * line_size + column];
            target = row == column ? diagonal : zero;
            target.add_product(weight, {entry, Vec(0.0)});
          }
      invert(matrix);
    }
}

void FactoredInverse::solve_lines(const ComplexVec *matrix, const unsigned int k,
                                  const ComplexVec *x, ComplexVec *y) const
{
  // Blocks of rows and lines share their loads. At the ends, they repeat the last row or line.
  constexpr std::size_t height = n_lanes == 8 ? 4 : 2;
  constexpr std::size_t width = 2;
  const std::size_t size = line_size;
  const std::size_t *const offsets = line_offsets[k].data();
  const std::vector<std::size_t> &starts = line_starts[k];
  for (std::size_t first_row = 0; first_row < size; first_row += height)
    for (std::size_t line = 0; line < starts.size(); line += width)
    {
      const auto row = [&](const std::size_t i) { return std::min(first_row + i, size - 1); };
      const std::array start{starts[line], starts[std::min(line + 1, starts.size() - 1)]};
      std::array<std::array<ComplexVec, width>, height> sums;
      for (std::size_t i = 0; i < height; ++i)
        for (std::size_t l = 0; l < width; ++l)
          sums[i][l] = {Vec(0.0), Vec(0.0)};
      for (std::size_t j = 0; j < size; ++j)
        for (std::size_t i = 0; i < height; ++i)
          for (std::size_t l = 0; l < width; ++l)
            sums[i][l].add_product(matrix[row(i) * size + j], x[start[l] + offsets[j]]);
      for (std::size_t i = 0; i < height; ++i)
        for (std::size_t l = 0; l < width; ++l)
          y[start[l] + offsets[row(i)]].assign(sums[i][l]);
    }
}

void FactoredInverse::apply(const std::array<Cut, max_dimension> &cuts, Vec *values,
                            const std::size_t stride)
{
  const std::size_t cell = basis.cell_size;
  const std::size_t n_problems = time.eigenvalues.size();
  with_fixed_size(basis.n,
                  [&](const auto n)
                  {
                    for (std::size_t c = 0; c < m; ++c)
                      time.split<n>(values + c * stride, cell, &work[0][c * n_problems * cell]);
                  });
  for (unsigned int k = 0; k < basis.dim; ++k)
  {
    for (std::size_t problem = 0; problem < n_problems; ++problem)
      solve_lines(inverse(k, cuts[k], problem), k, &work[0][problem * cell],
                  &work[1][problem * cell]);
    work[0].swap(work[1]);
  }
  with_fixed_size(basis.n,
                  [&](const auto n)
                  {
                    for (std::size_t c = 0; c < m; ++c)
                      time.join<n>(&work[0][c * n_problems * cell], cell, values + c * stride);
                  });
}
} // namespace ridg::internal
