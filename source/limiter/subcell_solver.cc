#include <ridg/limiter/subcell_solver.h>

#include <ridg/base/threads.h>

#include <map>

namespace ridg::internal
{
SubcellSolver::SubcellSolver(const Space &space, const Subcells &subcells, const Problem &problem)
    : space(space), subcells(subcells), ledger_size((2 * space.dim() + 1) * space.n_components),
      workers(useful_threads(4 * space.n_owned_dofs()), SubcellOperator(subcells, problem))
{
}

void SubcellSolver::select(const CellFlags &is_active)
{
  const Mesh &mesh = *space.mesh;
  slots.assign(mesh.n_local(), -1);
  owned_cells.clear();
  std::map<Sides, std::vector<unsigned int>> cells_by_sides;
  int n_slots = 0;
  for (unsigned int cell = 0; cell < mesh.n_local(); ++cell)
    if (is_active[cell] > 0)
    {
      slots[cell] = n_slots++;
      if (cell >= mesh.n_owned())
        continue;
      owned_cells.push_back(cell);
      cells_by_sides[mesh.box.sides_of(mesh.position(cell), {1, 1, 1})].push_back(cell);
    }

  groups.clear();
  for (const auto &[sides, cells] : cells_by_sides)
    for (std::size_t first = 0; first < cells.size(); first += n_lanes)
    {
      const CellGroup members(mesh, &cells[first], cells.size() - first);
      SubcellGroup &group = groups.emplace_back();
      group.subcells = {subcells.extent, {}, sides};
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
      {
        group.slots[lane] = slots[members.cells[lane]];
        for (unsigned int k = 0; k < space.dim(); ++k)
          group.subcells.first[lane][k] = members.first[lane][k] * subcells.side;
      }
      for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      {
        Vec found(0.0);
        for (unsigned int lane = 0; lane < n_lanes; ++lane)
        {
          const int beyond = mesh.neighbor(members.cells[lane], face);
          const int slot = beyond == Mesh::no_cell ? -1 : slots[beyond];
          as_doubles(&found)[lane] = slot;
          group.neighbor_slots[face][lane] = slot < 0 ? group.slots[lane] : slot;
        }
        group.has_neighbor[face] = found >= Vec(0.0);
      }
    }

  for (std::vector<double> &records : registers)
    records.resize(n_slots * subcells.record_size);
  ledgers.resize(owned_cells.size() * ledger_size);
  all_extremes.resize(owned_cells.size() * 2 * space.n_components);
  exchange = Exchange::of_cells(mesh, subcells.record_size, slots);
}

double SubcellSolver::wave_rate(const double time, const double later)
{
  std::vector<double> rates(workers.size());
  parallel_for(groups.size(), workers.size(),
               [&](const std::size_t g, const unsigned int w)
               {
                 rates[w] = std::max(
                     rates[w], workers[w].wave_rate(groups[g], registers[1].data(), time, later));
               });
  return space.communicator().max(*std::max_element(rates.begin(), rates.end()));
}

void SubcellSolver::fill_ghosts(const unsigned int stage, Traffic &traffic)
{
  exchange->start(registers[1 + stage].data(), traffic);
  exchange->finish(registers[1 + stage].data());
}

void SubcellSolver::run_stage(const unsigned int stage, const double time, const double step_size,
                              const Slopes slopes)
{
  const double *const source = registers[1 + stage].data();
  parallel_for(groups.size(), workers.size(),
               [&](const std::size_t g, const unsigned int w)
               {
                 SubcellOperator &worker = workers[w];
                 worker.euler_step(groups[g], source, time, step_size, slopes);
                 scatter(worker.ledger.data(), ledger_size, ledgers.data(),
                         record_offsets(groups[g].slots, ledger_size), true);
                 scatter(worker.values.data(), subcells.record_size, registers[2 - stage].data(),
                         record_offsets(groups[g].slots, subcells.record_size), stage == 1);
               });
}

bool SubcellSolver::advance(const Step &step, const Slopes slopes, Traffic &traffic)
{
  // Up to this sum of CFL numbers, the slopes make no new extremum.
  const double cfl = slopes == Slopes::none ? 0.25 : 0.5;
  const double most_sub_steps = 1e4;
  double time = step.start;
  const double end = time + step.size;
  registers[1] = registers[0];
  for (SubcellOperator &worker : workers)
    worker.entered = {HUGE_VAL, -HUGE_VAL};
  std::fill(ledgers.begin(), ledgers.end(), 0.0);
  for (double remaining = step.size;;)
  {
    fill_ghosts(0, traffic);
    const double rate = std::max(wave_rate(time, end), step.data_rate * subcells.side);
    if (!std::isfinite(rate) || remaining * rate > most_sub_steps)
      return false;
    if (remaining == 0)
      break;
    const double size = remaining / std::max(1.0, std::ceil(remaining * rate / cfl - 1e-9));
    run_stage(0, time, size, slopes);
    fill_ghosts(1, traffic);
    run_stage(1, time + size, size, slopes);
    for (double &value : registers[1])
      value /= 2;
    time += size;
    remaining -= size;
  }
  for (double &entry : ledgers)
    entry /= 2;
  return true;
}

std::array<std::array<double, 2>, 2> SubcellSolver::ranges() const
{
  std::vector<double> ends(4, -HUGE_VAL);
  for (std::size_t i = 0; i < owned_cells.size() * subcells.record_size; ++i)
  {
    ends[0] = std::max(ends[0], -registers[1][i]);
    ends[1] = std::max(ends[1], registers[1][i]);
  }
  for (const SubcellOperator &worker : workers)
  {
    ends[2] = std::max(ends[2], -worker.entered[0]);
    ends[3] = std::max(ends[3], worker.entered[1]);
  }
  space.communicator().max(ends);
  return {{{-ends[0], ends[1]}, {-ends[2], ends[3]}}};
}

void SubcellSolver::find_extremes()
{

  parallel_for(groups.size(), workers.size(),
               [&](const std::size_t g, const unsigned int w)
               {
                 const std::vector<Vec> &extremes = workers[w].extremes;
                 workers[w].find_extremes(groups[g], registers[1].data());
                 scatter(extremes.data(), extremes.size(), all_extremes.data(),
                         record_offsets(groups[g].slots, extremes.size()));
               });
}

Limits SubcellSolver::extremes(const unsigned int cell) const
{
  const std::size_t m = space.n_components;
  Limits limits;
  std::copy_n(&all_extremes[2 * m * slots[cell]], m, limits.lowest.begin());
  std::copy_n(&all_extremes[2 * m * slots[cell] + m], m, limits.highest.begin());
  return limits;
}
} // namespace ridg::internal
