#include <ridg/integrators/linear/stencil_predictor.h>

#include <ridg/integrators/linear/gather_rows.h>
#include <ridg/mesh/pole_cells.h>

#include <algorithm>
#include <mutex>

namespace ridg::internal
{
namespace
{
/// The buffer of a stretch should stay in the second-level cache, and for small cells in the first:
/// 3 * 320 vectors are 60 KiB with AVX-512. A stretch reads two columns more than it has blocks, so
/// it takes at least 9. No pencil has more than 48.
unsigned int blocks_per_stretch(const LinearSetup &setup, const std::size_t dofs)
{
  const std::size_t column =
      power(setup.space.n_components == 1 ? 2 : 3, setup.space.dim() - 1) * dofs;
  return FoldedProduct<Vec>::blocks_at_once * std::clamp<std::size_t>(320 / column, 3, 16);
}

/// In the order of the cells, so that neighbours along x stay so.
std::vector<int> slots_of(const CellFlags &flags)
{
  std::vector<int> slots;
  int count = 0;
  for (const double flag : flags)
    slots.push_back(flag > 0 ? count++ : -1);
  return slots;
}

std::vector<unsigned int> rows_of(const Stencil &stencil, const unsigned int dim)
{
  const bool is_folded = stencil.is_folded(1) || stencil.is_folded(2);
  std::vector<unsigned int> rows;
  for_each_index(with(cube(dim, 3), 0, 1),
                 [&](Index row)
                 {
                   if (stencil.is_folded(2) && !stencil.is_folded(1))
                     std::swap(row[1], row[2]);
                   if (is_folded || stencil.reads(with(row, 0, 0)) ||
                       stencil.reads(with(row, 0, 1)) || stencil.reads(with(row, 0, 2)))
                     rows.push_back(row[1] + 3 * row[2]);
                 });
  return rows;
}
} // namespace

template <typename Pack>
typename StencilPredictor<Pack>::SourceTable
StencilPredictor<Pack>::find_sources(const BlockGrid::Batch &batch, Neighborhood &region,
                                     const InflowMoments &inflow, ImageNumbers &numbers)
{
  const std::vector<unsigned int> &read_rows = rows[batch.kind];
  SourceTable table(batch.length + 2, std::vector<Lanes<Pack, std::uint32_t>>(read_rows.size()));
  std::vector<std::vector<Neighborhood::Source>> found(
      read_rows.size(), std::vector<Neighborhood::Source>(table.size()));
  for (unsigned int lane = 0; lane < Pack::size; ++lane)
  {
    for (unsigned int i = 0; i < batch.length + 2; i += 3)
    {
      const unsigned int first = std::min(i, batch.length - 1);
      region.look_at(static_cast<int>(batch.first_cells[lane] + first));
      for (std::size_t r = 0; r < read_rows.size(); ++r)
        std::copy_n(&region.sources[3 * read_rows[r]], 3, &found[r][first]);
    }
    // Row by row, the images come to lie one after the other.
    for (std::size_t r = 0; r < read_rows.size(); ++r)
      for (unsigned int column = 0; column < table.size(); ++column)
      {
        const auto [cell, face, mirrors] = found[r][column];
        std::uint32_t &entry = table[column][r][lane];
        if (cell == Mesh::no_cell || found[r][column].is_plain())
        {
          entry = cell != Mesh::no_cell
                      ? cell
                      : batch.first_cells[lane] + std::clamp(column, 1U, batch.length) - 1;
          continue;
        }
        const auto [number, is_new] =
            numbers.try_emplace({cell, face, mirrors}, setup.mesh().n_local() + images.size());
        entry = number->second;
        if (signs.count(mirrors) == 0)
          signs[mirrors] = region.signs(mirrors, has_poles);
        if (is_new)
          images.push_back(
              {face < 0 ? nullptr : inflow.at(cell, face), cell, signs[mirrors].data()});
      }
  }
  return table;
}

template <typename Pack>
void StencilPredictor<Pack>::add_stretch(const BlockGrid::Batch &batch, const unsigned int first,
                                         const unsigned int n_blocks, const SourceTable &table)
{
  const std::uint32_t n_local = setup.mesh().n_local();
  const auto is_read = [&](const int x)
  {
    return std::any_of(rows[batch.kind].begin(), rows[batch.kind].end(),
                       [&](const int row) {
                         return plan.stencils[batch.kind].reads({x, row % 3, row / 3});
                       });
  };
  Stretch &stretch =
      stretches.emplace_back(Stretch{batch.kind, batch.first_block + first, n_blocks, {}, false});
  const unsigned int begin = is_read(0) ? 0 : 1;
  const unsigned int end = n_blocks + (is_read(2) ? 2 : 1);
  for (unsigned int column = begin; column < end; ++column)
  {
    const std::vector<Lanes<Pack, std::uint32_t>> &own = table[first + column];
    bool follows = !stretch.segments.empty();
    for (std::size_t r = 0; r < own.size(); ++r)
      for (unsigned int lane = 0; lane < Pack::size; ++lane)
      {
        const std::uint32_t source = own[r][lane];
        follows = follows && source == table[first + column - 1][r][lane] + 1 && source != n_local;
        stretch.reads_ghosts =
            stretch.reads_ghosts ||
            setup.mesh().is_ghost(source < n_local ? static_cast<int>(source)
                                                   : images[source - n_local].cell);
      }
    if (!follows)
    {
      stretch.segments.push_back({column, 0, sources.size()});
      sources.insert(sources.end(), own.begin(), own.end());
    }
    ++stretch.segments.back().n_columns;
  }
}

template <typename Pack>
StencilPredictor<Pack>::StencilPredictor(const BlockOperator<Pack> &blocks, const StencilPlan &plan,
                                         const InflowMoments &inflow, const bool has_poles)
    : blocks(blocks), setup(blocks.setup), plan(plan), has_poles(has_poles),
      dofs(setup.dofs + (has_poles ? setup.space.poles->size : 0)),
      slots(has_poles ? slots_of(setup.with_poles->has_memory) : std::vector<int>()),
      joined(dofs * (slots.size() - std::count(slots.begin(), slots.end(), -1))),
      longest_stretch(blocks_per_stretch(setup, dofs)),
      // An odd stride spreads the rows over the cache's sets.
      row_stride(((longest_stretch + 2) * dofs + Pack::size) | 1U),
      exchange(has_poles ? Exchange::of_cells(setup.mesh(), dofs, slots)
                         : Exchange::of_cells(setup.mesh(), dofs)),
      buffers(setup.n_workers,
              std::vector<Pack>(power(3, setup.space.dim() - 1) * row_stride, spread<Pack>(0)))
{
  for (const Stencil &stencil : plan.stencils)
    rows.push_back(rows_of(stencil, setup.space.dim()));
  Neighborhood region(setup);
  ImageNumbers numbers;
  for (BlockGrid::Batch batch : blocks.grid.batches)
  {
    if (batch.kind >= 2 * static_cast<int>(rows.size()))
      continue;
    batch.kind %= static_cast<int>(rows.size());
    if (plan.has_poles[batch.kind] != has_poles)
      continue;
    const SourceTable table = find_sources(batch, region, inflow, numbers);
    for (unsigned int first = 0; first < batch.length; first += longest_stretch)
      add_stretch(batch, first, std::min(longest_stretch, batch.length - first), table);
  }
  n_early_stretches =
      std::stable_partition(stretches.begin(), stretches.end(),
                            [](const Stretch &stretch) { return !stretch.reads_ghosts; }) -
      stretches.begin();
  image_values.resize(images.size() * dofs);
}

template <typename Pack>
void StencilPredictor<Pack>::prepare(const double step_size, const ProgressCallback &progress)
{
  double total = 0;
  for (const StencilPlan::Family &family : plan.families)
    total += family.has_poles == has_poles ? family.solved.setup_work() : 0;
  double done = 0;
  std::mutex turn;
  const auto report = [&](const double work)
  {
    const std::lock_guard lock(turn);
    if (progress)
      progress((done += work) / total);
  };
  products.clear();
  prepared_step = 0;
  setup.space.communicator().together(
      [&]
      {
        std::size_t first = 0;
        for (const StencilPlan::Family &family : plan.families)
        {
          const std::size_t begin = std::exchange(first, family.end);
          if (family.has_poles != has_poles)
            continue;
          const std::vector<Matrix> weights = family.solved.solve(setup.courant(step_size), report);
          for (std::size_t kind = begin; kind < family.end; ++kind)
            products.emplace(kind, plan.stencils[kind].template product<Pack>(weights, row_stride));
        }
      });
  prepared_step = step_size;
}

template <typename Pack>
void StencilPredictor<Pack>::fill_images(const State &state, const bool of_ghosts)
{
  parallel_for(images.size(), useful_threads(image_values.size()),
               [&](const std::size_t i, unsigned int /*worker*/)
               {
                 if (setup.mesh().is_ghost(images[i].cell) != of_ghosts)
                   return;
                 const double *const original = images[i].inflow != nullptr
                                                    ? images[i].inflow
                                                    : address(images[i].cell, state);
                 std::transform(original, original + dofs, images[i].signs, &image_values[i * dofs],
                                std::multiplies<>());
               });
}

template <typename Pack>
const double *StencilPredictor<Pack>::address(const std::size_t source, const State &state) const
{
  const std::size_t n_local = setup.mesh().n_local();
  return source < n_local ? &state[(has_poles ? slots[source] : source) * dofs]
                          : &image_values[(source - n_local) * dofs];
}

template <typename Pack>
void StencilPredictor<Pack>::list_reads(const Stretch &stretch, const State &state,
                                        Prefetcher &ahead) const
{
  const Segment &longest = *std::max_element(stretch.segments.begin(), stretch.segments.end(),
                                             [](const Segment &a, const Segment &b)
                                             { return a.n_columns < b.n_columns; });
  const std::vector<unsigned int> &read_rows = rows[stretch.kind];
  // But for its last row along y, a lane mostly reads what the lane before does.
  for (std::size_t r = 0; r < read_rows.size(); ++r)
  {
    const unsigned int n_new_lanes = read_rows[r] % 3 == read_rows.back() % 3 ? Pack::size : 1;
    for (unsigned int lane = 0; lane < n_new_lanes; ++lane)
      ahead.add(address(sources[longest.first_source + r][lane], state),
                longest.n_columns * dofs * sizeof(double));
  }
}

template <typename Pack>
void StencilPredictor<Pack>::read(const Stretch &stretch, const State &state, Pack *buffer) const
{
  const std::vector<unsigned int> &read_rows = rows[stretch.kind];
  const Stencil &stencil = plan.stencils[stretch.kind];
  const unsigned int n_folds = (stencil.is_folded(1) ? 1 : 0) + (stencil.is_folded(2) ? 1 : 0);
  const auto gather_rows =
      std::array{gather_plain<Pack>, gather_folded<1, Pack>, gather_folded<2, Pack>}[n_folds];
  for (const auto &[first_column, n_columns, first_source] : stretch.segments)
  {
    std::array<Lanes<Pack, const double *>, 9> starts;
    std::array<Pack *, 9> targets;
    for (std::size_t r = 0; r < read_rows.size(); ++r)
    {
      targets[r] = buffer + read_rows[r] * row_stride + first_column * dofs;
      for (unsigned int lane = 0; lane < Pack::size; ++lane)
        starts[r][lane] = address(sources[first_source + r][lane], state);
    }
    for (std::size_t r = 0; r < read_rows.size(); r += power(3, n_folds))
      gather_rows(&starts[r], n_columns * dofs, &targets[r]);
  }
}

template <typename Pack>
void StencilPredictor<Pack>::join(const State &state)
{
  const PoleCells &poles = *setup.space.poles;
  const std::size_t chunk = 256;
  parallel_for((poles.n_cells + chunk - 1) / chunk, buffers.size(),
               [&](const std::size_t i, unsigned int /*worker*/)
               {
                 for (std::size_t slot = i * chunk; slot < std::min(poles.n_cells, (i + 1) * chunk);
                      ++slot)
                   std::copy_n(&state[poles.start(slot)], poles.size,
                               std::copy_n(&state[poles.holders[slot].unknowns], setup.dofs,
                                           &joined[slot * dofs]));
               });
}

/// A record with poles has the moments of their memory between those of the cell and of its faces.
template <typename Pack>
void StencilPredictor<Pack>::apply(const Stretch &stretch, Pack *buffer, Records<Pack> &means,
                                   Prefetcher &ahead) const
{
  const FoldedProduct<Pack> &product = products.at(stretch.kind);
  if (!has_poles)
    return product.apply(buffer, stretch.n_blocks, blocks.at(means, stretch.first_block), ahead);
  const Record &record = setup.with_poles->record;
  thread_local std::vector<Pack> results;
  results.resize(std::size_t{longest_stretch} * record.size());
  product.apply(buffer, stretch.n_blocks, {results.data(), record.size()}, ahead);
  const std::size_t n_volumes = setup.record.volume_starts.back();
  const std::size_t end = record.volume_starts.back();
  for (std::size_t block = 0; block < stretch.n_blocks; ++block)
  {
    const Pack *const own = &results[block * record.size()];
    Pack *const target = blocks.at(means, stretch.first_block + block).data;
    copy_packs(own, n_volumes, target);
    copy_packs(own + end, record.size() - end, target + n_volumes);
    Pack *const memory = blocks.memory(means, stretch.first_block + block);
    for (std::size_t i = n_volumes; i < end; ++i)
      memory[record.volume_sources[i] - setup.dofs] = own[i];
  }
}

template <typename Pack>
void StencilPredictor<Pack>::predict(State &given, Records<Pack> &means, Traffic &traffic)
{
  if (has_poles)
    join(given);
  State &state = has_poles ? joined : given;
  const auto take = [&](const std::size_t begin, const std::size_t end)
  {
    parallel_for(end - begin, buffers.size(),
                 [&](const std::size_t i, const unsigned int worker)
                 {
                   const WithoutSubnormals<Pack> guard;
                   const Stretch &stretch = stretches[begin + i];
                   read(stretch, state, buffers[worker].data());
                   Prefetcher ahead;
                   if (begin + i + 1 < end && state.size() > values_in_cache)
                   {
                     list_reads(stretches[begin + i + 1], state, ahead);
                     ahead.add(blocks.at(means, stretches[begin + i + 1].first_block).data,
                               stretches[begin + i + 1].n_blocks * setup.record.size() *
                                   sizeof(Pack));
                   }
                   apply(stretch, buffers[worker].data(), means, ahead);
                 });
  };
  exchange.start(state.data(), traffic);
  fill_images(state, false);
  take(0, n_early_stretches);
  exchange.finish(state.data());
  if (n_early_stretches == stretches.size())
    return;
  fill_images(state, true);
  take(n_early_stretches, stretches.size());
}

template class StencilPredictor<Vec>;
template class StencilPredictor<Singles>;
} // namespace ridg::internal
