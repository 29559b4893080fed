#include <ridg/mesh/patch.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
CellGroup::CellGroup(const Mesh &mesh, const unsigned int *numbers, const unsigned int count)
    : n_filled(std::min(count, n_lanes))
{
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    cells[lane] = numbers[std::min(lane, n_filled - 1)];
    first[lane] = mesh.position(cells[lane]);
  }
}

CellGroup CellGroup::consecutive(const Mesh &mesh, const std::size_t first, const std::size_t end)
{
  assert(first < end && end <= mesh.n_local());
  PerLane<unsigned int> numbers;
  std::iota(numbers.begin(), numbers.end(), first);
  return {mesh, numbers.data(), static_cast<unsigned int>(end - first)};
}

std::vector<CellGroup> group_cells(const Mesh &mesh, const std::vector<unsigned int> &cells)
{
  std::vector<CellGroup> groups;
  for (std::size_t i = 0; i < cells.size(); i += n_lanes)
    groups.emplace_back(mesh, &cells[i], cells.size() - i);
  return groups;
}

std::vector<CellGroup> group_cells(const Mesh &mesh, const unsigned int end)
{
  std::vector<unsigned int> cells(end);
  std::iota(cells.begin(), cells.end(), 0);
  return group_cells(mesh, cells);
}

std::vector<CellGroup> group_flagged_cells(const Mesh &mesh, const CellFlags &flags)
{
  std::vector<unsigned int> cells;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    if (flags[cell] > 0)
      cells.push_back(cell);
  return group_cells(mesh, cells);
}

std::vector<CellGroup> group_inflow_cells(const Mesh &mesh, const Problem &problem,
                                          const unsigned int end, const unsigned int face)
{
  std::vector<unsigned int> cells;
  for (unsigned int cell = 0; cell < end; ++cell)
    if (mesh.box.is_boundary(mesh.position(cell), face) &&
        is_driven(problem.boundary(face, mesh.position(cell))))
      cells.push_back(cell);
  return group_cells(mesh, cells);
}

double wave_rate(const Problem &problem, const Box &box, const Points &points, const Vec *values,
                 Vec *scratch, const Mask *ignored)
{
  Vec rate(0.0);
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    problem.wave_speeds(k, points, values, scratch, scratch + points.count);
    if (ignored != nullptr)
      for (std::size_t i = 0; i < 2 * points.count; ++i)
        scratch[i] = select(ignored[i % points.count], Vec(0.0), scratch[i]);
    rate = max(rate, largest_magnitude(scratch, 2 * points.count) / box.cell_size(k));
  }
  return largest_lane(rate);
}
PointState cell_means(const Space &space, const State &state, const Offsets &cells)
{
  PointState means;
  for (std::size_t c = 0; c < space.n_components; ++c)
    means[c] = pick(&state[c * space.modes.size()], record_offsets(cells, space.dofs_per_cell()));
  return means;
}

PointState natural_sizes(const Problem &problem, const Points &point, const PointState &state)
{
  PointState sizes;
  for (std::size_t c = 0; c < problem.n_components(); ++c)
    sizes[c] = abs(state[c]);
  if (problem.n_components() == 1)
    return sizes;
  Vec fastest(0.0);
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    std::array<Vec, 2> speeds;
    PointState flux;
    problem.wave_speeds(k, point, state.data(), &speeds[0], &speeds[1]);
    problem.flux(k, point, state.data(), flux.data());
    const Vec speed = largest_magnitude(speeds.data(), 2);
    const Vec slowness = select(speed > Vec(0.0), 1.0 / speed, Vec(0.0));
    for (std::size_t c = 0; c < problem.n_components(); ++c)
      sizes[c] = select(abs(flux[c]) * slowness > sizes[c], abs(flux[c]) * slowness, sizes[c]);
    fastest = max(fastest, speed);
  }
  problem.law().raise_sizes(fastest, sizes.data());
  return sizes;
}

} // namespace ridg::internal
