#include <ridg/limiter/subcell_solver.h>

#include <ridg/base/threads.h>

#include <atomic>

namespace ridg::internal
{
namespace
{
/// Those after the first few halve the sub-step. Beyond that, it is the whole step that must
/// shrink.
constexpr unsigned int most_attempts = 12;
/// The scheme is stable up to 1, and speeds may rise a little within a sub-step.
constexpr double largest_cfl_after = 1.2;
} // namespace

SubcellSolver::SubcellSolver(const Space &space, const Problem &problem,
                             const unsigned int tile_size)
    : result(space), space(space), problem(problem), subcells(space),
      tiling(*space.mesh, tile_size, Joining::blocks),
      tile_of_cell(tiling.tiles_of_cells(space.mesh->n_owned()))
{
  // Subcells have several times the values of the polynomials.
  for (unsigned int i = 0; i < useful_threads(4 * space.n_owned_dofs()); ++i)
    workers.push_back({std::make_unique<SubcellOperator>(subcells, problem),
                       SubcellGroups(subcells, space, tiling),
                       std::vector<Vec>(2 * subcells.record_size)});
}

template <typename Work>
void SubcellSolver::for_each_group(const Team &team, const Work &work)
{
  parallel_for(workers[team.first].groups.list.size(), team.end - team.first,
               [&](const std::size_t g, const unsigned int w)
               { work(g, workers[team.first + w]); });
}

template <typename Work>
void SubcellSolver::for_each_batch(const Team &team, const Work &work)
{
  parallel_for(workers[team.first].groups.walls.list.size(), team.end - team.first,
               [&](const std::size_t b, const unsigned int w)
               { work(b, *workers[team.first + w].scheme); });
}

/// A cell that was limited goes on from its subcells, since a polynomial would smear them.
void SubcellSolver::load(SubcellGroups &groups, const std::size_t g, const Task &task,
                         Worker &worker) const
{
  const Offsets &cells = groups.list[g].cells;
  Vec *const record = groups.record(groups.now, g);
  task.old_records.read(
      task.old_state, cells, record, worker.scratch,
      [&] {
        task.rules.prepare(cells, {task.range[0], task.range[1]}, record, worker.scratch.data());
      });
  for (SubcellGroups::Level *level : {&groups.now, &groups.next})
    std::fill_n(groups.transfers(*level, g), groups.transfer_size, Vec(0.0));
  worker.scheme->inspection.inspect(groups, groups.now, g, task.step.start,
                                    task.step.start + task.step.size);
}

void SubcellSolver::store(SubcellGroups &groups, const std::size_t g, Worker &worker)
{
  const SubcellGroup &group = groups.list[g];
  Offsets slots{};
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    slots[lane] = (group.kept_lanes >> lane & 1U) == 0 ? 0 : result.slot(group.cells[lane]);
  const auto keep = [&](const Vec *values, const std::size_t size, std::vector<double> &all)
  { scatter(values, size, all.data(), record_offsets(slots, size), false, group.kept_lanes); };
  keep(groups.record(groups.now, g), subcells.record_size, result.values);
  keep(groups.transfers(groups.now, g), groups.transfer_size, all_transfers);
  keep(worker.scheme->inspection.find_extremes(groups, g), 2 * space.n_components, all_extremes);
}

void SubcellSolver::store_walls(const SubcellGroups &groups)
{
  const std::size_t m = space.n_components;
  const double *const sums = as_doubles(groups.now.wall_sums.data());
  for (const WallBatches::Batch &batch : groups.walls.list)
    for (unsigned int lane = 0; lane < batch.n_filled; ++lane)
    {
      const SubcellGroup &group = groups.list[batch.slots[lane] / n_lanes];
      const std::size_t own = batch.slots[lane] % n_lanes;
      if ((group.kept_lanes >> own & 1U) == 0)
        continue;
      const std::size_t number = space.walls->numbers[group.cells[own]];
      const auto per_cell = [&](const std::size_t sum)
      { return sums[sum * n_lanes + lane] / static_cast<double>(subcells.count); };
      for (std::size_t c = 0; c < m; ++c)
        wall_losses[number * m + c] += per_cell(batch.members.first * m + c);
      for (unsigned int k = 0; k < space.dim(); ++k)
        wall_impulses[number][k] += per_cell(groups.walls.first_impulse(batch) + k);
    }
  for (const auto &[cell, subcell, sign, change] : groups.walls.straddlers)
    for (std::size_t c = 0; c < m; ++c)
      wall_loans[(space.walls->numbers[cell] * m + c) * subcells.count + subcell] +=
          sign * sums[change + c * n_lanes];
}

void SubcellSolver::try_sub_step(const Team &team, const SubStep &sub_step)
{
  SubcellGroups &groups = workers[team.first].groups;
  const bool has_walls = !groups.walls.empty();
  if (has_walls)
    for_each_batch(team, [&](const std::size_t b, SubcellOperator &scheme)
                   { scheme.walls.reconstruct(groups, b, sub_step, scheme.rules->predicts()); });
  for_each_group(team, [&](const std::size_t g, Worker &worker)
                 { worker.scheme->advance_interior(groups, g, sub_step); });
  for_each_group(team,
                 [&](const std::size_t g, Worker &worker)
                 {
                   worker.scheme->advance_faces(groups, g, sub_step);
                   if (!has_walls)
                     worker.scheme->finish(groups, g, sub_step);
                 });
  if (!has_walls)
    return;
  for_each_batch(team, [&](const std::size_t b, SubcellOperator &scheme)
                 { scheme.walls.merge(groups, b, sub_step); });
  for_each_group(team, [&](const std::size_t g, Worker &worker)
                 { worker.scheme->finish(groups, g, sub_step); });
}

/// The scheme does not ensure admissible states. A sub-step that fails is taken again: with a check
/// of the faces, then at first order in the cells at fault, and then shorter.
bool SubcellSolver::take_sub_step(const Team &team, SubStep &sub_step)
{
  const SubcellRules &rules = *workers[team.first].scheme->rules;
  SubcellGroups &groups = workers[team.first].groups;
  for (SubcellGroup &group : groups.list)
    group.is_first_order = no_lanes();
  for (unsigned int attempt = 0; attempt < most_attempts; ++attempt)
  {
    try_sub_step(team, sub_step);
    double rate = 0;
    for (const SubcellGroup &group : groups.list)
      rate = any(group.has_failed) ? HUGE_VAL : std::max(rate, group.wave_rate);
    // A jump or a source has set off faster waves than the old state showed.
    if (std::isfinite(rate) && rate * sub_step.size > largest_cfl_after)
    {
      sub_step.size = std::min(sub_step.size / 2, 0.5 / rate);
      continue;
    }
    if (std::isfinite(rate))
    {
      std::swap(groups.now, groups.next);
      return true;
    }
    if (!std::exchange(sub_step.checks_faces, true) && !rules.predicts())
      continue;
    bool has_failed_again = false;
    for (SubcellGroup &group : groups.list)
    {
      has_failed_again = has_failed_again || any(group.has_failed & group.is_first_order);
      group.is_first_order = group.is_first_order | group.has_failed;
    }
    // The half subcells at a wall may just need a shorter one.
    const bool may_resort = rules.has_last_resort() && (groups.walls.empty() || attempt > 4);
    if (has_failed_again && (!may_resort || std::exchange(sub_step.takes_last_resort, true)))
      sub_step.size /= 2;
  }
  return false;
}

bool SubcellSolver::advance_tile(const Tile &tile, const Task &task, const Team &team)
{
  const double most_sub_steps = 1e4;
  SubcellGroups &groups = workers[team.first].groups;
  groups.select(tile, task.troubled);
  // The sum of the CFL numbers. The scheme is stable up to 1, and keeps a scalar's bounds up to
  // 1/2, or half of that in the half subcells at walls. Only where the law says what is admissible
  // can a sub-step that was too bold be taken again.
  const double timid = space.n_components == 1 && !groups.walls.empty() ? 0.25 : 0.5;
  const double cfl =
      (problem.positive_components.empty() ? timid : 0.95) / (task.slopes == Slopes::none ? 2 : 1);
  for_each_group(team, [&](const std::size_t g, Worker &worker) { load(groups, g, task, worker); });

  SubStep sub_step{task.step.start, 0,     task.step.start + task.step.size,
                   task.slopes,     false, task.rules.negligible,
                   task.range};
  for (double remaining = task.step.size, taken = 0; remaining > 0;
       remaining -= sub_step.size, sub_step.start += sub_step.size)
  {
    if (problem.has_hidden_speeds)
      for_each_group(team, [&](const std::size_t g, Worker &worker)
                     { worker.scheme->inspection.include_fans(groups, g, sub_step.start); });
    double rate = task.step.data_rate * subcells.side;
    for (const SubcellGroup &group : groups.list)
      rate = any(group.has_failed) ? HUGE_VAL : std::max(rate, group.wave_rate);
    // Equal sub-steps would jump with their number, and so let rounding tell like tiles apart.
    sub_step.size = std::min(remaining, cfl / rate);
    if (!(++taken + remaining * rate < most_sub_steps) || !take_sub_step(team, sub_step))
      return false;
  }
  for_each_group(team, [&](const std::size_t g, Worker &worker) { store(groups, g, worker); });
  store_walls(groups);
  return true;
}

bool SubcellSolver::advance(const Task &task)
{
  result.select(task.troubled);
  all_transfers.resize(result.cells.size() * workers.front().groups.transfer_size);
  all_extremes.resize(result.cells.size() * 2 * space.n_components);
  const std::size_t n_walls = space.walls ? space.walls->n_owned : 0;
  wall_loans.assign(n_walls * subcells.record_size, 0);
  wall_impulses.assign(n_walls, {});
  wall_losses.assign(n_walls * space.n_components, 0);
  for (Worker &worker : workers)
    worker.scheme->work.entered = {HUGE_VAL, -HUGE_VAL};

  std::vector<std::size_t> loads(tiling.tiles.size());
  for (const unsigned int cell : result.cells)
    ++loads[tile_of_cell[cell]];
  // A thread takes a light tile alone. All work together on one that would keep the others waiting.
  const unsigned int n_workers = workers.size();
  // Heavy is a third of a thread's share, and at least 4,096 vectors, which repay waking the
  // others.
  const std::size_t heavy =
      std::max(result.cells.size() / (3 * n_workers), 4096 / subcells.record_size * n_lanes);
  std::vector<std::size_t> light;
  std::atomic<bool> has_failed = false;
  for (std::size_t t = 0; t < loads.size(); ++t)
    if (loads[t] > heavy)
      has_failed = has_failed || !advance_tile(tiling.tiles[t], task, {0, n_workers});
    else if (loads[t] > 0)
      light.push_back(t);
  parallel_for(light.size(), n_workers,
               [&](const std::size_t i, const unsigned int w)
               {
                 if (!has_failed && !advance_tile(tiling.tiles[light[i]], task, {w, w + 1}))
                   has_failed = true;
               });
  return !space.communicator().any(has_failed);
}

std::array<std::array<double, 2>, 2> SubcellSolver::ranges() const
{
  std::vector<double> ends(4, -HUGE_VAL);
  for (const double value : result.values)
  {
    ends[0] = std::max(ends[0], -value);
    ends[1] = std::max(ends[1], value);
  }
  for (const Worker &worker : workers)
  {
    ends[2] = std::max(ends[2], -worker.scheme->work.entered[0]);
    ends[3] = std::max(ends[3], worker.scheme->work.entered[1]);
  }
  space.communicator().max(ends);
  return {{{-ends[0], ends[1]}, {-ends[2], ends[3]}}};
}

Limits SubcellSolver::extremes(const std::size_t cell) const
{
  const std::size_t m = space.n_components;
  Limits limits;
  std::copy_n(&all_extremes[2 * m * result.slot(cell)], m, limits.lowest.begin());
  std::copy_n(&all_extremes[2 * m * result.slot(cell) + m], m, limits.highest.begin());
  return limits;
}
} // namespace ridg::internal
