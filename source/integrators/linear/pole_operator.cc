#include <ridg/integrators/linear/pole_operator.h>

#include <ridg/mesh/pole_cells.h>

namespace ridg::internal
{
template <typename Pack>
PoleOperator<Pack>::PoleOperator(const LinearSetup &setup, const BlockGrid &grid,
                                 const MaterialOperator<Pack> &material)
    : size(setup.space.poles ? setup.space.poles->size : 0), setup(setup), material(material)
{
  if (!setup.space.poles)
    return;
  const WaveForm &form = *setup.problem.wave_form;
  kernel.emplace(form, setup.space.modes.size());
  n_names = form.n_names();
  numbers.assign(grid.n_blocks, -1);
  for (const BlockGrid::Batch &batch : grid.batches)
    for (std::size_t block = batch.first_block;
         block < batch.first_block + batch.length && has_memory(setup.space, batch.first_cells[0]);
         ++block)
    {
      numbers[block] = static_cast<int>(n_blocks++);
      all_moduli.resize(n_blocks * n_names);
      for (unsigned int lane = 0; lane < Pack::size; ++lane)
        for (std::size_t name = 0; name < n_names; ++name)
          scalars(&all_moduli[(n_blocks - 1) * n_names + name])[lane] = static_cast<Real<Pack>>(
              setup.materials.moduli(form, batch.cell(block, lane)).values[name]);
    }
}

template <typename Pack>
Lanes<Pack, std::size_t> PoleOperator<Pack>::offsets(const BlockRun<Pack> &run,
                                                     const unsigned int block) const
{
  Lanes<Pack, std::size_t> result = run.cells(block);
  for (std::size_t &entry : result)
    entry = setup.space.poles->start(setup.space.poles->of_cells[entry]);
  return result;
}

template <typename Pack>
void PoleOperator<Pack>::load(const BlockRun<Pack> &run, const State &state, Pack *memory) const
{
  for (unsigned int block = 0; block < run.n_blocks; ++block)
    gather(state.data(), offsets(run, block), size, memory + block * size);
}

template <typename Pack>
void PoleOperator<Pack>::add_to(const BlockRun<Pack> &run, const Pack *change, State &state) const
{
  for (unsigned int block = 0; block < run.n_blocks; ++block)
    scatter(change + block * size, size, state.data(), offsets(run, block), true,
            (1U << run.batch->n_filled) - 1);
}

/// values += C residual, in a constant material.
template <typename Pack>
void PoleOperator<Pack>::add_stiffness(const Pack *moduli, const Pack *residual, Pack *values) const
{
  const std::size_t n = setup.space.modes.size();
  for (const auto &[row, column, multiples] : setup.problem.wave_form->entries)
  {
    if (multiples.values[Moduli::mobility] != 0)
      continue;
    const Pack factor = spread<Pack>(multiples.values[Moduli::normal]) * moduli[Moduli::normal] +
                        spread<Pack>(multiples.values[Moduli::shear]) * moduli[Moduli::shear];
    for (std::size_t i = 0; i < n; ++i)
      values[row * n + i] = fma(factor, residual[column * n + i], values[row * n + i]);
  }
}

template <typename Pack>
void PoleOperator<Pack>::advance(const BlockRun<Pack> &run, const Strided<const Pack> volumes,
                                 const double duration, const Pack *base, Pack *memory,
                                 Pack *values) const
{
  const Record &record = setup.record;
  const std::size_t n = setup.space.modes.size();
  const std::size_t dofs = setup.dofs;
  thread_local std::vector<Pack> arrays;
  arrays.resize(4 * dofs + kernel->scratch_size());
  Pack *const forces = arrays.data();
  Pack *const residual = forces + dofs;
  Pack *const scratch = residual + dofs;
  if (run.varies())
    std::fill_n(residual, dofs, spread<Pack>(0));
  for (unsigned int block = 0; block < run.n_blocks; ++block, memory += size, values += dofs)
  {
    for (std::size_t c = 0; c < kernel->n_forces; ++c)
      for (std::size_t i = 0, first = record.volume_starts[kernel->first_force + c]; i < n; ++i)
        forces[c * n + i] = volumes[block][first + record.volume_places[i]];
    const Pack *const moduli = &all_moduli[numbers[run.first + block] * n_names];
    kernel->advance(
        duration, forces, memory, base == nullptr ? base : base + block * size, memory,
        residual + kernel->first_force * n, scratch,
        [&](const unsigned int name, const std::size_t count, const Pack *currents, Pack *sums)
        {
          if (run.varies())
            return material.add_product(run.first + block, name, count, currents, sums);
          const Pack strength = moduli[name];
          for (std::size_t i = 0; i < count * n; ++i)
            sums[i] = fma(strength, currents[i], sums[i]);
        });
    if (run.varies())
      material.apply(run.first + block, residual, values, values, scratch);
    else
      add_stiffness(moduli, residual, values);
  }
}

template class PoleOperator<Vec>;
template class PoleOperator<Singles>;
} // namespace ridg::internal
