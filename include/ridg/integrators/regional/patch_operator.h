#pragma once

#include <ridg/integrators/nodal_step.h>
#include <ridg/integrators/obstacles.h>
#include <ridg/integrators/patch_ledger.h>
#include <ridg/mesh/locator.h>

namespace ridg::internal
{

/// The NodalOperator on a whole patch and at several times, for the implicit predictors and their
/// corrector. Arrays are ordered by component, cell, time and node. One per thread.
class PatchOperator
{
public:
  /// What lies beyond an outer face of the patch that is not on the boundary.
  enum class Outside
  {
    cut,     ///< nothing: the face takes the interior flux
    deferred ///< the face's flux is left out
  };

  struct Options
  {
    /// Whether to return the mean over the step, given values at its Gauss points.
    bool takes_mean = false;

    /// If given, it takes this rate's entries.
    PatchLedger *ledger = nullptr;
  };

  PatchOperator(const NodalStep &step, const Index &largest_extent, unsigned int most_times);

  void apply(const Patch &patch, const Vec *values, const std::vector<double> &times,
             Outside outside, const Options &options, Vec *rate);

  /// The values on one face of the patch, ordered by component, cell, time and node.
  const Vec *trace(const Patch &patch, const Vec *values, unsigned int n_times, unsigned int face);

  Locator locator;
  Obstacles obstacles; ///< of the patch; the caller finds them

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

  void contract_layer(const Patch &patch, const Vec *values, unsigned int n_times,
                      unsigned int face, const double *row, Vec *result) const;
  void find_boundary_state(const Patch &patch, const Vec *values, const std::vector<double> &times,
                           unsigned int face);
  void compute_face_fluxes(const Patch &patch, const Vec *values, const std::vector<double> &times,
                           unsigned int k, Outside outside);
  void record_face_fluxes(const Patch &patch, unsigned int k, const Options &options) const;
  void add_source(const Patch &patch, const Points &points, const Vec *values,
                  const Options &options, Vec *rate);

  const NodalStep &step;
  const Discretization &shared;
  const NodalBasis &basis;
  Locator cell_locator;
  std::vector<Vec> flux;
  std::vector<Vec> source_scratch;
  std::array<std::vector<Vec>, 2> face_states; ///< on the low and the high side of each face
  std::vector<Vec> face_flux;
  std::array<std::vector<Vec>, 3> layers;
};
} // namespace ridg::internal
