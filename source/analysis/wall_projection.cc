#include <ridg/analysis/wall_projection.h>

#include <ridg/mesh/wall_cells.h>

namespace ridg::internal
{
namespace
{
bool is_state(const Problem &problem, const std::vector<double> &record)
{
  std::vector<Vec> values(record.begin(), record.end());
  return all(is_admissible(problem, record.size() / problem.n_components(), values.data()));
}

/// Whole subcells keep their means, if those could be found.
std::vector<double> record_at_wall(const Space &space, const Problem &problem, const Field &field,
                                   const double time, const unsigned int cell,
                                   const Limiter::Sampler &sampler)
{
  const WallCell &wall = *wall_in(space, cell);
  const std::size_t count = wall.kinds.size();
  std::vector<double> record(space.n_components * count);
  const bool has_means = sampler(cell, record.data()) && is_state(problem, record);
  std::vector<Vec> values = space.walls->sample(wall, field, time);
  problem.to_conserved(n_vectors(count), values.data());
  for (std::size_t c = 0; c < space.n_components; ++c)
  {
    for (std::size_t i = 0; i < count; ++i)
      if (!has_means || wall.kinds[i] == WallCell::Kind::member)
        record[c * count + i] = as_doubles(&values[c * n_vectors(count)])[i];
    for (const auto [subcell, source] : wall.fillings)
      record[c * count + subcell] = record[c * count + source];
  }
  return record;
}
} // namespace

void project_at_walls(const Space &space, const Problem &problem, const Field &field,
                      const double time, Projection &projection)
{
  const WallCells &walls = *space.walls;
  const std::size_t count = walls.geometry->count;
  const auto records = std::make_shared<SubcellRecords::ByCell>();
  std::vector<double> ends{-projection.range[0], projection.range[1]};
  std::string place;
  for (std::size_t number = 0; number < walls.n_owned; ++number)
  {
    const unsigned int cell = walls.cells[number];
    const std::vector<double> &record = (*records)[cell] =
        record_at_wall(space, problem, field, time, cell, projection.subcells);
    if (place.empty() && !is_state(problem, record))
      place = space.box().describe(space.mesh->position(cell));
    for (std::size_t i = 0; i < count; ++i)
      ends = {std::max(ends[0], -record[i]), std::max(ends[1], record[i])};
    // The limiter's start makes it the mean of the fluid.
    double *const polynomial = &projection.state[cell * space.dofs_per_cell()];
    std::fill_n(polynomial, space.dofs_per_cell(), 0.0);
    for (std::size_t i = 0; i < record.size(); ++i)
      polynomial[i / count * space.modes.size()] += record[i] / static_cast<double>(count);
  }
  if (place = space.communicator().first_nonempty(place); !place.empty())
    refuse_state(problem, place);
  space.communicator().max(ends);
  projection.range = {-ends[0], ends[1]};
  projection.subcells =
      [records, others = projection.subcells](const unsigned int cell, double *target)
  {
    const auto found = records->find(cell);
    if (found == records->end())
      return others(cell, target);
    std::copy(found->second.begin(), found->second.end(), target);
    return true;
  };
}
} // namespace ridg::internal
