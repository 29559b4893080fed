#pragma once

#include <ridg/integrators/linear/layer_contents.h>

namespace ridg::internal
{
/// How strongly the AbsorbingLayers damp each place and mode.
class LayerProfile
{
public:
  /// Collective.
  LayerProfile(const LinearSetup &setup, bool has_long_steps);

  /// Whether a point source lies in a closed guide, at whose end a layer is a sponge. Collective.
  bool guides_a_source() const;
  double damping_rate(unsigned int k, double place) const;
  /// The least share of sigma by which the rest decays, in a cell of a face's layer.
  double sponge_at(int cell, unsigned int face) const;
  void set_step_size(double step_size);

  const bool is_quick;        ///< whether it is damped as between long steps
  std::vector<double> shares; ///< of sigma by which the rest decays, by unknown
  Coordinates kept{};         ///< of q_k, in a step

private:
  const LinearSetup &setup;
  std::vector<LayerContents> contents; ///< by face
};
} // namespace ridg::internal
