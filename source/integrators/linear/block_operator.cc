#include <ridg/integrators/linear/block_operator.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// The unknowns of a run: 20 KiB with AVX-512. More would spread the cost of its calls further, but
/// leave the first-level cache.
constexpr std::size_t vectors_per_run = 320;

/// Smooth materials get blocks of their own.
BlockGrid make_grid(const LinearSetup &setup, const CellFlags &members, std::vector<int> kinds,
                    const std::vector<bool> &starts)
{
  kinds.resize(setup.mesh().n_owned(), BlockGrid::absent);
  for (std::size_t cell = 0; cell < kinds.size(); ++cell)
    if (kinds[cell] == BlockGrid::absent && (members.empty() || members[cell] > 0) &&
        !is_cut(setup.space, static_cast<int>(cell)))
      kinds[cell] = std::numeric_limits<int>::max() -
                    (setup.materials.is_smooth(static_cast<int>(cell)) ? 0 : 1);
  return {setup.mesh(), kinds, starts};
}
} // namespace

/// What is needed only while the blocks are linked.
struct BlockOperator::Links
{
  const InflowMoments &inflow;
  const CellFlags &members;
  std::size_t shadow = 0; ///< of the present block, once it has one
  std::vector<Exchange::Item> to_send = {};
  std::vector<Exchange::Item> to_receive = {};
};

std::size_t BlockOperator::offset(const std::size_t slot, const unsigned int face,
                                  const unsigned int number) const
{
  return (1 + slot / n_lanes * record_size + setup.record.wave_start(face, number)) * n_lanes +
         slot % n_lanes;
}

/// Returns the slot that holds the waves which reach a cell's face.
std::size_t BlockOperator::link_face(const std::size_t slot, const int cell,
                                     const unsigned int face, Run &run, Links &links)
{
  const Mesh &mesh = setup.mesh();
  const int other = mesh.neighbor(cell, face);
  const bool meets_element = other != Mesh::no_cell && is_cut(setup.space, other);
  const bool is_member = other != Mesh::no_cell && !meets_element &&
                         (links.members.empty() || links.members[other] > 0);
  if (is_member && !mesh.is_ghost(other))
    return grid.slots[other];

  links.shadow = links.shadow > 0 ? links.shadow : n_records++;
  const std::size_t shadow_slot = links.shadow * n_lanes + slot % n_lanes;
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

BlockOperator::Run BlockOperator::link_block(const BlockGrid::Batch &batch, const std::size_t block,
                                             Links &links)
{
  Run run{&batch,
          block,
          1,
          nullptr,
          0,
          {},
          {},
          false,
          forcing.acts_on(block),
          setup.materials.is_smooth(static_cast<int>(batch.first_cells[0])),
          0};
  links.shadow = 0;
  const Offsets cells = batch.cells(block);
  if (run.is_smooth)
    nodal_moduli[block] = smooth.sample(batch.patch(setup.mesh(), block));
  PerLane<BlockTerms::Surroundings> lanes{};
  for (unsigned int face = 0; face < max_faces; ++face)
  {
    run.pieces[face] = pieces.size();
    if (face >= 2 * setup.space.dim())
      continue;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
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
          offset(link_face(block * n_lanes + lane, cell, face, run, links), opposite(face)) - lane;
      auto piece = std::find_if(pieces.begin() + run.pieces[face], pieces.end(),
                                [&](const Piece &each) { return each.offset == start; });
      if (piece == pieces.end())
        piece = pieces.insert(piece, {start, no_lanes()});
      piece->lanes = piece->lanes | lane_mask(1U << lane);
    }
  }
  run.pieces.back() = pieces.size();
  const auto [entry, is_new] = factors.try_emplace(lanes);
  if (is_new)
    entry->second = terms.factors(lanes);
  run.factors = entry->second.data();
  return run;
}

