#include <ridg/limiter/subcells.h>

#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
Subcells::Subcells(const Space &space)
    : side(2 * static_cast<int>(space.modes.degree) + 1), extent(cube(space.dim(), side)),
      count(volume(extent)), record_size(space.n_components * count), fine_box(space.box()),
      modes(space.modes), m(space.n_components), means(side, modes.n)
{
  for (unsigned int k = 0; k < modes.dim; ++k)
    fine_box.cells[k] *= side;

  const GaussRule rule(modes.n);
  for (int subcell = 0; subcell < side; ++subcell)
    for (unsigned int q = 0; q < modes.n; ++q)
      means.add(legendre_values(modes.n, {(subcell + rule.points[q]) / side}), rule.weights[q],
                subcell, 0);
  least_squares = solve(means.transposed() * means, means.transposed());
}

std::vector<double> Subcells::along_all_axes(const Matrix &matrix,
                                             std::vector<double> tensors) const
{
  const std::size_t from = matrix.columns();
  const std::size_t to = matrix.rows();
  for (std::size_t k = 0, stride = 1; k < modes.dim; ++k, stride *= to)
  {
    std::vector<double> result(tensors.size() / from * to);
    for (std::size_t outer = 0; outer < tensors.size() / (from * stride); ++outer)
      for (std::size_t j = 0; j < from; ++j)
        for (std::size_t i = 0; i < to; ++i)
          for (std::size_t s = 0; s < stride; ++s)
            result[(outer * to + i) * stride + s] +=
                matrix(i, j) * tensors[(outer * from + j) * stride + s];
    tensors = std::move(result);
  }
  return tensors;
}

void Subcells::sample(const double *cell, double *record) const
{
  std::vector<double> tensors(m * modes.tensor_size);
  for (std::size_t c = 0; c < m; ++c)
    for (const unsigned int slot : modes.slots)
      tensors[c * modes.tensor_size + slot] = *cell++;
  tensors = along_all_axes(means, std::move(tensors));
  std::copy(tensors.begin(), tensors.end(), record);
}

void Subcells::fit(const double *record, double *cell) const
{
  const std::vector<double> tensors = along_all_axes(least_squares, {record, record + record_size});
  for (std::size_t c = 0; c < m; ++c)
    for (const unsigned int slot : modes.slots)
      *cell++ = tensors[c * modes.tensor_size + slot];
}
} // namespace ridg::internal
