#pragma once

#include <ridg/integrators/cut/element_terms.h>
#include <ridg/integrators/ledger.h>
#include <ridg/mesh/element_sampler.h>
#include <ridg/mesh/element_shares.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
/// What sources, inflow and an incident wave bring to the elements over a step, as Legendre modes
/// in time.
class CutForcing
{
public:
  CutForcing(const Space &space, const Problem &problem, const std::vector<ElementTerms> &terms);

  /// As Forcing::update().
  void update(double time, double step_size, bool lets_wave_in);
  /// result += factor * (the combination `weights` of the modes in time) of an element's sources.
  void add_sources(std::size_t element, const std::vector<double> &weights, double factor,
                   double *result) const;
  /// The same for the traces beyond a facet that has data.
  void add_data(std::size_t element, std::size_t facet, const std::vector<double> &weights,
                Vec *traces) const;

  /// As IncidentWave::add() and SplitSource::advance().
  void add_incident_wave(double sign, double time, State &state, Ledger &ledger) const;
  void advance_split_source(State &state, double start, double duration, Ledger &ledger) const;

private:
  struct Share
  {
    std::size_t source;
    Matrix rates; ///< a column of unknowns for each amplitude
  };
  struct Entry
  {
    std::optional<ElementSampler>
        sampler; ///< if it has a distributed source, or lies in a layer that holds an incident wave
    bool has_source = false;
    std::vector<Share> points;
    Matrix rates;                       ///< a column for each mode in time
    std::map<std::size_t, Matrix> data; ///< the same, by facet
  };

  void add_point(const ElementShare &share, const ElementTerms &terms);
  void add_to_state(std::size_t element, const Matrix &change, State &state, Ledger &ledger) const;
  void project_data(const CutFacet &facet, const std::vector<double> &times, Matrix &modes) const;

  const Space &space;
  const Problem &problem;
  GaussRule rule;
  Matrix to_modes; ///< from the times, by columns
  std::vector<Entry> entries;
  std::optional<std::tuple<double, double, bool>> known_step;
};
} // namespace ridg::internal
