#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
void SubcellRecords::select(const CellFlags &flags)
{
  cells.clear();
  slots.assign(flags.size(), -1);
  if (!flags.empty())
    for (unsigned int cell = 0; cell < mesh->n_owned(); ++cell)
      if (flags[cell] > 0)
      {
        slots[cell] = static_cast<int>(cells.size());
        cells.push_back(cell);
      }
  values.resize(cells.size() * subcells.record_size);
}

void SubcellRecords::fetch_ghosts(const CellFlags &flags, Traffic &traffic)
{
  slots.resize(mesh->n_local(), -1);
  auto n_records = static_cast<int>(cells.size());
  for (unsigned int ghost = mesh->n_owned(); ghost < mesh->n_local(); ++ghost)
    slots[ghost] = flags[ghost] > 0 ? n_records++ : -1;
  values.resize(n_records * subcells.record_size);
  Exchange exchange = Exchange::of_cells(*mesh, subcells.record_size, slots);
  exchange.start(values.data(), traffic);
  exchange.finish(values.data());
}

SubcellRecords::ByCell SubcellRecords::by_cell() const
{
  ByCell records;
  for (const unsigned int cell : cells)
    records[cell].assign(find(cell), find(cell) + subcells.record_size);
  return records;
}

void SubcellRecords::assign(const ByCell &records)
{
  wall_force.reset();
  CellFlags flags(mesh->n_local());
  for (const auto &entry : records)
    flags[entry.first] = 1;
  select(flags);
  for (const auto &[cell, record] : records)
    std::copy_n(record.begin(), std::min(record.size(), subcells.record_size),
                &values[slots[cell] * subcells.record_size]);
}

void SubcellRecords::edit(const RecordEdits &edits)
{
  if (edits.cells.empty() && cells.empty())
    return;
  std::vector<const double *> sources(mesh->n_owned());
  for (const unsigned int cell : cells)
    sources[cell] = find(cell);
  for (const unsigned int cell : edits.dropped)
    sources[cell] = nullptr;
  for (std::size_t i = 0; i < edits.cells.size(); ++i)
    sources[edits.cells[i]] = &edits.values[i * subcells.record_size];
  std::vector<double> kept;
  kept.reserve(values.size() + edits.values.size());
  cells.clear();
  slots.assign(mesh->n_local(), -1);
  for (unsigned int cell = 0; cell < sources.size(); ++cell)
    if (sources[cell] != nullptr)
    {
      slots[cell] = static_cast<int>(cells.size());
      cells.push_back(cell);
      kept.insert(kept.end(), sources[cell], sources[cell] + subcells.record_size);
    }
  values.swap(kept);
}

Mask SubcellRecords::find(const Offsets &numbers, Offsets &found) const
{
  unsigned int lanes = 0;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    if (const int own = slot(numbers[lane]); own >= 0)
    {
      found[lane] = own * subcells.record_size;
      lanes |= 1U << lane;
    }
  return lane_mask(lanes);
}

void SubcellRecords::sample(const State &state, const Offsets &numbers, Vec *record,
                            std::vector<Vec> &scratch) const
{
  // The polynomials lie behind the part that sampling works in.
  scratch.resize(std::max(scratch.size(), 2 * subcells.record_size + dofs_per_cell));
  Vec *const polynomials = &scratch[2 * subcells.record_size];
  gather(state.data(), record_offsets(numbers, dofs_per_cell), dofs_per_cell, polynomials);
  subcells.sample(polynomials, subcells.record_size / subcells.count, record, scratch);
}

void SubcellRecords::overlay(const Offsets &found, const Mask &lanes, Vec *record,
                             std::vector<Vec> &scratch) const
{
  scratch.resize(std::max(scratch.size(), subcells.record_size));
  gather(values.data(), found, subcells.record_size, scratch.data());
  for (std::size_t i = 0; i < subcells.record_size; ++i)
    record[i] = xsimd::select(lanes, scratch[i], record[i]);
}

bool Solution::read_subcell(const std::size_t cell, const Coordinates &point, double *values) const
{
  const double *const record = subcells(cell);
  if (record == nullptr)
    return false;
  const Subcells &grid = limited->subcells;
  for (std::size_t i = grid.find(point); i < grid.record_size; i += grid.count)
    *values++ = record[i];
  return true;
}

std::vector<double> probe_values(const ProbePoints &points, const Solution &solution)
{
  std::vector<double> values = points.own_values(solution.state);
  for (std::size_t probe = 0; probe < points.cells.size(); ++probe)
    if (points.is_read(probe))
      solution.read_subcell(points.cells[probe], points.within_cells[probe],
                            &values[probe * points.n_components]);
  return values;
}
} // namespace ridg::internal
