#include <ridg/integrators/linear/split_source.h>

#include <ridg/base/threads.h>

namespace ridg::internal
{
SplitSource::SplitSource(const LinearSetup &setup)
    : setup(setup), basis(setup.space.modes),
      groups(group_cells(setup.mesh(), plain_cells(setup.space, setup.mesh().n_owned()))),
      figures(groups.size() * setup.space.n_components)
{
  for (unsigned int i = 0; i < setup.n_workers; ++i)
    workers.push_back({Locator(setup.space.box(), setup.problem, basis.rule.points),
                       std::vector<Vec>(5 * setup.space.n_components * basis.cell_size)});
}

void SplitSource::advance(State &state, const double start, const double duration, Ledger &ledger)
{
  const std::size_t m = setup.space.n_components;
  const std::size_t size = m * basis.cell_size;
  const std::array<std::vector<double>, 2> times{{{start}, {start + duration / 2}}};
  parallel_for(
      groups.size(), workers.size(),
      [&](const std::size_t number, const unsigned int w)
      {
        const CellGroup &group = groups[number];
        const Offsets cells = record_offsets(group.numbers(), setup.dofs);
        Vec *const old = workers[w].arrays.data();
        Vec *const middle = old + size;
        Vec *const change = middle + size;
        for (std::size_t c = 0; c < m; ++c)
          basis.load_modes(&state[c * basis.modes.size()], cells, old + c * basis.cell_size);
        basis.to_nodes(old, size, basis.dim);
        // The midpoint rule.
        copy_vectors(old, size, middle);
        std::fill_n(change, size, Vec(0.0));
        setup.problem.add_source(workers[w].locator.in_cells(group, times[0]), old, duration / 2,
                                 middle, change + size);
        setup.problem.add_source(workers[w].locator.in_cells(group, times[1]), middle, duration,
                                 change, change + size);
        basis.to_modes(change, size, basis.dim);
        for (std::size_t c = 0; c < m; ++c)
        {
          const Vec *const own = change + c * basis.cell_size;
          basis.store_modes(own, &state[c * basis.modes.size()], cells, true);
          figures[number * m + c] = {
              sum_of_lanes(select(lane_mask((1U << group.n_filled) - 1), own[0], Vec(0.0))),
              largest_lane(abs(own[0]))};
        }
      });
  std::vector<double> largest(m);
  for (std::size_t i = 0; i < figures.size(); ++i)
  {
    ledger.add_input(i % m, figures[i][0]);
    largest[i % m] = std::max(largest[i % m], figures[i][1]);
  }
  for (std::size_t c = 0; c < m; ++c)
    ledger.source_sizes[c] += largest[c];
}
} // namespace ridg::internal
