#include <ridg/limiter/subcells.h>

#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
Subcells::Subcells(const Space &space)
    : side(side_of(space.modes)), extent(cube(space.dim(), side)), count(volume(extent)),
      n_lines(count / side), record_size(space.n_components * count), fine_box(space.box()),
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

std::vector<double> Subcells::centres(const Modes &modes)
{
  std::vector<double> points(side_of(modes));
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = (static_cast<double>(i) + 0.5) / side_of(modes);
  return points;
}

/// result_i = sum over j of matrix(i, j) tensor_j, along one axis after the other. The result lies
/// in `scratch`, which holds two records of one component.
const Vec *Subcells::along_all_axes(const Matrix &matrix, const Vec *tensor, Vec *scratch) const
{
  const std::size_t from = matrix.columns();
  const std::size_t to = matrix.rows();
  for (std::size_t k = 0, stride = 1; k < modes.dim; ++k, stride *= to)
  {
    Vec *const result = scratch + k % 2 * count;
    for (std::size_t outer = 0, end = power(from, modes.dim - 1 - k); outer < end; ++outer)
      for (std::size_t i = 0; i < to; ++i)
        for (std::size_t s = 0; s < stride; ++s)
        {
          Vec sum(0.0);
          for (std::size_t j = 0; j < from; ++j)
            sum = fma(Vec(matrix(i, j)), tensor[(outer * from + j) * stride + s], sum);
          result[(outer * to + i) * stride + s] = sum;
        }
    tensor = result;
  }
  return tensor;
}

void Subcells::sample(const Vec *cell, const std::size_t n_components, Vec *record,
                      std::vector<Vec> &scratch) const
{
  scratch.resize(std::max(scratch.size(), 2 * count));
  // Leaving the mean out of the sums keeps a constant exact.
  for (std::size_t c = 0; c < n_components; ++c, cell += modes.size(), record += count)
  {
    std::fill_n(record, modes.tensor_size, Vec(0.0));
    for (std::size_t i = 1; i < modes.size(); ++i)
      record[modes.slots[i]] = cell[i];
    const Vec *const deviations = along_all_axes(means, record, scratch.data());
    for (std::size_t i = 0; i < count; ++i)
      record[i] = cell[0] + deviations[i];
  }
}

void Subcells::fit(const Vec *record, const std::size_t n_components, Vec *cell,
                   std::vector<Vec> &scratch) const
{
  scratch.resize(std::max(scratch.size(), 2 * count));
  for (std::size_t c = 0; c < n_components; ++c)
  {
    const Vec *const tensor = along_all_axes(least_squares, record + c * count, scratch.data());
    for (const unsigned int slot : modes.slots)
      *cell++ = tensor[slot];
  }
}

void Subcells::fit(const double *record, double *cell) const
{
  const std::vector<Vec> values(record, record + record_size);
  std::vector<Vec> result(m * modes.size());
  std::vector<Vec> scratch;
  fit(values.data(), m, result.data(), scratch);
  std::transform(result.begin(), result.end(), cell,
                 [](const Vec &value) { return *as_doubles(&value); });
}

std::size_t Subcells::find(const Coordinates &point) const
{
  Index place{};
  for (unsigned int k = 0; k < modes.dim; ++k)
    place[k] = std::clamp(static_cast<int>(point[k] * side), 0, side - 1);
  return flatten(place, extent);
}

Patch Subcells::patch(const PerLane<Index> &cells) const
{
  Patch result{extent, cells, {}};
  for (Index &first : result.first)
    for (int &entry : first)
      entry *= side;
  return result;
}
} // namespace ridg::internal
