#include <ridg/analysis/cell_sampler.h>

#include <ridg/equations/problem.h>
#include <ridg/numerics/legendre.h>

#include <algorithm>

namespace ridg::internal
{
CellSampler::CellSampler(const Space &space) : space(space)
{
  const Modes &modes = space.modes;
  const GaussRule rule(modes.n + 2);

  const Index extent = cube(modes.dim, rule.points.size());
  const std::size_t n_points = volume(extent);
  const std::size_t padded = std::size_t{n_vectors(n_points)} * n_lanes;

  point_weights.resize(padded / n_lanes);
  unit_points.resize(std::size_t{modes.dim} * count());
  std::vector<Coordinates> points(padded);
  for (std::size_t i = 0; i < padded; ++i)
  {
    const Index point = unflatten(std::min(i, n_points - 1), extent);
    double weight = i < n_points ? 1 : 0;
    for (unsigned int k = 0; k < modes.dim; ++k)
    {
      weight *= rule.weights[point[k]];
      as_doubles(unit_points.data())[k * padded + i] = points[i][k] = rule.points[point[k]];
    }
    as_doubles(point_weights.data())[i] = weight;
  }

  const Matrix values = modes.values_at(points);
  evaluation = BlockProduct(padded, {{values}});
  const auto weighted = [&](const std::size_t j, const std::size_t i)
  { return values(i, j) * as_doubles(weights())[i]; };
  projection = BlockProduct(modes.size(), {{Matrix(modes.size(), n_points, weighted)}});
  for (unsigned int c = 0; c < space.n_components; ++c)
    components.insert(components.end(), {c, c});
}

void CellSampler::locate(const unsigned int cell, const double time, Vec *position) const
{
  const Box &box = space.box();
  const std::size_t n = count();
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    const Vec corner(box.coordinate(k, space.mesh->position(cell)[k]));
    const Vec size(box.cell_size(k));
    for (std::size_t i = 0; i < n; ++i)
      position[k * n + i] = fma(size, unit_points[k * n + i], corner);
  }
  std::fill_n(position + time_row * n, n, Vec(time));
}

void CellSampler::evaluate(const State &state, const unsigned int cell, Vec *values) const
{
  const BlockProduct::Records source{&state[cell * space.dofs_per_cell()], space.modes.size()};
  evaluation.apply(&source, components.data(), space.n_components,
                   {as_doubles(values), std::size_t{count()} * n_lanes});
}

void CellSampler::project(const Vec *values, const unsigned int cell, State &state) const
{
  const BlockProduct::Records source{as_doubles(values), std::size_t{count()} * n_lanes};
  projection.apply(&source, components.data(), space.n_components,
                   {&state[cell * space.dofs_per_cell()], space.modes.size()});
}
} // namespace ridg::internal
