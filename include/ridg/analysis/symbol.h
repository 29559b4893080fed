#pragma once

#include <ridg/equations/linear_flux.h>
#include <ridg/integrators/scheme.h>

#include <map>

namespace ridg::internal
{
/// A constant-coefficient problem in units of cells and steps: one flux per direction.
using Flow = std::vector<LinearFlux>;

Flow scaled(Flow flow, double factor);

/// The Fourier symbol of a linear map that is the same on every cell, or on every tile.
class Symbol
{
public:
  /// A whole step of RIDG or LIDG. The implicit predictors are the solver's own.
  static Symbol of_step(const Flow &flow, const Scheme &scheme);

  /// dt * dq/dt of the semi-discrete scheme, from the solver's line_operator().
  static Symbol of_rate(const Flow &flow, const Scheme &scheme);

  /// Of the sum over offsets o of block(o) exp(i o . wave_number). A block is ordered by cell of
  /// the tile, component and mode.
  std::vector<Complex> eigenvalues_at(const Coordinates &wave_number) const;

private:
  static Symbol of_sub_steps(const Flow &flow, const Scheme &scheme);
  Matrix &block(const Index &offset);

  std::size_t size = 0;
  std::map<Index, Matrix> blocks;
};

/// The unknowns in a cell, or for RIDG in a tile.
std::size_t symbol_size(const Problem &problem, const Scheme &scheme);

/// `samples` evenly spaced wave numbers per direction, less those that symmetry makes redundant.
std::vector<Coordinates> wave_numbers(const Flow &flow, unsigned int samples);
} // namespace ridg::internal
