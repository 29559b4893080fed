#pragma once

#include <ridg/analysis/symbol.h>
#include <ridg/integrators/integrator.h>

#include <functional>

namespace ridg::internal
{
struct StabilitySettings
{
  /// Growth per step that still counts as stable, as in Guthrey and Rossmanith (2019).
  double tolerance = 5e-4;
  unsigned int wave_numbers = 64; ///< per direction and cell; a tile of side B takes a B-th of them
  unsigned int directions = 3;    ///< samples from 0 to 1 of each ratio of CFL numbers
  unsigned int cfl_samples = 64;
  unsigned int map_samples = 21;
};

struct GrowthSample
{
  double cfl;
  double growth; ///< spectral radius - 1, the worst over wave numbers and flows
};

struct StabilityLimits
{
  /// Growth is not monotone: it may cross the tolerance more than once.
  double safe() const { return crossings.front(); }
  double maximum() const { return crossings.back(); }

  std::vector<double> crossings;
  std::vector<GrowthSample> curve;
};

/// The problem at the centre of the box, at CFL number 1.
Flow unit_flow(const Problem &problem, const Box &box, const std::vector<double> &background);

/// The flows whose worst case decides a step size, each with CFL number 1. For a scalar law these
/// are the directions of advection. A system has one flow; a nonlinear one is linearised about the
/// conserved state `background`.
std::vector<Flow> representative_flows(const Problem &problem, const Box &box,
                                       unsigned int directions,
                                       const std::vector<double> &background = {});

/// Von Neumann analysis. It uses all threads.
StabilityLimits find_limits(const std::vector<Flow> &flows, const Scheme &scheme,
                            const StabilitySettings &settings,
                            const ProgressCallback &progress = {});

/// Per step, at one CFL number.
double largest_growth(const std::vector<Flow> &flows, const Scheme &scheme,
                      unsigned int wave_numbers, double cfl);

/// In 2D: entry (i, j) is the growth at CFL numbers (i, j) * extent / (samples - 1).
Matrix growth_map(const Flow &flow, const Scheme &scheme, const StabilitySettings &settings,
                  double extent, const ProgressCallback &progress = {});
} // namespace ridg::internal
