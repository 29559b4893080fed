#pragma once

#include <ridg/base/errors.h>
#include <ridg/equations/linear_flux.h>
#include <ridg/equations/problem.h>
#include <ridg/integrators/integrator.h>

namespace ridg::internal
{
/// After this error the state is lost. The message says what happened, but names no remedy.
class BlowUp : public RunError
{
public:
  using RunError::RunError;

  std::optional<unsigned int> face; ///< if its absorbing layer is the cause
};

/// Tells a blow-up from what the data explains. Each conserved variable has its own reference, in
/// its own units.
class GrowthCheck
{
public:
  GrowthCheck(const Space &space, const Problem &problem);

  /// Raises the references to a state that no step has produced. Collective.
  void include_state(const State &state, double time);

  /// Raises them by what the last step let in.
  void include_inputs(const std::vector<double> &inflow_sizes,
                      const std::vector<double> &source_sizes);

  /// Empty if the state is finite and has not outgrown the references. Otherwise it says what is
  /// wrong. Collective.
  std::string excess(const State &state, double time);

  double reference(const std::size_t c) const { return references[c]; }
  /// In a linear system each variable passes its size on along the entries of the matrices.
  std::vector<double> coupled_references() const;
  double largest_reference() const
  {
    return *std::max_element(references.begin(), references.end());
  }

private:
  std::vector<double> magnitudes(const State &state) const;
  void include_fluxes(const State &state, double time);

  const Space &space;
  const Problem &problem;
  std::vector<double> references;
  std::vector<LinearFlux> couplings;
};
} // namespace ridg::internal
