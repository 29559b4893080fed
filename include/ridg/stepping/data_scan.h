#pragma once

#include <ridg/integrators/scheme.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
/// Judges whether a step resolves inflow, sources and coefficients in time. It compares samples
/// that lie at most 1/2048 of the run apart with the polynomial through the step's Gauss points.
/// The misfit counts against the range of the data over the whole run, both summed over space.
class DataScan
{
public:
  DataScan(const Space &space, const Problem &problem, const Scheme &scheme);

  bool is_needed() const { return !signals.empty(); }

  /// Finds the ranges, if the data is known ahead. Otherwise they are those seen so far.
  /// Collective.
  void preview(const State &state, double time, double horizon);

  /// Takes the ranges of the next coarser level.
  void follow(const DataScan &coarser);

  /// The misfit as a share of what is allowed, to the power that makes it proportional to a short
  /// step. Collective.
  double load(const State &state, double time, double step_size, double horizon);

  /// The cells in which a finer level scans the data anew. They count half, which still shows this
  /// level each pulse. May be null.
  const CellFlags *covered = nullptr;

private:
  enum class Kind
  {
    inflow,
    incident_wave,
    source,
    point_sources,
    coefficients
  };

  struct Signal
  {
    Kind kind;
    unsigned int face;
    std::size_t size;
    std::vector<CellGroup> groups;
    Locator locator;
    double points_in_box = 1;
  };

  /// Of one value of a signal, summed over the points.
  enum Figure : unsigned int
  {
    misfit,
    range,
    magnitude,
    n_figures
  };

  std::size_t evaluate(Signal &signal, std::size_t group, const State &state,
                       std::vector<Vec> &result);
  std::size_t count(const Signal &signal) const;
  void scan_group(Signal &signal, std::size_t group, const State &state, double time,
                  double step_size, double *sums);
  void scan(const State &state, double time, double step_size, std::size_t n_samples);

  const Space &space;
  const Problem &problem;
  GaussRule rule;
  double tolerance;
  std::vector<Signal> signals;
  std::vector<double> ranges;
  std::vector<double> figures;
  std::vector<double> fractions;
  Matrix interpolation; ///< from the Gauss points to those
  std::vector<double> times;
  std::vector<Vec> at_gauss_points;
  std::vector<Vec> samples;
  std::vector<Vec> extremes;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
