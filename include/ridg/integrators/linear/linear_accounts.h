#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/linear/block_operator.h>

namespace ridg::internal
{
/// Does the corrector's book-keeping. The fluxes that two cells share cancel, so that the totals
/// gain only what boundaries, interfaces, sources and losses add to them. Threads may share it,
/// each with a run of its own.
template <typename Pack>
class LinearAccounts
{
public:
  using Sums = std::array<Pack, max_components>;

  LinearAccounts(const BlockOperator<Pack> &blocks, Ledger &ledger);

  /// Whether a run has anything but shared fluxes, or may have a watched face.
  bool is_needed(const BlockRun<Pack> &run) const
  {
    return !is_plain(run) || run.unshared_lanes != decltype(run.unshared_lanes){} ||
           ledger.watches_any();
  }
  /// Once `change` has the fluxes and the conductivity: starts the sum of what enters each
  /// variable.
  Sums open(const BlockRun<Pack> &run, const Records<Pack> &means, const Incoming<Pack> &incoming,
            double duration, const Pack *change, BlockWorker<Pack> &worker);
  /// `added` is what the sources add to the run.
  void note_sources(const BlockRun<Pack> &run, const Pack *added);
  /// Once `change` is complete.
  void close(const BlockRun<Pack> &run, const Pack *change, Sums &sums);

  /// After a step in this many equal parts. The sums go by run, so that threads do not change them.
  void post(unsigned int n_parts);

private:
  bool is_plain(const BlockRun<Pack> &run) const
  {
    return !run.is_forced && run.layers == 0 && !run.varies() && !run.has_poles && !conducts;
  }
  std::size_t first_figure(const BlockRun<Pack> &run) const
  {
    return (&run - blocks.runs.data()) * m;
  }
  /// 1 for the active cells of a block, and otherwise 0.
  Pack activity(const BlockRun<Pack> &run, const unsigned int block) const
  {
    return from_halves<Pack>(
        [&](const unsigned int half)
        {
          return setup.space.active
                     ? pick(setup.space.active->data(),
                            run.batch->template cells<Vec>(run.first + block, half * n_lanes))
                     : Vec(1.0);
        });
  }
  void add_means(const BlockRun<Pack> &run, const Pack *change, double sign, Sums &sums) const;
  void enter_watched_face(const BlockRun<Pack> &run, unsigned int block, unsigned int face,
                          const Pack *own, const Real<Pack> *incoming, double duration,
                          BlockWorker<Pack> &worker);

  const BlockOperator<Pack> &blocks;
  const LinearSetup &setup;
  Ledger &ledger;
  std::size_t m;
  bool conducts;
  bool has_inputs;
  std::vector<double> inputs_by_run;
  std::vector<double> sizes_by_run;
};
} // namespace ridg::internal
