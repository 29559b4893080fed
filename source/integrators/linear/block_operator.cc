#include <ridg/integrators/linear/block_operator.h>

#include <ridg/mesh/pole_cells.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// The unknowns of a run: 20 KiB with AVX-512. More would spread the cost of its calls further, but
/// leave the first-level cache.
constexpr std::size_t vectors_per_run = 320;
/// Arrays up to this size come fast enough, and fetching them ahead would only cost.
constexpr std::size_t bytes_in_last_cache = 9000000;

/// Each Variation gets blocks of its own, with a memory and without.
BlockGrid make_grid(const LinearSetup &setup, const unsigned int width, const CellFlags &members,
                    std::vector<int> kinds, const std::vector<bool> &starts)
{
  kinds.resize(setup.mesh().n_owned(), BlockGrid::absent);
  for (std::size_t cell = 0; cell < kinds.size(); ++cell)
    if (kinds[cell] == BlockGrid::absent && (members.empty() || members[cell] > 0) &&
        !is_cut(setup.space, static_cast<int>(cell)))
      kinds[cell] = std::numeric_limits<int>::max() -
                    2 * (static_cast<int>(Variation::rough) -
                         static_cast<int>(setup.materials.variation(cell))) -
                    (has_memory(setup.space, cell) ? 1 : 0);
  return {setup.mesh(), width, kinds, starts};
}
} // namespace

/// What is needed only while the blocks are linked.
template <typename Pack>
struct BlockOperator<Pack>::Links
{
  const InflowMoments &inflow;
  const CellFlags &members;
  std::size_t shadow = 0; ///< of the present block, once it has one
  std::vector<Exchange::Item> to_send = {};
  std::vector<Exchange::Item> to_receive = {};
};

template <typename Pack>
std::size_t BlockOperator<Pack>::offset(const std::size_t slot, const unsigned int face,
                                        const unsigned int number) const
{
  return (1 + slot / Pack::size * record_size + setup.record.wave_start(face, number)) *
             Pack::size +
         slot % Pack::size;
}

/// Returns the slot that holds the waves which reach a cell's face.
template <typename Pack>
std::size_t BlockOperator<Pack>::link_face(const std::size_t slot, const int cell,
                                           const unsigned int face, BlockRun<Pack> &run,
                                           Links &links)
{
  const Mesh &mesh = setup.mesh();
  const int other = mesh.neighbor(cell, face);
  const bool meets_element = other != Mesh::no_cell && is_cut(setup.space, other);
  const bool is_member = other != Mesh::no_cell && !meets_element &&
                         (links.members.empty() || links.members[other] > 0);
  if (is_member && !mesh.is_ghost(other))
    return grid.slots[other];

  links.shadow = links.shadow > 0 ? links.shadow : n_records++;
  const std::size_t shadow_slot = links.shadow * Pack::size + slot % Pack::size;
  if (other == Mesh::no_cell && !mesh.ends_at(cell, face))
    feeds.push_back({offset(shadow_slot, opposite(face)), links.inflow.at(cell, face), face,
                     setup.material(cell)});
  else if (meets_element)
    to_elements[{cell, face}] = {offset(slot, face), offset(shadow_slot, opposite(face))};
  else if (!is_member)
    run.shadow = links.shadow;
  else
  {
    run.reads_ghosts = true;
    const auto list = [&](std::vector<Exchange::Item> &items, const int sender,
                          const std::size_t place, const unsigned int side)
    {
      for (unsigned int number = 0; number < setup.medium->n_waves[side]; ++number)
        items.push_back({mesh.ghost_owner(other),
                         (mesh.global_number(sender) * max_faces + side) * max_components + number,
                         offset(place, side, number)});
    };
    list(links.to_send, cell, slot, face);
    list(links.to_receive, other, shadow_slot, opposite(face));
  }
  return shadow_slot;
}