bool BlockOperator::continues(const Run &run, const Run &next) const
{
  bool follows = run.batch == next.batch && run.factors == next.factors &&
                 run.reads_ghosts == next.reads_ghosts && run.is_forced == next.is_forced &&
                 run.layers == next.layers && !run.is_smooth &&
                 next.shadow == (run.shadow == 0 ? 0 : run.shadow + run.n_blocks) &&
                 (run.n_blocks + 1) * setup.dofs <= vectors_per_run;
  for (unsigned int face = 0; face <= max_faces; ++face)
    follows = follows && run.pieces[face] - run.pieces[0] == next.pieces[face] - next.pieces[0];
  return follows &&
         std::equal(pieces.begin() + run.pieces[0], pieces.begin() + run.pieces.back(),
                    pieces.begin() + next.pieces[0],
                    [&](const Piece &a, const Piece &b)
                    {
                      return b.offset == a.offset + run.n_blocks * record_size * n_lanes &&
                             all(a.lanes | !b.lanes) && all(b.lanes | !a.lanes);
                    });
}

BlockOperator::BlockOperator(const LinearSetup &setup, const BlockTerms &terms,
                             const InflowMoments &inflow, const CellFlags &members,
                             std::vector<int> kinds, const std::vector<bool> &starts)
    : setup(setup), terms(terms), grid(make_grid(setup, members, std::move(kinds), starts)),
      forcing(setup, grid), record_size(setup.record.size()), n_records(grid.n_blocks),
      smooth(setup), nodal_moduli(setup.problem.has_materials() ? grid.n_blocks : 0)
{
  Links links{inflow, members};
  for (const BlockGrid::Batch &batch : grid.batches)
    for (std::size_t block = batch.first_block; block < batch.first_block + batch.length; ++block)
      if (const Run next = link_block(batch, block, links);
          !runs.empty() && continues(runs.back(), next))
      {
        ++runs.back().n_blocks;
        pieces.resize(next.pieces[0]);
      }
      else
        runs.push_back(next);
  n_early_runs = std::stable_partition(runs.begin(), runs.end(),
                                       [](const Run &run) { return !run.reads_ghosts; }) -
                 runs.begin();
  exchange.emplace(setup.space.communicator(), setup.record.face_size, std::move(links.to_send),
                   std::move(links.to_receive), n_lanes);

  const std::size_t longest = std::max<std::size_t>(1, vectors_per_run / setup.dofs);
  Worker worker;
  worker.values.fill(std::vector<Vec>(longest * setup.dofs, Vec(0.0)));
  worker.incoming.resize(longest * record_size + setup.record.face_size);
  workers.assign(useful_threads(grid.n_blocks * n_lanes * setup.dofs), worker);
}

void BlockOperator::write_record(const Run &run, const Vec *values, Records &volumes,
                                 Records &waves, Worker &worker) const
{
  Vec *const spare = &worker.incoming[worker.incoming.size() - setup.record.face_size];
  terms.write_waves(run.factors, {values, setup.dofs}, run.n_blocks, false, at(waves, run.first),
                    spare);
  if (run.shadow > 0)
    terms.write_waves(run.factors, {values, setup.dofs}, run.n_blocks, true, at(waves, run.shadow),
                      spare);
  for (unsigned int block = 0; block < run.n_blocks; ++block, values += setup.dofs)
  {
    double *target = as_doubles(at(volumes, run.first)[block]);
    for (const unsigned int source : setup.record.volume_sources)
      Vec::load_aligned(as_doubles(values + source))
          .store_aligned(std::exchange(target, target + n_lanes));
  }
}

