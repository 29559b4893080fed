#pragma once

#include <ridg/equations/problem.h>
#include <ridg/geometry/box.h>

namespace ridg::internal
{
/// An estimate of what the absorbing layers return to the probes, or without those to the corners
/// of the box that they leave. It follows the image of each source in each wall, and samples the
/// data for long waves.
struct LayerEcho
{
  /// `initial` may be empty. A layer `is_quick` if it is damped as between long steps.
  LayerEcho(const Box &box, const Problem &problem, const Field &initial,
            const std::vector<Coordinates> &probes, bool is_quick, unsigned int degree);

  double share() const { return std::max(of_grazing_waves, of_long_waves); }

  /// Shares of the direct wave.
  double of_grazing_waves = 0;
  double of_long_waves = 0;
  double degrees = 0;    ///< of the worst angle to a normal
  unsigned int face = 0; ///< of that
};

/// Whether a pole that is not overdamped lies in an absorbing layer, by samples.
bool rings_in_layers(const Box &box, const Problem &problem);
} // namespace ridg::internal
