#include <ridg/equations/layer_rates.h>
#include <ridg/integrators/linear/absorbing_layers.h>

namespace ridg::internal
{
template <typename Pack>
AbsorbingLayers<Pack>::AbsorbingLayers(const BlockOperator<Pack> &blocks, const bool has_long_steps)
    : profile(blocks.setup, has_long_steps), blocks(blocks), setup(blocks.setup)
{
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
  {
    parts[k].resize(blocks.grid.n_blocks);
    for (const BlockRun<Pack> &run : blocks.runs)
      if ((run.layers >> k & 1U) != 0)
        for (std::size_t block = run.first; block < run.first + run.n_blocks; ++block)
        {
          Lanes<Pack, int> positions;
          for (unsigned int lane = 0; lane < Pack::size; ++lane)
            positions[lane] = setup.mesh().position(run.batch->cell(block, lane))[k];
          parts[k][block] = {std::vector<Pack>(setup.dofs, spread<Pack>(0)),
                             &decays[{k, positions}]};
          for (unsigned int lane = 0; lane < Pack::size; ++lane)
            for (const unsigned int face : {2 * k, 2 * k + 1})
              if (const auto cell = static_cast<int>(run.batch->cell(block, lane));
                  setup.depth_in_layer(cell, face) > 0)
                scalars(&parts[k][block].sponge)[lane] = profile.sponge_at(cell, face);
        }
  }
}

template <typename Pack>
void AbsorbingLayers<Pack>::set_step_size(const double step_size)
{
  if (std::exchange(prepared_step, step_size) == step_size)
    return;
  profile.set_step_size(step_size);
  const unsigned int n = setup.space.modes.n;
  const GaussRule rule(n + 2);
  const Matrix values = legendre_values(n, rule.points);
  for (auto &[key, decay] : decays)
  {
    decay.assign(std::size_t{n} * n, spread<Pack>(0));
    for (unsigned int lane = 0; lane < Pack::size; ++lane)
      for (std::size_t point = 0; point < rule.points.size(); ++point)
      {
        const double loss = std::expm1(
            -step_size * profile.damping_rate(key.first, key.second[lane] + rule.points[point]));
        for (unsigned int i = 0; i < n * n; ++i)
          scalars(&decay[i])[lane] +=
              rule.weights[point] * loss * values(point, i / n) * values(point, i % n);
      }
  }
}

/// q_k = exp(-dt forgetting_rate) q_k + change.
template <typename Pack>
void AbsorbingLayers<Pack>::remember(const BlockRun<Pack> &run, const unsigned int direction,
                                     const Pack *change)
{
  const Pack keep = spread<Pack>(profile.kept[direction]);
  for (std::size_t block = run.first; block < run.first + run.n_blocks; ++block)
    for (Pack &value : parts[direction][block].values)
      value = fma(keep, value, *change++);
}

/// A cell at the edge lies in one layer alone, and what it remembers of other directions never
/// decays.
template <typename Pack>
void AbsorbingLayers<Pack>::remember_entry(const BlockRun<Pack> &run, const Pack *change)
{
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
    for (std::size_t block = 0; block < run.n_blocks && (run.layers >> k & 1U) != 0; ++block)
    {
      std::vector<Pack> &values = parts[k][run.first + block].values;
      std::transform(values.begin(), values.end(), change + block * setup.dofs, values.begin(),
                     std::plus<>());
    }
}

/// The rest holds what a corner remembers of its other `directions`, which must decay with it.
template <typename Pack>
void AbsorbingLayers<Pack>::damp_rest(const unsigned int k, const std::size_t block,
                                      const unsigned int directions, const Pack *values,
                                      Pack *change, Pack *scratch)
{
  const Part &own = parts[k][block];
  const auto decay_into = [&](Pack *result)
  {
    setup.record.lines[k].template add_products<Pack>(own.decay->data(), scratch, result, nullptr,
                                                      setup.space.n_components,
                                                      setup.space.modes.size());
  };
  const bool has_sponge = any(own.sponge > spread<Pack>(0));
  if (!has_sponge && !profile.is_quick && !damps_higher_modes(setup.problem))
    return;
  for (std::size_t i = 0, size = setup.dofs; i < size; ++i)
    scratch[i] =
        max(spread<Pack>(profile.shares[i]), own.sponge) * (values[i] + change[i] - own.values[i]);
  decay_into(change);
  for (unsigned int other = 0; other < setup.space.dim() && (has_sponge || !profile.is_quick);
       ++other)
    if (other != k && (directions >> other & 1U) != 0)
    {
      std::vector<Pack> &remembered = parts[other][block].values;
      for (std::size_t i = 0; i < remembered.size(); ++i)
        scratch[i] =
            max(spread<Pack>(profile.is_quick ? 0 : profile.shares[i]), own.sponge) * remembered[i];
      decay_into(remembered.data());
    }
}

/// For each direction k in turn, with q = values + change:
///
///     change += E (q_k + shares (q - q_k)),  q_k += E q_k,
///
/// where E(i, j) is the integral of (exp(-sigma dt) - 1) phi_i phi_j across the cell, and acts on
/// the lines of modes along k. Arrays are ordered by block, component and mode.
template <typename Pack>
void AbsorbingLayers<Pack>::damp(const BlockRun<Pack> &run, Pack *values, Pack *change,
                                 Pack *scratch)
{
  const std::size_t dofs = setup.dofs;

  for (std::size_t block = run.first; block < run.first + run.n_blocks;
       ++block, values += dofs, change += dofs)
    for (unsigned int k = 0; k < setup.space.dim(); ++k)
    {
      if ((run.layers >> k & 1U) == 0)
        continue;
      Pack *const own = parts[k][block].values.data();
      const Decay &decay = *parts[k][block].decay;
      damp_rest(k, block, run.layers, values, change, scratch);
      setup.record.lines[k].add_products(decay.data(), own, change, own, setup.space.n_components,
                                         setup.space.modes.size());
    }
}

/// Calls `visit(cell, first entry of its record, first of its values among the lanes)`.
template <typename Pack>
template <typename Self, typename Visitor>
void AbsorbingLayers<Pack>::for_each_part(Self &self, const Visitor &visit)
{
  const LinearSetup &setup = self.setup;
  for (int cell = 0; cell < static_cast<int>(setup.mesh().n_owned()); ++cell)
    for (unsigned int k = 0; k < setup.space.dim(); ++k)
      if (const int slot = self.blocks.grid.slots[cell];
          slot != BlockGrid::absent &&
          (setup.depth_in_layer(cell, 2 * k) > 0 || setup.depth_in_layer(cell, 2 * k + 1) > 0))
        visit(cell, k * setup.dofs,
              scalars(self.parts[k][slot / Pack::size].values.data()) + slot % Pack::size);
}

template <typename Pack>
CellRecords AbsorbingLayers<Pack>::save() const
{
  CellRecords records;
  for_each_part(*this,
                [&](const int cell, const std::size_t first, const Real<Pack> *values)
                {
                  std::vector<double> &record = records[cell];
                  record.resize(setup.space.dim() * setup.dofs);
                  for (std::size_t i = 0; i < setup.dofs; ++i)
                    record[first + i] = values[i * Pack::size];
                });
  return records;
}

template <typename Pack>
void AbsorbingLayers<Pack>::restore(const CellRecords &records)
{
  for_each_part(*this,
                [&](const int cell, const std::size_t first, Real<Pack> *values)
                {
                  const auto found = records.find(cell);
                  for (std::size_t i = 0; i < setup.dofs; ++i)
                    values[i * Pack::size] =
                        found == records.end() ? 0 : found->second.at(first + i);
                });
}

template class AbsorbingLayers<Vec>;
template class AbsorbingLayers<Singles>;
} // namespace ridg::internal
