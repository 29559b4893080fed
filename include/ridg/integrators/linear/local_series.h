#pragma once

#include <ridg/integrators/linear/block_operator.h>

namespace ridg::internal
{
/// LIDG's predictor (Gassner and others, 2011) for a linear law, and what a smooth source adds to a
/// stencil's. Within a cell the spatial operator L only lowers the degree, so that the mean over
/// the step is a finite sum of c_j (dt L)^j q. Up to the degree, c_j = 1 / (j + 1)!.
template <typename Pack>
class LocalSeries
{
public:
  explicit LocalSeries(BlockOperator<Pack> &blocks);

  void predict(const State &state, double step_size, Records<Pack> &means);
  /// Adds the mean of what the sources bring about to the records.
  void add_sources(double step_size, Records<Pack> &means);

private:
  /// The modes that are left of the j-th term, as lines and as unknowns.
  struct Term
  {
    double coefficient;
    std::vector<ModalLines> lines;
    std::vector<unsigned int> unknowns;
  };

  BlockOperator<Pack> &blocks;
  std::vector<Term> terms;
  std::vector<std::vector<double>> time_weights; ///< of the sources, for each power of L
  Records<Pack> responses;
};
} // namespace ridg::internal
