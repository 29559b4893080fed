#include <ridg/laws/water/energy_watch.h>

#include <ridg/mesh/patch.h>

#include <fmt/format.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
/// Shores and steps in the bed can add a little energy, but never as much as there was.
constexpr double tolerated_factor = 2;
/// Waves of this share of the greatest depth are too small to judge.
constexpr double faintest_wave = 1e-5;
/// An island that only a finer level sees displaces water when that level comes.
constexpr double faintest_with_levels = 1e-2;
/// A difference of levels drives a current through the box, with more energy than the difference
/// itself has. This is room for a strait that is a hundredth as wide as the faces.
constexpr double current_factor = 100;
} // namespace

EnergyWatch::EnergyWatch(const Space &space, const Problem &problem, const WaterForm &form,
                         std::shared_ptr<const Terrain> terrain)
    : space(space), problem(problem), form(form), columns(space, form, std::move(terrain)),
      is_fed(problem.has_source() || problem.has_inflow())
{
}

template <typename Visitor>
void EnergyWatch::for_each_exit(const Solution &solution, const Visitor &visit)
{
  const Mesh &mesh = *space.mesh;
  const Subcells subcells(space);
  for (unsigned int face = 0; face < 2 * form.dim; ++face)
    for (const Boundary kind : {Boundary::outflow, Boundary::outlet, Boundary::normal_depth})
    {
      std::vector<unsigned int> cells;
      for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
        if (mesh.box.is_boundary(mesh.position(cell), face) &&
            problem.boundary(face, mesh.position(cell)) == kind)
          cells.push_back(cell);
      for (const CellGroup &group : group_cells(mesh, cells))
      {
        columns.read(solution, group.numbers());
        for_each_index(with(subcells.extent, face / 2, 1),
                       [&](const Index &line)
                       {
                         visit(flatten(with(line, face / 2, face % 2 == 0 ? 0 : subcells.side - 1),
                                       subcells.extent),
                               kind);
                       });
      }
    }
}

void EnergyWatch::choose_level(const Solution &solution)
{
  std::vector<double> sums(2); // of the depth, and of that times the surface
  double deepest = 0;
  for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_owned()))
  {
    columns.read(solution, group.numbers());
    for (std::size_t i = 0; i < columns.count; ++i)
    {
      const Vec depth = select(lane_mask((1U << group.n_filled) - 1), columns.depth(i), Vec(0.0));
      sums[0] += sum_of_lanes(depth);
      sums[1] += sum_of_lanes(depth * (depth + columns.bed(i)));
      deepest = std::max(deepest, largest_lane(depth));
    }
  }
  space.communicator().sum(sums);
  deepest = space.communicator().max(deepest);

  // The negated least and the greatest height of the water beyond, and its greatest h |u|^2 / g.
  std::vector<double> beyond{-HUGE_VAL, -HUGE_VAL, 0};
  for_each_exit(solution,
                [&](const std::size_t i, const Boundary kind)
                {
                  const Vec depth = kind == Boundary::normal_depth ? Vec(0.0) : columns.depth(i);
                  const Vec surface = depth + columns.bed(i);
                  beyond[0] = std::max(beyond[0], largest_lane(-surface));
                  beyond[1] = std::max(
                      beyond[1], largest_lane(select(depth > Vec(0.0), surface, Vec(-HUGE_VAL))));
                  beyond[2] = std::max(beyond[2], largest_lane(depth * columns.squared_speed(i)) /
                                                      form.gravity);
                });
  space.communicator().max(beyond);

  const double mean = sums[0] > 0 ? sums[1] / sums[0] : 0;
  level = std::isfinite(beyond[1]) ? -beyond[0] : std::min(mean, -beyond[0]);
  const double area = space.box().cell_volume() * static_cast<double>(space.mesh->n_global());
  const double head = std::max(beyond[1] - *level, 0.0);
  from_outside =
      0.5 * form.gravity * area *
      (current_factor * (head * head + beyond[2]) +
       std::pow((problem.has_levels() ? faintest_with_levels : faintest_wave) * deepest, 2));
}

std::vector<double> EnergyWatch::energies(const Solution &solution)
{
  std::vector<double> result(space.mesh->n_owned());
  for (std::size_t first = 0; first < result.size(); first += n_lanes)
  {
    const Offsets cells = consecutive(first, result.size(), 1);
    columns.read(solution, cells);
    const Vec energy = columns.energy(*level, true);
    scatter(&energy, 1, result.data(), cells);
  }
  return result;
}

double EnergyWatch::total(const std::vector<double> &values) const
{
  return space.communicator().sum(std::accumulate(values.begin(), values.end(), 0.0));
}

void EnergyWatch::include_state(const Solution &solution)
{
  if (is_fed)
    return;
  if (!level)
    choose_level(solution);
  at_start = energies(solution);
  allowed = std::max(allowed, tolerated_factor * total(at_start) + from_outside);
}

std::string EnergyWatch::excess(const Solution &solution)
{
  if (!level)
    return "";
  std::vector<double> gains = energies(solution);
  const double now = total(gains);
  if (!(now > allowed))
    return "";

  std::transform(gains.begin(), gains.end(), at_start.begin(), gains.begin(), std::minus<>());
  const std::string place = space.mesh->describe_greatest(gains);
  return fmt::format("with nothing to feed it, the water's energy above rest grew from {:.3g} to "
                     "{:.3g}, most of all near {}",
                     total(at_start), now, place);
}
} // namespace ridg::internal