BlockTerms::Incoming BlockOperator::incoming(const Run &run, const Records &waves,
                                             Worker &worker) const
{
  BlockTerms::Incoming result;
  const double *const all = as_doubles(waves.data());
  const std::size_t stride = record_size * n_lanes;
  double *free = as_doubles(worker.incoming.data());
  for (unsigned int face = 0; face < 2 * setup.space.dim(); ++face)
  {
    const Piece *const first = pieces.data() + run.pieces[face];
    const Piece *const end = pieces.data() + run.pieces[face + 1];
    // What the other lanes read has a factor of zero.
    if (end - first <= 1)
    {
      result[face] = first == end ? Strided<const double>{as_doubles(terms.zeros.data()), 0}
                                  : Strided<const double>{all + first->offset, stride};
      continue;
    }
    const std::size_t size =
        std::size_t{setup.medium->n_waves[opposite(face)]} * setup.record.face_size * n_lanes;
    result[face] = {all + first->offset, stride};
    for (const Piece *piece = first + 1; piece != end; ++piece)
    {
      const auto [start, lanes] = *piece;
      for (std::size_t block = 0; block < run.n_blocks; ++block)
      {
        const double *const so_far = result[face][block];
        for (std::size_t i = 0; i < size; i += n_lanes)
          select(lanes, Vec::load_unaligned(all + start + block * stride + i),
                 Vec::load_unaligned(so_far + i))
              .store_aligned(free + block * size + i);
      }
      result[face] = {free, size};
    }
    free += run.n_blocks * size;
  }
  return result;
}

void BlockOperator::add_change(const Run &run, const Records &volumes, const Records &waves,
                               const BlockTerms::Incoming &incoming, const double duration,
                               const std::pair<unsigned int, unsigned int> directions,
                               const Vec *base, Vec *result, Worker &worker) const
{
  Vec *const change = run.is_smooth ? worker.values[3].data() : result;
  terms.add_change(run.factors, of(volumes, run), of(waves, run), incoming, run.n_blocks,
                   setup.courant(duration), directions,
                   {run.is_smooth ? nullptr : base, setup.dofs}, {change, setup.dofs});
  if (!run.is_smooth)
    return;
  const bool is_damped = directions.first == 0 && setup.problem.wave_form->is_damped(0);
  if (is_damped)
    for (std::size_t i = 0; i < setup.record.volume_sources.size(); ++i)
      worker.values[4][setup.record.volume_sources[i]] = of(volumes, run).data[i];
  smooth.apply(nodal_moduli[run.first].data(), change,
               is_damped ? worker.values[4].data() : nullptr, duration, worker.nodes);
  for (std::size_t i = 0; i < setup.dofs; ++i)
    result[i] = base == nullptr ? change[i] : base[i] + change[i];
}

void BlockOperator::add_local_change(const Run &run, const std::vector<ModalLines> &lines,
                                     const Vec *values, const double duration, Vec *result,
                                     Worker &worker) const
{
  terms.add_local_change(run.factors, lines, {values, setup.dofs}, run.n_blocks,
                         setup.courant(duration), {result, setup.dofs});
  if (run.is_smooth)
    smooth.apply(nodal_moduli[run.first].data(), result,
                 setup.problem.wave_form->is_damped(0) ? values : nullptr, duration, worker.nodes);
}

/// Each entering wave is the sum over variables c and modes i in time of wave(c) time_weights[i]
/// moments[c][i], for each mode of the face. In the moments, time takes the place of the normal.
void BlockOperator::feed(Records &waves, const std::vector<double> &time_weights) const
{
  const Modes &modes = setup.space.modes;
  for (const auto &[start, moments, face, material] : feeds)
    for (unsigned int number = 0; number < setup.medium->n_waves[opposite(face)]; ++number)
    {
      double *const wave =
          as_doubles(waves.data()) + start + number * setup.record.face_size * n_lanes;
      for (unsigned int i = 0; i < setup.record.face_size; ++i)
        wave[i * n_lanes] = 0;
      for (unsigned int c = 0; c < setup.space.n_components; ++c)
        if (const double weight = setup.medium->wave(opposite(face), material, number, c);
            weight != 0)
          setup.record.lines[face / 2].add_contraction(weight, time_weights,
                                                       moments + c * modes.size(), wave);
    }
}
} // namespace ridg::internal
