#include <ridg/analysis/cell_sampler.h>

#include <ridg/equations/problem.h>
#include <ridg/limiter/subcells.h>
#include <ridg/numerics/legendre.h>

#include <algorithm>

namespace ridg::internal
{
CellQuadrature::CellQuadrature(const Space &space, const std::vector<double> &points,
                               const std::vector<double> &weights)
    : space(space), n_points(power(points.size(), space.dim())), point_weights(n_vectors(n_points)),
      unit_points(std::size_t{space.dim()} * count())
{
  for (std::size_t i = 0; i < std::size_t{count()} * n_lanes; ++i)
  {
    const Index point = unflatten(std::min(i, n_points - 1), cube(space.dim(), points.size()));
    double &weight = as_doubles(point_weights.data())[i] = i < n_points ? 1 : 0;
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      weight *= weights[point[k]];
      as_doubles(&unit_points[k * count()])[i] = points[point[k]];
    }
  }
}

SubcellSampler::SubcellSampler(const Space &space)
    : CellQuadrature(
          space, Subcells::centres(space.modes),
          std::vector(Subcells::side_of(space.modes), 1.0 / Subcells::side_of(space.modes)))
{
}

void SubcellSampler::evaluate(const double *record, Vec *values) const
{
  for (std::size_t c = 0; c < space.n_components; ++c)
    for (std::size_t i = 0; i < std::size_t{count()} * n_lanes; ++i)
      as_doubles(values + c * count())[i] = record[c * n_points + std::min(i, n_points - 1)];
}

CellSampler::CellSampler(const Space &space)
    : CellQuadrature(space, GaussRule(space.modes.n + 2).points,
                     GaussRule(space.modes.n + 2).weights)
{
  const Modes &modes = space.modes;
  const std::size_t padded = std::size_t{count()} * n_lanes;
  std::vector<Coordinates> points(padded);
  for (std::size_t i = 0; i < padded; ++i)
    for (unsigned int k = 0; k < modes.dim; ++k)
      points[i][k] = as_doubles(&unit_points[k * count()])[i];

  const Matrix values = modes.values_at(points);
  evaluation = BlockProduct(padded, {{values}});
  const auto weighted = [&](const std::size_t j, const std::size_t i)
  { return values(i, j) * as_doubles(weights())[i]; };
  projection = BlockProduct(modes.size(), {{Matrix(modes.size(), n_points, weighted)}});
  for (unsigned int c = 0; c < space.n_components; ++c)
    components.insert(components.end(), {c, c});
}

void CellQuadrature::locate(const unsigned int cell, const double time, Vec *position) const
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
  double *const polynomial = &state[cell * space.dofs_per_cell()];
  std::fill_n(polynomial, space.dofs_per_cell(), 0.0);
  // Most variables start at zero.
  std::array<std::uint32_t, 2 * max_components> wanted{};
  std::size_t n_wanted = 0;
  for (std::size_t c = 0; c < space.n_components; ++c)
    if (std::any_of(values + c * count(), values + (c + 1) * count(),
                    [](const Vec &value) { return any(value != Vec(0.0)); }))
      std::fill_n(&wanted[2 * n_wanted++], 2, c);
  projection.apply(&source, wanted.data(), n_wanted, {polynomial, space.modes.size()});
}
} // namespace ridg::internal
