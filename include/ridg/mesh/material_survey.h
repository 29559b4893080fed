#pragma once

#include <ridg/mesh/material_weights.h>

namespace ridg::internal
{
/// Finds how the material varies within each local cell that is not cut.
struct MaterialSurvey
{
  /// It fills `weights`. Throws MaterialError.
  MaterialSurvey(const Space &space, const Problem &problem, MaterialWeights &weights);

  std::vector<WaveMedium::Material> found;
  /// The owned cells that take a mean, and the others in which the material jumps.
  std::vector<unsigned int> averaged;
  std::vector<unsigned int> jumping;
};
} // namespace ridg::internal
