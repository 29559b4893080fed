#pragma once

#include <ridg/integrators/stencil/pattern.h>
#include <ridg/integrators/stencil/record.h>
#include <ridg/numerics/kronecker_sum.h>
#include <ridg/numerics/resolvent_series.h>

#include <optional>

namespace ridg::internal
{
/// For each direction in which a region is its own mirror image: the parity, +1 or -1, that each
/// variable has there in the part of the problem that is solved. Otherwise it is empty.
using Parities = std::array<std::vector<int>, max_dimension>;

/// An unknown of one of a region's cells. Along a direction with Parities, place 2 stands for the
/// sum of the two rim cells, and place 0 for the high one less the low one. A place beyond an
/// inflow face holds its InflowMoments.
struct Input
{
  Index place;
  unsigned int unknown;
};

/// The inputs that bear on the tile and have these parities.
std::vector<Input> inputs_of(const LinearMedium &medium, const Modes &modes, const Pattern &pattern,
                             const Parities &parities = {});

/// The implicit predictor of a linear law (Guthrey and Rossmanith, 2019), as a matrix. With the
/// upwind derivative T in time and the sum L of dt / dx times each line_operator(),
///
///     (T + L) w = phi(0) q + inflow.
///
/// A moment of the Record is m^T w. So the one solve (T + L)^T y = m gives its weights on the whole
/// region: phi(0)^T y on q. Parities halve the unknowns for each direction.
class RegionSolver
{
public:
  /// `courant` is dt / dx.
  RegionSolver(const LinearMedium &medium, const Record &record, const Pattern &pattern,
               const Coordinates &courant, const Parities &parities = {});

  /// The weights on inputs_of() for up to n_lanes moments of the cell at `place`, in that many
  /// columns of `result` from `first_column` on.
  void solve(const Index &place, const std::vector<unsigned int> &moments, Matrix &result,
             std::size_t first_column) const;

  /// An estimate of solve(), in operations on vectors.
  static double work(const LinearMedium &medium, const Modes &modes, const Pattern &pattern,
                     const Parities &parities);

private:
  int index(unsigned int direction, int place, int degree) const;
  LineSum::Line transposed_line(unsigned int direction, const std::vector<Occupant> &line,
                                double courant) const;
  void add_picks(const Input &input, std::size_t number, const Coordinates &courant);
  std::vector<std::vector<Vec>> right_factors(const Index &place,
                                              const std::vector<unsigned int> &moments,
                                              unsigned int variable) const;

  const LinearMedium &medium;
  const Record &record;
  const Pattern &pattern;
  Parities parities;
  Legendre legendre;
  Index first_layer{};
  Index extent{1, 1, 1}; ///< of the unknowns of one variable
  Matrix time_weights;
  std::vector<ResolventSeries::Pick> picks;
  std::size_t n_inputs = 0;
  std::optional<ResolventSeries> series;
  std::optional<KroneckerSum> direct; ///< for a scalar whose lines are all alike
};
} // namespace ridg::internal
