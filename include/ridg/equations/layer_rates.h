#pragma once

#include <algorithm>
#include <cmath>

#include <ridg/equations/problem.h>
#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
/// The integral of a layer's sigma over the wave speed, where it acts between long steps. A wave at
/// an angle a to the normal passes it twice, so that exp(-2 strength cos a) returns. With more,
/// long steps reflect more than they gain.
constexpr double quick_strength = 4;

/// With fewer cells, fields grow slowly in the corners of an undamped layer. It is then damped as
/// between long steps.
constexpr int thinnest_exact_layer = 8;

/// The strength between short steps. With more, the cells no longer resolve the decay.
inline double exact_strength(const int n_cells)
{
  return std::clamp(1.2 * n_cells, quick_strength, 24.0);
}

/// The rate at which a layer between long steps forgets, per crossing of a cell. Thin layers and
/// corners need more, and more reflects long waves. The power is empirical, and
/// benchmarks/long_runs.py checks it.
inline double forgetting_rate(const unsigned int dim, const int n_cells)
{
  return (dim - 1) * std::pow(std::clamp(n_cells, 1, 10), -1.5);
}

inline bool has_shear_waves(const Problem &problem)
{
  return problem.dim > 1 && problem.wave_form->material.values[Moduli::shear] > 0;
}

inline bool has_two_polarisations(const Problem &problem)
{
  return problem.dim == 3 && !problem.wave_form->walls_hold_motion;
}

/// Whether a law has two kinds of waves that turn into each other at a reflector: P and S, or the
/// two polarisations of light in 3D. Some of their short waves grow in any undamped layer.
inline bool couples_waves(const Problem &problem)
{
  return has_shear_waves(problem) || has_two_polarisations(problem);
}

/// Whether the higher modes of all the state must decay even between short steps. A pole that rings
/// moves the static modes of light to its own frequency, where they would grow. Light in 3D would
/// grow from the remedy.
inline bool damps_higher_modes(const Problem &problem)
{
  return has_shear_waves(problem) || (problem.rings_in_layers && problem.dim < 3);
}

/// The share of the forgetting rate that a layer needs even between short steps. It is empirical.
inline double least_forgetting(const Problem &problem, const unsigned int degree)
{
  return couples_waves(problem) || problem.rings_in_layers ? (degree > 2 ? 0.15 : 0.5) : 0;
}
} // namespace ridg::internal
