#include <ridg/analysis/solid_force.h>

#include <ridg/equations/wall_flux.h>
#include <ridg/mesh/wall_cells.h>
#include <ridg/numerics/legendre.h>
#include <ridg/numerics/plane_points.h>

namespace ridg::internal
{
namespace
{
using CellState = std::array<double, max_components>;

/// Takes the pieces of a level's walls one by one, and their fluxes lane by lane.
class ForceSum
{
public:
  ForceSum(const Space &space, const Equation &law, const double time)
      : space(space), law(law), time(time), subcells(space), rule(space.modes.n)
  {
    state.fill(Vec(0.0));
  }

  void add_face(const Solution &solution, const unsigned int cell, const unsigned int face)
  {
    const unsigned int k = face / 2;
    const double *const record = solution.subcells(cell);
    const WallCell *const wall = wall_in(space, cell);
    const std::vector<Coordinates> points = plane_points(
        space.dim(), k, face % 2, record != nullptr ? Subcells::centres(space.modes) : rule.points);
    const Matrix modes = record != nullptr ? Matrix() : space.modes.values_at(points);
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      CellState values{};
      Coordinates area{};
      area[k] = face % 2 == 0 ? -1 : 1;
      if (solution.read_subcell(cell, points[i], values.data()))
        area[k] *= (wall != nullptr ? space.walls->geometry->apertures(*wall, face)[i] : 1) /
                   static_cast<double>(points.size());
      else
      {
        const Index node = unflatten(i, cube(space.dim() - 1, space.modes.n));
        for (unsigned int j = 0; j + 1 < space.dim(); ++j)
          area[k] *= rule.weights[node[j]];
        for (std::size_t j = 0; j < space.dofs_per_cell(); ++j)
          values[j / modes.columns()] +=
              modes(i, j % modes.columns()) * solution.state[cell * space.dofs_per_cell() + j];
      }
      add(cell, points[i], area, values);
    }
  }

  /// Slopes carry each volume's state to its wall.
  void add_volumes(const unsigned int cell, const WallCell &wall, const double *record)
  {
    for (const WallVolume &volume : wall.volumes)
    {
      const Matrix slopes = slopes_of(volume, record);
      Coordinates point{};
      Coordinates area{};
      CellState values{};
      for (std::size_t c = 0; c < space.n_components; ++c)
        values[c] = record[c * subcells.count + volume.members.front().where.subcell];
      CellState at_wall = values;
      for (unsigned int k = 0; k < space.dim(); ++k)
      {
        point[k] = (volume.centroid[k] + volume.wall_place[k]) / subcells.side;
        area[k] = volume.wall[k] / static_cast<double>(subcells.n_lines);
        for (std::size_t c = 0; c < space.n_components; ++c)
          at_wall[c] += slopes(k, c) * volume.wall_place[k];
      }
      add(cell, point, area, is_near(values, at_wall) ? at_wall : values);
    }
  }

  void add_to(std::vector<double> &force)
  {
    flush();
    for (std::size_t k = 0; k < force.size(); ++k)
      force[k] += sums[k];
  }

private:
  /// Per subcell, by direction and variable, from the neighbours within the cell.
  Matrix slopes_of(const WallVolume &volume, const double *record) const
  {
    const Matrix distances(volume.neighbors.size(), space.dim(),
                           [&](const std::size_t j, const std::size_t k)
                           {
                             const WallVolume::Neighbor &other = volume.neighbors[j];
                             return other.where.cell == SubcellNearby::same_cell ? other.distance[k]
                                                                                 : 0.0;
                           });
    const Matrix rises(volume.neighbors.size(), space.n_components,
                       [&](const std::size_t j, const std::size_t c)
                       {
                         const double *const values = record + c * subcells.count;
                         return values[volume.neighbors[j].where.subcell] -
                                values[volume.members.front().where.subcell];
                       });
    return invert_spread(distances.transposed() * distances) * distances.transposed() * rises;
  }

  /// A shock or a shore in the cell makes its slopes meaningless.
  bool is_near(const CellState &own, const CellState &other) const
  {
    std::array<PointState, 2> both;
    std::copy(own.begin(), own.end(), both[0].begin());
    std::copy(other.begin(), other.end(), both[1].begin());
    law.to_physical(1, both[0].data());
    law.to_physical(1, both[1].data());
    return std::all_of(law.positive_components.begin(), law.positive_components.end(),
                       [&](const unsigned int c)
                       { return all(abs(both[1][c] - both[0][c]) < 0.1 * both[0][c]); });
  }

  /// `area` is in shares of the cell's faces.
  void add(const unsigned int cell, const Coordinates &point, const Coordinates &area,
           const CellState &values)
  {
    const Box &box = space.box();
    // The first piece fills all lanes, so that the spare ones have a state.
    for (unsigned int lane = n_filled; lane < (n_filled == 0 ? n_lanes : n_filled + 1); ++lane)
    {
      for (unsigned int k = 0; k < box.dim; ++k)
      {
        as_doubles(&facet.position[k])[lane] =
            box.coordinate(k, space.mesh->position(cell)[k] + point[k]);
        as_doubles(&facet.area[k])[lane] =
            lane == n_filled ? area[k] * box.cell_volume() / box.cell_size(k) : 0;
      }
      for (std::size_t c = 0; c < space.n_components; ++c)
        as_doubles(&state[c])[lane] = values[c];
    }
    if (++n_filled == n_lanes)
      flush();
  }

  void flush()
  {
    if (std::exchange(n_filled, 0) == 0)
      return;
    const PointState flux = wall_flux(law, facet, time, state);
    for (unsigned int k = 0; k < space.dim(); ++k)
      sums[k] += sum_of_lanes(flux[law.vectors.front() + k]);
  }

  const Space &space;
  const Equation &law;
  double time;
  Subcells subcells;
  GaussRule rule;
  WallFacet facet{};
  PointState state;
  unsigned int n_filled = 0;
  Coordinates sums{};
};
} // namespace

std::vector<std::string> force_names(const Problem &problem)
{
  return problem.has_solids && !problem.vectors.empty() && !problem.wave_form
             ? with_vector({}, "force", problem.dim)
             : std::vector<std::string>();
}

std::vector<double> solid_force(const SolutionParts &parts, const Problem &problem,
                                const double time)
{
  std::vector<double> force(force_names(problem).size());
  if (force.empty())
    return force;
  // Over a datum, the flux lacks the pressure.
  const EquationPointer bare_law = problem.has_datum ? problem.law().without_forces() : nullptr;
  for (const auto &[space, solution] : parts)
  {
    const Mesh &mesh = *space.mesh;
    ForceSum sum(space, bare_law ? *bare_law : problem.law(), time);
    const std::optional<Coordinates> taken =
        solution.limited != nullptr && space.walls ? solution.limited->wall_force : std::nullopt;
    for (std::size_t k = 0; k < force.size() && taken; ++k)
      force[k] += (*taken)[k];
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      if (!space.is_active(cell))
        continue;
      for (unsigned int face = 0; face < 2 * space.dim(); ++face)
        if (mesh.neighbor(cell, face) == Mesh::no_cell &&
            !mesh.box.is_boundary(mesh.position(cell), face))
          sum.add_face(solution, cell, face);
      if (const WallCell *const wall = wall_in(space, cell); wall != nullptr && !taken)
        sum.add_volumes(cell, *wall, solution.subcells(cell));
    }
    sum.add_to(force);
  }
  parts.front().space.communicator().sum(force);
  return force;
}
} // namespace ridg::internal
