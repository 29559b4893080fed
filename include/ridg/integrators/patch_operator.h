#pragma once

#include <ridg/integrators/discretization.h>

namespace ridg::internal
{
/// The DG operator on a box of cells: dt * dq/dt from values at the nodes. One per thread.
class PatchOperator
{
public:
  /// How a face on the outside of the patch is treated.
  class Outside
  {
  public:
    Outside() = default;
    Outside(const Outside &) = delete;
    Outside &operator=(const Outside &) = delete;
    virtual ~Outside() = default;

    /// Writes the state beyond the face, or returns false if the face's flux is to be left out.
    virtual bool state_beyond(unsigned int face, Vec *state) const = 0;
  };

  enum class Time
  {
    instant,  ///< values and rates at one time
    averaged, ///< values at the Gauss points of the step; the mean rate
  };

  PatchOperator(const Discretization &discretization, const Index &largest_extent,
                unsigned int most_times);

  void apply(const Patch &patch, const Vec *values, Time time, const Outside &outside, Vec *rate);

  /// The values on one face of the patch, ordered by component, cell, time and node.
  const Vec *trace(const Patch &patch, const Vec *values, unsigned int n_times, unsigned int face);

private:
  /// The patch as lines of cells along a direction: `n_lines` groups of `length` layers, each of
  /// `width` neighbouring cells in memory.
  struct Lines
  {
    Lines(const Index &extent, unsigned int direction, std::size_t n_components);

    std::size_t width = 1;
    std::size_t length;
    std::size_t n_lines;
  };

  void compute_face_fluxes(const Patch &patch, const Vec *values, unsigned int n_times,
                           unsigned int k, const Outside &outside);

  const Discretization &shared;
  const NodalBasis &basis;
  std::vector<Vec> flux;
  std::array<std::vector<Vec>, 2> face_states; ///< on the low and the high side of each face
  std::vector<Vec> face_flux;
  std::vector<Vec> layer;
};
} // namespace ridg::internal
