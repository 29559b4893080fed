// Runge-Kutta sub-steps on each region, and then the corrector on their means.

#include "reference_region.h"

#include <algorithm>

namespace ridg::internal
{
namespace plain
{
namespace
{
/// The weights of the earlier stages for each stage, and then for the result.
std::vector<Values> butcher_rows(const int order)
{
  if (order == 2)
    return {{}, {1}, {1. / 2, 1. / 2}};
  if (order == 3)
    return {{}, {1}, {1. / 4, 1. / 4}, {1. / 6, 1. / 6, 2. / 3}};
  if (order == 4)
    return {{}, {1. / 2}, {0, 1. / 2}, {0, 0, 1}, {1. / 6, 1. / 3, 1. / 3, 1. / 6}};
  return {{},
          {1. / 5},
          {3. / 40, 9. / 40},
          {44. / 45, -56. / 15, 32. / 9},
          {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
          {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
          {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}};
}

void add_scaled(double &sum, const double factor, const double term)
{
  sum += factor * term;
}

/// An empty sum counts as zero.
template <typename Entry>
void add_scaled(std::vector<Entry> &sum, const double factor, const std::vector<Entry> &term)
{
  sum.resize(term.size());
  for (std::size_t i = 0; i < term.size(); ++i)
    add_scaled(sum[i], factor, term[i]);
}

/// Of a cell over the step, with the weights of the stages.
struct StepMeans
{
  std::vector<Samples> traces;
  CellFluxes fluxes;
};

std::vector<StepMeans> take_sub_steps(const Space &space, const ReferenceLaw &law,
                                      const Quadrature &quadrature, const Region &region,
                                      const State &state, const double step_size, const int order,
                                      const int count)
{
  const std::size_t dofs = space.dofs_per_cell();
  State current(region.size() * dofs);
  for (std::size_t cell = 0; cell < region.size(); ++cell)
    std::copy_n(&state[region.in_mesh(*space.mesh, cell) * dofs], dofs, &current[cell * dofs]);

  const std::vector<Values> rows = butcher_rows(order);
  std::vector<StepMeans> means(region.size());
  for (int sub_step = 0; sub_step < count; ++sub_step)
  {
    std::vector<State> changes;
    const auto next_stage = [&]
    {
      State stage = current;
      for (std::size_t i = 0; i < changes.size(); ++i)
        add_scaled(stage, rows[changes.size()][i], changes[i]);
      return stage;
    };
    for (const double weight : rows.back())
    {
      const State stage = next_stage();
      std::vector<CellValues> values(region.size());
      for (std::size_t cell = 0; cell < region.size(); ++cell)
        values[cell] = quadrature.evaluate(&Table::space, &stage[cell * dofs]);
      State &change = changes.emplace_back(current.size());
      for (std::size_t cell = 0; cell < region.size(); ++cell)
      {
        const CellFluxes fluxes = region.fluxes(law, values, cell);
        quadrature.correct(fluxes, step_size / count, &change[cell * dofs]);
        add_scaled(means[cell].traces, weight / count, values[cell].faces);
        add_scaled(means[cell].fluxes.inside, weight / count, fluxes.inside);
        add_scaled(means[cell].fluxes.faces, weight / count, fluxes.faces);
      }
    }
    current = next_stage();
  }
  return means;
}

/// What a cell tells the tile beyond one of its faces.
struct SurfaceReport
{
  Samples trace;
  Samples excess; ///< the mean of the flux, less the flux of the means
};

Samples face_fluxes(const ReferenceLaw &law, const Samples &own, const Samples &other,
                    const unsigned int face)
{
  Samples result(own.size());
  for (std::size_t q = 0; q < own.size(); ++q)
    result[q] = face % 2 == 0 ? law.face_flux(other[q], own[q], face / 2)
                              : law.face_flux(own[q], other[q], face / 2);
  return result;
}

/// The mean fluxes of each cell, as its own tile found them. Cells are numbered as in the mesh.
struct TileResults
{
  explicit TileResults(const std::size_t n_cells) : fluxes(n_cells), reports(n_cells) {}

  void publish(const ReferenceLaw &law, const Mesh &mesh, const Region &region,
               const std::vector<StepMeans> &means)
  {
    for (std::size_t cell = 0; cell < region.size(); ++cell)
    {
      if (!region.is_in_tile(cell))
        continue;
      const std::size_t number = region.in_mesh(mesh, cell);
      fluxes[number] = means[cell].fluxes;
      for (unsigned int face = 0; face < 2 * mesh.box.dim; ++face)
        if (const auto rim = region.neighbor(cell, face); rim && !region.is_in_tile(*rim))
        {
          SurfaceReport &report = reports[number][face];
          report = {means[cell].traces[face], means[cell].fluxes.faces[face]};
          add_scaled(report.excess, -1,
                     face_fluxes(law, report.trace, means[*rim].traces[opposite(face)], face));
        }
    }
  }

  /// With F(w_low, w_high) + (G_low + G_high) / 2 between tiles.
  CellFluxes settled(const ReferenceLaw &law, const Region &whole, const std::size_t cell) const
  {
    CellFluxes result = fluxes[cell];
    for (unsigned int face = 0; face < result.faces.size(); ++face)
      if (const SurfaceReport &own = reports[cell][face]; !own.trace.empty())
      {
        const SurfaceReport &other = reports[whole.neighbor(cell, face).value()][opposite(face)];
        result.faces[face] = face_fluxes(law, own.trace, other.trace, face);
        add_scaled(result.faces[face], 0.5, own.excess);
        add_scaled(result.faces[face], 0.5, other.excess);
      }
    return result;
  }

  std::vector<CellFluxes> fluxes;
  std::vector<std::array<SurfaceReport, max_faces>> reports;
};
} // namespace
} // namespace plain

State reference_sub_steps(const Space &space, const ReferenceLaw &law, const State &state,
                          const double step_size, const int tile_size, const int order,
                          const std::vector<int> &counts)
{
  using plain::Region;
  const plain::Quadrature quadrature(space, static_cast<int>(space.modes.degree) + 1, 1);
  const std::vector<Region> regions = Region::all(space.box(), tile_size, Region::Rim::wrapping);
  const Region whole = Region::whole(space.box());
  plain::TileResults tiles(whole.size());
  for (std::size_t tile = 0; tile < regions.size(); ++tile)
    tiles.publish(law, *space.mesh, regions[tile],
                  plain::take_sub_steps(space, law, quadrature, regions[tile], state, step_size,
                                        order, counts.at(counts.size() == 1 ? 0 : tile)));

  State result = state;
  for (std::size_t cell = 0; cell < whole.size(); ++cell)
    quadrature.correct(tiles.settled(law, whole, cell), step_size,
                       &result[cell * space.dofs_per_cell()]);
  return result;
}

State reference_runge_kutta(const Space &space, const ReferenceLaw &law, const State &state,
                            const double step_size)
{
  const Index &cells = space.box().cells;
  return reference_sub_steps(space, law, state, step_size,
                             *std::max_element(cells.begin(), cells.end()), 4, {1});
}
} // namespace ridg::internal