template <typename Pack>
BlockRun<Pack> BlockOperator<Pack>::link_block(const BlockGrid::Batch &batch,
                                               const std::size_t block, Links &links)
{
  BlockRun<Pack> run{
      &batch, block, 1, {}, 0, {}, {}, false, forcing.acts_on(block), poles.acts_on(block), 0};
  links.shadow = 0;
  const Lanes<Pack, std::size_t> cells = run.cells();
  Lanes<Pack, Surroundings> lanes{};
  for (unsigned int face = 0; face < max_faces; ++face)
  {
    run.pieces[face] = pieces.size();
    if (face >= 2 * setup.space.dim())
      continue;
    for (unsigned int lane = 0; lane < Pack::size; ++lane)
    {
      const int cell = static_cast<int>(cells[lane]);
      const int other = setup.mesh().neighbor(cell, face);
      const bool is_end =
          other != Mesh::no_cell && !links.members.empty() && links.members[other] == 0;
      lanes[lane][0] = setup.material(cell);
      if (setup.depth_in_layer(cell, face) > 0)
        run.layers |= 1U << face / 2;
      const Occupant beyond = lanes[lane][1 + face] =
          is_end ? occupant::cut : setup.beyond(cell, face);
      if (lane < batch.n_filled && beyond != lanes[lane][0])
        run.unshared_lanes[face] |= 1U << lane;
      if (lane >= batch.n_filled || !sends_waves(beyond))
        continue;
      const std::size_t start =
          offset(link_face(block * Pack::size + lane, cell, face, run, links), opposite(face)) -
          lane;
      auto piece = std::find_if(pieces.begin() + run.pieces[face], pieces.end(),
                                [&](const Piece &each) { return each.offset == start; });
      if (piece == pieces.end())
        piece = pieces.insert(piece, {start, 0, {}});
      piece->lanes |= 1U << lane;
    }
  }
  run.pieces.back() = pieces.size();
  for (auto piece = pieces.begin() + run.pieces[0]; piece != pieces.end(); ++piece)
    piece->mask = pack_mask<Pack>(piece->lanes);
  if (setup.materials.varies(cells[0]))
  {
    const std::vector<Pack> own = terms.factors(lanes);
    if (varying_factors.empty())
      varying_factors = large_array((grid.n_blocks - block) * own.size(), spread<Pack>(0));
    const auto first = varying_factors.end() - (grid.n_blocks - block) * own.size();
    std::copy(own.begin(), own.end(), first);
    run.factors = {&*first, own.size()};
    return run;
  }
  const auto [entry, is_new] = factors.try_emplace(lanes);
  if (is_new)
    entry->second = terms.factors(lanes);
  run.factors = {entry->second.data(), 0};
  return run;
}

template <typename Pack>
bool BlockOperator<Pack>::continues(const BlockRun<Pack> &run, const BlockRun<Pack> &next) const
{
  bool follows = run.batch == next.batch && run.factors[run.n_blocks] == next.factors.data &&
                 run.reads_ghosts == next.reads_ghosts && run.is_forced == next.is_forced &&
                 run.layers == next.layers &&
                 next.shadow == (run.shadow == 0 ? 0 : run.shadow + run.n_blocks) &&
                 (run.n_blocks + 1) * setup.dofs <= vectors_per_run;
  for (unsigned int face = 0; face <= max_faces; ++face)
    follows = follows && run.pieces[face] - run.pieces[0] == next.pieces[face] - next.pieces[0];
  return follows &&
         std::equal(pieces.begin() + run.pieces[0], pieces.begin() + run.pieces.back(),
                    pieces.begin() + next.pieces[0],
                    [&](const Piece &a, const Piece &b) {
                      return b.offset == a.offset + run.n_blocks * record_size * Pack::size &&
                             a.lanes == b.lanes;
                    });
}

template <typename Pack>
BlockOperator<Pack>::BlockOperator(const LinearSetup &setup, const BlockTerms<Pack> &terms,
                                   const InflowMoments &inflow, const CellFlags &members,
                                   std::vector<int> kinds, const std::vector<bool> &starts)
    : setup(setup), terms(terms),
      grid(make_grid(setup, Pack::size, members, std::move(kinds), starts)), forcing(setup, grid),
      material(setup, grid), poles(setup, grid, material), record_size(setup.record.size()),
      n_records(grid.n_blocks)
{
  Links links{inflow, members};
  for (const BlockGrid::Batch &batch : grid.batches)
    for (std::size_t block = batch.first_block; block < batch.first_block + batch.length; ++block)
      if (const BlockRun<Pack> next = link_block(batch, block, links);
          !runs.empty() && continues(runs.back(), next))
      {
        ++runs.back().n_blocks;
        pieces.resize(next.pieces[0]);
      }
      else
        runs.push_back(next);
  n_early_runs =
      std::stable_partition(runs.begin(), runs.end(),
                            [](const BlockRun<Pack> &run) { return !run.reads_ghosts; }) -
      runs.begin();
  exchange.emplace(setup.space.communicator(), setup.record.face_size, std::move(links.to_send),
                   std::move(links.to_receive), Pack::size);

  const std::size_t longest = std::max<std::size_t>(1, vectors_per_run / setup.dofs);
  BlockWorker<Pack> worker;
  worker.values.fill(std::vector<Pack>(longest * setup.dofs, spread<Pack>(0)));
  worker.incoming.resize(longest * record_size + setup.record.face_size);
  workers.assign(useful_threads(grid.n_blocks * Pack::size * setup.dofs), worker);
}

