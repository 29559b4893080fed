#include <ridg/integrators/linear/islands.h>

#include <algorithm>

namespace ridg::internal
{
template <typename Pack>
Islands<Pack>::Islands(const BlockOperator<Pack> &all, CutOperator *elements,
                       const InflowMoments &inflow, const StencilPlan &plan)
    : all(all), blocks(all.setup, all.terms, inflow, plan.with_rim),
      stages(blocks, elements, all.setup.scheme.sub_step_order()), means(blocks.make_records())
{
  const LinearSetup &setup = all.setup;
  const Record &record = setup.record;
  const unsigned int n_hem_faces = setup.scheme.method == Method::RIDG ? 2 * setup.space.dim() : 0;
  for (std::size_t cell = 0; cell < all.grid.slots.size(); ++cell)
  {
    const int slot = all.grid.slots[cell];
    if (plan.with_rim[cell] == 0 || slot == BlockGrid::absent)
      continue;
    const std::size_t n_kept = kept.size();

    for (unsigned int face = 0; face < n_hem_faces; ++face)
      if (const int other = setup.mesh().neighbor(cell, face);
          other != Mesh::no_cell && plan.sub_stepped[other] != plan.sub_stepped[cell])
        for (unsigned int wave = 0; wave < setup.medium->n_waves[face]; ++wave)
          kept.push_back((slot / Pack::size * record.size() +
                          record.find({static_cast<int>(face), wave, {}})) *
                             Pack::size +
                         slot % Pack::size);
    if (plan.sub_stepped[cell] > 0 || kept.size() > n_kept)
      slots.push_back({blocks.grid.slots[cell], slot});
  }
  std::sort(slots.begin(), slots.end());
  kept_values.resize(kept.size());
}

template <typename Pack>
void Islands<Pack>::predict(const State &state, const double start, const double step_size,
                            const unsigned int n_sub_steps, Traffic &traffic)
{
  blocks.forcing.update(start, step_size);
  stages.predict(state, n_sub_steps, step_size, means, traffic);
}

template <typename Pack>
void Islands<Pack>::overwrite(Records<Pack> &all_means)
{
  Real<Pack> *const values = scalars(all.at(all_means, 0).data);
  for (std::size_t i = 0; i < kept.size(); ++i)
    kept_values[i] = values[kept[i]];
  const std::size_t size = std::size_t{all.setup.record.size()} * Pack::size;
  for (const auto [own, slot] : slots)
  {
    const Real<Pack> *const from =
        scalars(blocks.at(means, own / Pack::size).data) + own % Pack::size;
    Real<Pack> *const to = values + slot / Pack::size * size + slot % Pack::size;
    for (std::size_t i = 0; i < size; i += Pack::size)
      to[i] = from[i];
    if (!all.poles.acts_on(slot / Pack::size))
      continue;
    const Real<Pack> *const memory = scalars(blocks.memory(means, own / Pack::size));
    Real<Pack> *const target = scalars(all.memory(all_means, slot / Pack::size));
    for (std::size_t i = 0; i < all.poles.size * Pack::size; i += Pack::size)
      target[i + slot % Pack::size] = memory[i + own % Pack::size];
  }
  for (std::size_t i = 0; i < kept.size(); ++i)
    values[kept[i]] = kept_values[i];
}

template class Islands<Vec>;
template class Islands<Singles>;
} // namespace ridg::internal
