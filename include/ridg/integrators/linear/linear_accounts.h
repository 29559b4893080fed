#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/linear/block_operator.h>

namespace ridg::internal
{
/// Does the corrector's book-keeping. The fluxes that two cells share cancel, so that the totals
/// gain only what boundaries, interfaces, sources and losses add to them. Threads may share it,
/// each with a run of its own.
class LinearAccounts
{
public:
  using Run = BlockOperator::Run;

  LinearAccounts(const BlockOperator &blocks, Ledger &ledger);

  /// Whether a run has anything but shared fluxes, or may have a watched face.
  bool is_needed(const Run &run) const
  {
    return !is_plain(run) || run.unshared_lanes != decltype(run.unshared_lanes){} ||
           ledger.watches_any();
  }
  /// Once `change` has the fluxes and the conductivity: starts the sum of what enters each
  /// variable.
  PointState open(const Run &run, const BlockOperator::Records &means,
                  const BlockTerms::Incoming &incoming, double duration, const Vec *change,
                  BlockOperator::Worker &worker);
  /// `added` is what the sources add to the run.
  void note_sources(const Run &run, const Vec *added);
  /// Once `change` is complete.
  void close(const Run &run, const Vec *change, PointState &sums);

  /// After a step in this many equal parts. The sums go by run, so that threads do not change them.
  void post(unsigned int n_parts);

private:
  bool is_plain(const Run &run) const
  {
    return !run.is_forced && run.layers == 0 && !run.is_smooth && !conducts;
  }
  std::size_t first_figure(const Run &run) const { return (&run - blocks.runs.data()) * m; }
  /// 1 for the active cells of a block, and otherwise 0.
  Vec activity(const Run &run, const unsigned int block) const
  {
    return setup.space.active
               ? pick(setup.space.active->data(), run.batch->cells(run.first + block))
               : Vec(1.0);
  }
  void add_means(const Run &run, const Vec *change, double sign, PointState &sums) const;
  void enter_watched_face(const Run &run, unsigned int block, unsigned int face, const Vec *own,
                          const double *incoming, double duration, BlockOperator::Worker &worker);

  const BlockOperator &blocks;
  const LinearSetup &setup;
  Ledger &ledger;
  std::size_t m;
  bool conducts;
  bool has_inputs;
  std::vector<double> inputs_by_run;
  std::vector<double> sizes_by_run;
};
} // namespace ridg::internal
