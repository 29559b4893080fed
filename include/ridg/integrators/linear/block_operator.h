#pragma once

#include <ridg/base/threads.h>
#include <ridg/integrators/linear/block_terms.h>
#include <ridg/integrators/linear/forcing.h>
#include <ridg/integrators/linear/inflow_moments.h>
#include <ridg/integrators/linear/smooth_material.h>
#include <ridg/mesh/block_grid.h>
#include <ridg/mesh/exchange.h>

namespace ridg::internal
{
/// BlockTerms on a set of cells: it knows where each block finds the waves of its neighbours.
///
/// An array of records has one per block. A block with waves from elsewhere (another rank, inflow
/// data, or its own echo where the set ends) has a second one for those, its shadow.
class BlockOperator
{
public:
  using Records = std::vector<Vec>;

  /// Some lanes of the waves that reach a face, which one unaligned load brings.
  struct Piece
  {
    std::size_t offset; ///< in doubles
    Mask lanes;
  };
  /// Blocks of a batch that share their factors and, but for a stride, their pieces. They fit in
  /// the first-level cache.
  struct Run
  {
    const BlockGrid::Batch *batch;
    std::size_t first;
    unsigned int n_blocks;
    const Vec *factors;
    std::size_t shadow; ///< of its first block, if it echoes, and otherwise 0
    std::array<std::size_t, max_faces + 1> pieces; ///< where those of each face start
    /// Bits for the faces whose flux no neighbour takes over.
    std::array<unsigned char, max_faces> unshared_lanes;
    bool reads_ghosts;
    bool is_forced;
    bool is_smooth;      ///< if so, it has one block
    unsigned int layers; ///< a bit for each direction in which it has absorbing cells
  };
  struct Worker
  {
    /// Each holds the unknowns of a run. The last two are the operator's own.
    std::array<std::vector<Vec>, 5> values;
    std::vector<Vec> nodes;
    std::vector<Vec> incoming;
  };

  /// `members` flags the local cells of the set, or is empty for all. Cut cells are never in it.
  /// The owned ones are grouped by `kinds` and `starts`, as for a BlockGrid, if those are given.
  BlockOperator(const LinearSetup &setup, const BlockTerms &terms, const InflowMoments &inflow,
                const CellFlags &members, std::vector<int> kinds = {},
                const std::vector<bool> &starts = {});

  /// The vectors at the ends are for unaligned loads.
  Records make_records() const { return Records(n_records * record_size + 2, Vec(0.0)); }
  Strided<Vec> at(Records &records, const std::size_t block) const
  {
    return {&records[1 + block * record_size], record_size};
  }
  Strided<const Vec> of(const Records &records, const Run &run) const
  {
    return {&records[1 + run.first * record_size], record_size};
  }

  void load(const Run &run, const State &state, Vec *values) const
  {
    gather(state.data(), record_offsets(run.batch->cells(run.first), setup.dofs),
           run.n_blocks * setup.dofs, values);
  }
  /// The two arrays may differ, so that the first can be updated in place.
  void write_record(const Run &run, const Vec *values, Records &volumes, Records &waves,
                    Worker &worker) const;
  BlockTerms::Incoming incoming(const Run &run, const Records &waves, Worker &worker) const;

  /// result = base + what the directions from `first` to `end` - 1 change in `duration`, without
  /// sources. A null `base` is zero.
  void add_change(const Run &run, const Records &volumes, const Records &waves,
                  const BlockTerms::Incoming &incoming, double duration,
                  std::pair<unsigned int, unsigned int> directions, const Vec *base, Vec *result,
                  Worker &worker) const;
  /// result += what `values` change by in `duration`, without any flux. It must be zero in a smooth
  /// material.
  void add_local_change(const Run &run, const std::vector<ModalLines> &lines, const Vec *values,
                        double duration, Vec *result, Worker &worker) const;
  /// Multiplies a block by its material if that is smooth. Any other is in the factors.
  void apply_material(const Run &run, Vec *values, Worker &worker) const
  {
    if (run.is_smooth)
      smooth.apply(nodal_moduli[run.first].data(), values, nullptr, 0, worker.nodes);
  }

  /// result += factor * (the combination `weights` of the sources' modes in time).
  void add_sources(const Run &run, const std::vector<double> &weights, const double factor,
                   Vec *result) const
  {
    if (!run.is_forced)
      return;
    for (std::size_t block = 0; block < run.n_blocks; ++block)
      forcing.add(run.first + block, weights, factor, result + block * setup.dofs);
  }

  /// For a face with an element behind it: where an array of records has the cell's own waves, and
  /// those that it is sent, in doubles.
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
  void sweep(Records &waves, const std::vector<double> &time_weights, Traffic &traffic,
             const Work &work)
  {
    feed(waves, time_weights);
    exchange->start(as_doubles(waves.data()), traffic);
    for_runs(0, n_early_runs, work);
    exchange->finish(as_doubles(waves.data()));
    for_runs(n_early_runs, runs.size(), work);
  }

  const LinearSetup &setup;
  const BlockTerms &terms;
  const BlockGrid grid;
  Forcing forcing;
  std::vector<Run> runs; ///< those that read no ghost cell come first

private:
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
                 { work(runs[begin + i], workers[worker]); });
  }
  std::size_t offset(std::size_t slot, unsigned int face, unsigned int number = 0) const;
  Run link_block(const BlockGrid::Batch &batch, std::size_t block, Links &links);
  std::size_t link_face(std::size_t slot, int cell, unsigned int face, Run &run, Links &links);
  bool continues(const Run &run, const Run &next) const;
  void feed(Records &waves, const std::vector<double> &time_weights) const;

  std::size_t record_size;
  std::size_t n_records;
  std::size_t n_early_runs = 0;
  std::map<PerLane<BlockTerms::Surroundings>, std::vector<Vec>> factors;
  std::vector<Piece> pieces;
  std::vector<Feed> feeds;
  std::map<std::pair<int, unsigned int>, std::array<std::size_t, 2>> to_elements;
  SmoothMaterial smooth;
  std::vector<std::vector<Vec>> nodal_moduli; ///< by block
  std::optional<Exchange> exchange;
  std::vector<Worker> workers;
};
} // namespace ridg::internal
