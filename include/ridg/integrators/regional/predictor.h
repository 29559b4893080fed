#pragma once

#include <ridg/integrators/regional/survey.h>

#include <cstdint>

namespace ridg::internal
{
/// Solves for the space-time prediction on a batch of tiles. One per thread. A lane's result never
/// depends on the other lanes, and so not on the partition.
class Predictor
{
public:
  Predictor() = default;
  Predictor(const Predictor &) = delete;
  Predictor &operator=(const Predictor &) = delete;
  virtual ~Predictor() = default;

  /// Tiles share a batch only if this is equal for their regions.
  virtual std::uint8_t kind(const Tile & /*tile*/, const Bounds & /*region*/) const { return 0; }

  /// Writes the prediction at the tiles' space-time nodes. Returns the lanes whose solve failed.
  virtual Mask predict(const Batch &batch, const State &state, Vec *prediction) = 0;

  std::uint64_t cell_iterations = 0;
};

/// When an iteration has converged. Errors are measured against the highest modes of the old state:
/// these bound the discretisation error, whatever the units, and they carry any instability.
class Tolerance
{
public:
  Tolerance(const Discretization &discretization, const Survey &survey, const Batch &batch);

  /// For any other measure of the discretisation error.
  Tolerance(const Discretization &discretization, const Vec &roughness, const Vec &size);

  /// Takes note of the size of an iterate, which sets the level of rounding.
  void observe(const Vec &magnitude, const Mask &lanes)
  {
    size = select(lanes & (magnitude > size), magnitude, size);
  }

  /// The error allowed after so many passes. Rounding, which a rim cell amplifies, may keep an
  /// iteration from the lowest level. So that level doubles with each pass after the eighth, up to
  /// a thousandfold.
  Vec allowed(const unsigned int passes) const
  {
    const unsigned int doublings = std::clamp(passes, 8U, 18U) - 8;
    return max(target, size * (rounding * (1U << doublings)));
  }

  /// Whether the error is small enough after corrections of these sizes. If they go on shrinking at
  /// the rate r = change / previous, it is change r / (1 - r) = change^2 / (previous - change). A
  /// rate below 1 % is not trusted, since it may hide a part that shrinks more slowly.
  Mask is_met(const Vec &change, const Vec &previous, const unsigned int passes) const
  {
    const Vec limit = allowed(passes);
    return (change <= limit) |
           ((change <= 100.0 * limit) & (change * change <= limit * (previous - change)));
  }

  /// Enough to gain twelve digits at a rate of one half. A slower solve counts as failed.
  static constexpr unsigned int max_iterations = 40;

private:
  Vec target;
  Vec size;
  double rounding;
};
} // namespace ridg::internal