template <typename Pack>
void BlockOperator<Pack>::write_record(const BlockRun<Pack> &run, const Pack *values,
                                       Records<Pack> &volumes, Records<Pack> &waves,
                                       BlockWorker<Pack> &worker) const
{
  Pack *const spare = &worker.incoming[worker.incoming.size() - setup.record.face_size];
  terms.write_waves(run.factors, {values, setup.dofs}, run.n_blocks, false, at(waves, run.first),
                    spare, worker.ahead);
  if (run.shadow > 0)
    terms.write_waves(run.factors, {values, setup.dofs}, run.n_blocks, true, at(waves, run.shadow),
                      spare, worker.ahead);
  for (unsigned int block = 0; block < run.n_blocks; ++block, values += setup.dofs)
  {
    Real<Pack> *target = scalars(at(volumes, run.first)[block]);
    for (const unsigned int source : setup.record.volume_sources)
      Pack::load_aligned(scalars(values + source))
          .store_aligned(std::exchange(target, target + Pack::size));
  }
}

template <typename Pack>
Incoming<Pack> BlockOperator<Pack>::incoming(const BlockRun<Pack> &run, const Records<Pack> &waves,
                                             BlockWorker<Pack> &worker) const
{
  Incoming<Pack> result;
  const Real<Pack> *const all = scalars(waves.data());
  const std::size_t stride = record_size * Pack::size;
  Real<Pack> *free = scalars(worker.incoming.data());
  for (unsigned int face = 0; face < 2 * setup.space.dim(); ++face)
  {
    const Piece *const first = pieces.data() + run.pieces[face];
    const Piece *const end = pieces.data() + run.pieces[face + 1];
    // What the other lanes read has a factor of zero.
    if (end - first <= 1)
    {
      result[face] = first == end ? Strided<const Real<Pack>>{scalars(terms.zeros.data()), 0}
                                  : Strided<const Real<Pack>>{all + first->offset, stride};
      continue;
    }
    const std::size_t size =
        std::size_t{setup.medium->n_waves[opposite(face)]} * setup.record.face_size * Pack::size;
    result[face] = {all + first->offset, stride};
    for (const Piece *piece = first + 1; piece != end; ++piece)
    {
      const std::size_t start = piece->offset;
      const PackMask<Pack> lanes = piece->mask;
      for (std::size_t block = 0; block < run.n_blocks; ++block)
      {
        const Real<Pack> *const so_far = result[face][block];
        for (std::size_t i = 0; i < size; i += Pack::size)
          select(lanes, Pack::load_unaligned(all + start + block * stride + i),
                 Pack::load_unaligned(so_far + i))
              .store_aligned(free + block * size + i);
      }
      result[face] = {free, size};
    }
    free += run.n_blocks * size;
  }
  return result;
}

template <typename Pack>
void BlockOperator<Pack>::look_ahead(const BlockRun<Pack> &run, const Records<Pack> &volumes,
                                     const Records<Pack> &waves, const std::vector<Pack> &bases,
                                     BlockWorker<Pack> &worker) const
{
  Prefetcher &ahead = worker.ahead;
  ahead.clear();
  if (&run == &runs.back())
    return;
  const BlockRun<Pack> &next = *(&run + 1);
  // The products read the weights in an order that the processor cannot foresee.
  if (next.varies())
    material.list_weights(next.first, next.n_blocks, ahead);
  const auto add = [&](const void *first, const std::size_t n_packs)
  { ahead.add(first, n_packs * sizeof(Pack)); };
  if ((bases.size() + volumes.size() + waves.size()) * sizeof(Pack) > bytes_in_last_cache)
  {
    const std::size_t n_volumes = setup.record.volume_starts.back();
    add(&bases[next.first * setup.dofs], next.n_blocks * setup.dofs);
    add(next.factors.data, next.n_blocks * next.factors.stride);
    for (std::size_t block = 0; block < next.n_blocks; ++block)
    {
      add(of(volumes, next)[block], n_volumes);
      add(of(waves, next)[block] + n_volumes, record_size - n_volumes);
      // The neighbours along x are the blocks beside it.
      for (unsigned int face = 2; face < 2 * setup.space.dim(); ++face)
        for (std::size_t piece = next.pieces[face]; piece < next.pieces[face + 1]; ++piece)
          add(scalars(waves.data() + block * record_size) + pieces[piece].offset,
              setup.medium->n_waves[opposite(face)] * setup.record.face_size);
    }
  }
  ahead.divide(terms.n_passes());
}

