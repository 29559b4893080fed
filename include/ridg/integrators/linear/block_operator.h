#pragma once

#include <ridg/base/large_arrays.h>
#include <ridg/base/threads.h>
#include <ridg/integrators/linear/block_terms.h>
#include <ridg/integrators/linear/forcing.h>
#include <ridg/integrators/linear/inflow_moments.h>
#include <ridg/integrators/linear/pole_operator.h>
#include <ridg/mesh/block_grid.h>
#include <ridg/mesh/exchange.h>

namespace ridg::internal
{
/// BlockTerms on a set of cells: it knows where each block finds the waves of its neighbours.
///
/// An array of records has one per block. A block with waves from elsewhere (another rank, inflow
/// data, or its own echo where the set ends) has a second one for those, its shadow. The memories
/// of the poles come last.
template <typename Pack>
class BlockOperator
{
public:
  /// `members` flags the local cells of the set, or is empty for all. Cut cells are never in it.
  /// The owned ones are grouped by `kinds` and `starts`, as for a BlockGrid, if those are given.
  BlockOperator(const LinearSetup &setup, const BlockTerms<Pack> &terms,
                const InflowMoments &inflow, const CellFlags &members, std::vector<int> kinds = {},
                const std::vector<bool> &starts = {});

  /// The vectors at the ends are for unaligned loads.
  Records<Pack> make_records() const
  {
    return large_array(n_records * record_size + 2 + poles.total_size(), spread<Pack>(0));
  }
  Strided<Pack> at(Records<Pack> &records, const std::size_t block) const
  {
    return {&records[1 + block * record_size], record_size};
  }
  Strided<const Pack> of(const Records<Pack> &records, const BlockRun<Pack> &run) const
  {
    return {&records[1 + run.first * record_size], record_size};
  }

  /// Of a block that has one.
  Pack *memory(Records<Pack> &records, const std::size_t block) const
  {
    return &records[n_records * record_size + 2 + poles.start(block)];
  }

  void load(const BlockRun<Pack> &run, const State &state, Pack *values) const
  {
    gather(state.data(), record_offsets(run.cells(), setup.dofs), run.n_blocks * setup.dofs,
           values);
  }
  /// The two arrays may differ, so that the first can be updated in place.
  void write_record(const BlockRun<Pack> &run, const Pack *values, Records<Pack> &volumes,
                    Records<Pack> &waves, BlockWorker<Pack> &worker) const;
  Incoming<Pack> incoming(const BlockRun<Pack> &run, const Records<Pack> &waves,
                          BlockWorker<Pack> &worker) const;

  /// Has the worker fetch what add_change() will read for the run after this one.
  void look_ahead(const BlockRun<Pack> &run, const Records<Pack> &volumes,
                  const Records<Pack> &waves, const std::vector<Pack> &bases,
                  BlockWorker<Pack> &worker) const;

  /// result = base + what the directions from `first` to `end` - 1 change in `duration`, without
  /// sources. A null `base` is zero.
  void add_change(const BlockRun<Pack> &run, const Records<Pack> &volumes,
                  const Records<Pack> &waves, const Incoming<Pack> &incoming, double duration,
                  std::pair<unsigned int, unsigned int> directions, const Pack *base, Pack *result,
                  BlockWorker<Pack> &worker) const;
  /// result += what `values` change by in `duration`, without any flux. It must be zero in a
  /// material that varies.
  void add_local_change(const BlockRun<Pack> &run, const std::vector<ModalLines> &lines,
                        const Pack *values, double duration, Pack *result,
                        BlockWorker<Pack> &worker) const;
  /// Multiplies a block by a material that varies. Any other is in the factors.
  void apply_material(std::size_t block, Pack *values, BlockWorker<Pack> &worker) const;

  /// result += factor * (the combination `weights` of the sources' modes in time).
  void add_sources(const BlockRun<Pack> &run, const std::vector<double> &weights,
                   const double factor, Pack *result) const
  {
    if (!run.is_forced)
      return;
    for (std::size_t block = 0; block < run.n_blocks; ++block)
      forcing.add(run.first + block, weights, factor, result + block * setup.dofs);
  }

  /// For a face with an element behind it: where an array of records has the cell's own waves, and
  /// those that it is sent, in scalars.
  const std::array<std::size_t, 2> &link_offsets(const int cell, const unsigned int face) const
  {
    return to_elements.at({cell, face});
  }

  template <typename Work>
  void for_each_run(const Work &work)
  {
    for_runs(0, runs.size(), work);
  }
  /// Like for_each_run(), for work that reads the neighbours' `waves`. The inflow data that it sees
  /// is this combination of its modes in time.
  template <typename Work>
  void sweep(Records<Pack> &waves, const std::vector<double> &time_weights, Traffic &traffic,
             const Work &work)
  {
    feed(waves, time_weights);
    exchange->start(scalars(waves.data()), traffic);
    for_runs(0, n_early_runs, work);
    exchange->finish(scalars(waves.data()));
    for_runs(n_early_runs, runs.size(), work);
  }

  const LinearSetup &setup;
  const BlockTerms<Pack> &terms;
  const BlockGrid grid;
  Forcing forcing;
  const MaterialOperator<Pack> material;
  const PoleOperator<Pack> poles;
  std::vector<BlockRun<Pack>> runs; ///< those that read no ghost cell come first

private:
  /// Some lanes of the waves that reach a face, which one unaligned load brings.
  struct Piece
  {
    std::size_t offset; ///< in scalars
    unsigned int lanes;
    PackMask<Pack> mask;
  };
  struct Feed
  {
    std::size_t offset;
    const double *moments;
    unsigned int face;
    Occupant material;
  };
  struct Links;

  template <typename Work>
  void for_runs(const std::size_t begin, const std::size_t end, const Work &work)
  {
    parallel_for(end - begin, workers.size(),
                 [&](const std::size_t i, const unsigned int worker)
                 {
                   const WithoutSubnormals<Pack> guard;
                   work(runs[begin + i], workers[worker]);
                 });
  }
  std::size_t offset(std::size_t slot, unsigned int face, unsigned int number = 0) const;
  BlockRun<Pack> link_block(const BlockGrid::Batch &batch, std::size_t block, Links &links);
  std::size_t link_face(std::size_t slot, int cell, unsigned int face, BlockRun<Pack> &run,
                        Links &links);
  bool continues(const BlockRun<Pack> &run, const BlockRun<Pack> &next) const;
  void feed(Records<Pack> &waves, const std::vector<double> &time_weights) const;

  std::size_t record_size;
  std::size_t n_records;
  std::size_t n_early_runs = 0;
  std::map<Lanes<Pack, Surroundings>, std::vector<Pack>> factors;
  std::vector<Piece> pieces;
  std::vector<Feed> feeds;
  std::map<std::pair<int, unsigned int>, std::array<std::size_t, 2>> to_elements;
  std::vector<Pack> varying_factors; ///< of the last blocks, whose material varies
  std::optional<Exchange> exchange;
  std::vector<BlockWorker<Pack>> workers;
};
} // namespace ridg::internal
