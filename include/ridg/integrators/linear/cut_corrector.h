#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/linear/cut_operator.h>
#include <ridg/integrators/linear/layer_profile.h>

namespace ridg::internal
{
/// The corrector on the elements of cut cells, with the damping of the AbsorbingLayers. As in a
/// material that varies, all of their change counts as an input to the totals.
class CutCorrector
{
public:
  /// `layers` may be null.
  CutCorrector(CutOperator &cut, const LayerProfile *layers);

  /// After CutOperator::couple() of the `means`.
  void correct(const std::vector<double> &means, double step_size, State &state, Ledger &ledger);

private:
  /// An element in the layer across one direction.
  struct Damping
  {
    unsigned int direction;
    Matrix rate;    ///< the mass matrix of sigma
    double sponge;  ///< the least share of that by which the rest decays
    Matrix decay{}; ///< exp(-dt rate) less the identity
  };

  void damp(const std::vector<Damping> &dampings, double *record, double *change) const;

  CutOperator &cut;
  const LinearSetup &setup;
  const LayerProfile *layers;
  std::vector<std::vector<Damping>> dampings; ///< by element
  std::vector<double> changes;
  std::vector<double> sources;
  double prepared_step = 0;
};
} // namespace ridg::internal