template <typename Pack>
void BlockOperator<Pack>::add_change(const BlockRun<Pack> &run, const Records<Pack> &volumes,
                                     const Records<Pack> &waves, const Incoming<Pack> &incoming,
                                     const double duration,
                                     const std::pair<unsigned int, unsigned int> directions,
                                     const Pack *base, Pack *result,
                                     BlockWorker<Pack> &worker) const
{
  const std::size_t dofs = setup.dofs;
  const Strided<Pack> residuals{run.varies() ? worker.values[3].data() : nullptr, dofs};
  terms.add_change(run.factors, of(volumes, run), of(waves, run), incoming, run.n_blocks,
                   setup.courant(duration), directions, {base, dofs}, {result, dofs}, residuals,
                   worker.ahead);
  if (!run.varies())
    return;
  const bool is_damped = directions.first == 0 && setup.problem.wave_form->is_damped(0);
  for (unsigned int block = 0; block < run.n_blocks; ++block)
  {
    if (is_damped)
    {
      for (std::size_t i = 0; i < setup.record.volume_sources.size(); ++i)
        worker.values[4][setup.record.volume_sources[i]] = of(volumes, run)[block][i];
      material.subtract_loss(run.first + block, duration, worker.values[4].data(), residuals[block],
                             worker.values[5].data());
    }
    material.apply(run.first + block, residuals[block],
                   base == nullptr ? base : base + block * dofs, result + block * dofs,
                   worker.values[5].data());
  }
}

template <typename Pack>
void BlockOperator<Pack>::apply_material(const std::size_t block, Pack *values,
                                         BlockWorker<Pack> &worker) const
{
  copy_packs(values, setup.dofs, worker.values[3].data());
  material.apply(block, worker.values[3].data(), nullptr, values, worker.values[5].data());
}

template <typename Pack>
void BlockOperator<Pack>::add_local_change(const BlockRun<Pack> &run,
                                           const std::vector<ModalLines> &lines, const Pack *values,
                                           const double duration, Pack *result,
                                           BlockWorker<Pack> &worker) const
{
  const std::size_t dofs = setup.dofs;
  if (!run.varies())
    return terms.add_local_change(run.factors.data, lines, {values, dofs}, run.n_blocks,
                                  setup.courant(duration), {result, dofs});
  for (unsigned int block = 0; block < run.n_blocks; ++block, values += dofs, result += dofs)
  {
    terms.add_local_change(run.factors[block], lines, {values, dofs}, 1, setup.courant(duration),
                           {result, dofs});
    if (setup.problem.wave_form->is_damped(0))
      material.subtract_loss(run.first + block, duration, values, result, worker.values[5].data());
    apply_material(run.first + block, result, worker);
  }
}

/// Each entering wave is the sum over variables c and modes i in time of wave(c) time_weights[i]
/// moments[c][i], for each mode of the face. In the moments, time takes the place of the normal.
template <typename Pack>
void BlockOperator<Pack>::feed(Records<Pack> &waves, const std::vector<double> &time_weights) const
{
  const Modes &modes = setup.space.modes;
  for (const auto &[start, moments, face, inside] : feeds)
    for (unsigned int number = 0; number < setup.medium->n_waves[opposite(face)]; ++number)
    {
      Real<Pack> *const wave =
          scalars(waves.data()) + start + number * setup.record.face_size * Pack::size;
      for (unsigned int i = 0; i < setup.record.face_size; ++i)
        wave[i * Pack::size] = 0;
      for (unsigned int c = 0; c < setup.space.n_components; ++c)
        if (const double weight = setup.medium->wave(opposite(face), inside, number, c);
            weight != 0)
          setup.record.lines[face / 2].template add_contraction<Pack>(
              weight, time_weights, moments + c * modes.size(), wave);
    }
}

template class BlockOperator<Vec>;
template class BlockOperator<Singles>;
} // namespace ridg::internal
