#include <ridg/integrators/runge_kutta/runs.h>
#include <utility>

namespace ridg::internal
{
std::size_t Runs::longest(const Discretization &discretization)
{
  // 6 KiB with AVX-512, so that the several arrays of a stage fit in the first-level cache
  // together.
  const std::size_t vectors = 96;
  return std::max<std::size_t>(1, vectors / (discretization.m * discretization.basis.cell_size));
}

Runs::Runs(const Discretization &discretization)
    : shared(discretization),
      has_points(shared.problem.coefficients || shared.problem.reads_positions()),
      nowhere({}, {0, 0, 0, 0})
{
}

void Runs::place(const Patch &cells)
{
  if (list.empty() || cells.extent != patch.extent)
  {
    const Index &extent = cells.extent;
    const int most = static_cast<int>(longest(shared));
    const Index counts = with(extent, 0, (extent[0] + most - 1) / most);
    list.clear();
    for_each_index(counts,
                   [&](const Index &number)
                   {
                     const Index place = with(number, 0, number[0] * extent[0] / counts[0]);
                     const unsigned int length = (number[0] + 1) * extent[0] / counts[0] - place[0];
                     list.push_back({place, length, flatten(place, extent), {}});
                     for (unsigned int k = 0; k < max_dimension; ++k)
                     {
                       list.back().first_in_layer[k] =
                           flatten(with(place, k, 0), with(extent, k, 1));
                       strides[k] = flatten(with({0, 0, 0}, k, 1), counts);
                     }
                   });
  }
  patch = cells;
  if (!has_points)
    return;

  has_positions = true;
  while (locators.size() < list.size() * (2 * shared.dim + 1))
    locators.push_back(shared.make_locator());
  const std::vector<double> no_time{NAN};
  auto locator = locators.begin();
  for (const Run &run : list)
  {
    const Patch own = patch.part(run.place, {static_cast<int>(run.length), 1, 1});
    locator++->in_cells(own, no_time);
    for (unsigned int k = 0; k < shared.dim; ++k, locator += 2)
    {
      if (run.place[k] == 0)
        locator[0].on_face(own, 2 * k, no_time);
      locator[1].on_low_faces(own.part(with({0, 0, 0}, k, 1), own.extent), k, no_time);
    }
  }
}

void Runs::load(const std::vector<Offsets> &cells, const State &state, Vec *values) const
{
  assert(cells.size() == patch.n_cells());
  const NodalBasis &basis = shared.basis;
  for (const Run &run : list)
  {
    for (unsigned int i = 0; i < run.length; ++i)
    {
      const Offsets offsets = record_offsets(cells[run.first + i], shared.space.dofs_per_cell());
      for (std::size_t c = 0; c < shared.m; ++c)
        basis.load_modes(&state[c * basis.modes.size()], offsets, values + start(run, c, i));
    }
    basis.to_nodes(values + start(run, 0, 0), shared.m * run.length * basis.cell_size, shared.dim);
  }
}

bool Runs::store_change(const Vec *before, Vec *after, const std::vector<Offsets> &cells,
                        const std::vector<unsigned int> &lanes, State &target,
                        const bool accumulate) const
{
  const NodalBasis &basis = shared.basis;
  Vec sum_of_means(0.0);
  for (const Run &run : list)
  {
    const std::size_t first = start(run, 0, 0);
    const std::size_t size = shared.m * run.length * basis.cell_size;
    for (std::size_t i = first; i < first + size; ++i)
      after[i] -= before[i];
    basis.to_modes(after + first, size, shared.dim);
    for (std::size_t i = first; i < first + size; i += basis.cell_size)
      sum_of_means += after[i];
    for (unsigned int i = 0; i < run.length; ++i)
    {
      const Offsets offsets = record_offsets(cells[run.first + i], shared.space.dofs_per_cell());
      for (std::size_t c = 0; c < shared.m; ++c)
        basis.store_modes(after + start(run, c, i), &target[c * basis.modes.size()], offsets,
                          accumulate, lanes.empty() ? every_lane : lanes[run.first + i]);
    }
  }
  return all(isfinite(sum_of_means));
}

double Runs::wave_rate(const Vec *values, const double time, Vec *scratch)
{
  double rate = 0;
  std::vector<Mask> missing;
  for (std::size_t r = 0; r < list.size(); ++r)
  {
    missing.clear();
    if (!obstacles.empty())
      for (int i = 0; i < static_cast<int>(list[r].length); ++i)
        missing.resize(missing.size() + shared.basis.cell_size,
                       lane_mask(obstacles.missing(list[r].place + Index{i, 0, 0})));
    rate = std::max(rate, internal::wave_rate(shared.problem, shared.space.box(), in_cells(r, time),
                                              values + start(list[r], 0, 0), scratch,
                                              missing.empty() ? nullptr : missing.data()));
  }
  return rate;
}

unsigned int Runs::kept_rows(const Problem &problem)
{
  const bool needs_positions = problem.coefficients.depends_on_time || problem.reads_positions();
  return problem.coefficients.size + (needs_positions ? n_position_rows : 0);
}

void Runs::forget_unused_positions()
{
  if (std::exchange(has_positions, false) &&
      kept_rows(shared.problem) == shared.problem.coefficients.size)
    for (Locator &locator : locators)
      locator.forget_positions();
}
} // namespace ridg::internal
