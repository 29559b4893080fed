#include <ridg/laws/water/flood_record.h>

namespace ridg::internal
{
namespace
{
/// The arrival time of dry land. Not every reader takes a NaN.
constexpr double never = -1;
} // namespace

FloodRecord::FloodRecord(const Space &space, const WaterForm &form,
                         std::shared_ptr<const Terrain> terrain)
    : space(space), form(form), columns(space, form, std::move(terrain)),
      marks(n_quantities * columns.count)
{
  history_names = {"energy"};
  adds_up = true;
  tracked_names = {"greatest_depth", "greatest_speed", "arrival_time"};
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    for (const double start : {0.0, 0.0, never})
      tracked.insert(tracked.end(), columns.count, start);
}

std::vector<double> FloodRecord::history(const Solution &solution)
{
  long double sum = 0;
  for (std::size_t first = 0, end = space.mesh->n_owned(); first < end; first += n_lanes)
    if (const Offsets cells = consecutive(first, end, 1); columns.has_water(solution, cells))
    {
      columns.read(solution, cells);
      const PerLane<double> energies = lanes_of(columns.energy(0, false));
      for (std::size_t lane = 0; lane < std::min<std::size_t>(n_lanes, end - first); ++lane)
        sum += space.is_active(first + lane) ? energies[lane] : 0;
    }
  return {space.communicator().sum(static_cast<double>(sum))};
}

double FloodRecord::film(const State &state) const
{
  double deepest = 0;
  for (std::size_t i = 0; i < space.n_owned_dofs(); i += space.dofs_per_cell())
    deepest = std::max(deepest, state[i]);
  return form.film(space.communicator().max(deepest));
}

void FloodRecord::track(const Solution &solution, const double time)
{
  const Vec dry(film(solution.state));
  // The middle of the step errs by half of it at most.
  const Vec arrival(has_tracked ? (last_time + time) / 2 : time);
  const std::size_t count = columns.count;
  for (std::size_t first = 0, end = space.mesh->n_owned(); first < end; first += n_lanes)
  {
    const Offsets cells = consecutive(first, end, 1);
    if (!columns.has_water(solution, cells))
      continue;
    columns.read(solution, cells);
    gather(tracked.data(), record_offsets(cells, marks.size()), marks.size(), marks.data());
    for (std::size_t i = 0; i < count; ++i)
    {
      const Mask is_wet = columns.depth(i) > dry;
      Vec &depth = marks[greatest_depth * count + i];
      Vec &speed = marks[greatest_speed * count + i];
      Vec &since = marks[arrival_time * count + i];
      depth = max(depth, columns.depth(i));
      speed = select(is_wet, max(speed, sqrt(columns.squared_speed(i))), speed);
      since = select(is_wet & (since == Vec(never)), arrival, since);
    }
    scatter(marks.data(), marks.size(), tracked.data(), record_offsets(cells, marks.size()));
  }
  last_time = time;
  has_tracked = true;
}

/// A point of a polynomial may pass its subcell's mean.
double FloodRecord::shown(const std::size_t quantity, const std::size_t cell,
                          const std::size_t subcell, const double *values,
                          const std::size_t stride) const
{
  const double *const own = &tracked[cell * marks.size() + subcell];
  const double mark = own[quantity * columns.count];
  if (quantity == greatest_depth)
    return std::max(mark, *values);
  if (quantity == arrival_time || own[arrival_time * columns.count] == never ||
      !(*values > WaterForm::shallowest))
    return mark;
  return std::max(mark,
                  std::hypot(values[stride], form.dim == 2 ? values[2 * stride] : 0) / *values);
}
} // namespace ridg::internal
