#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/linear/block_operator.h>
#include <ridg/integrators/linear/layer_profile.h>

namespace ridg::internal
{
/// Layers that damp outgoing waves between steps. As in the layer of Berenger (1994), a cell
/// remembers the part q_k of its state that came from the direction k across a layer, and only that
/// decays, by exp(-sigma dt). That reflects nothing at any angle or frequency.
///
/// Between the long steps of a stencil it would be unstable in two ways. Short waves grow, and so
/// the higher modes of the rest of the state decay too, as in a sponge. Fields at rest grow, and so
/// q_k is slowly forgotten. Both reflect grazing and long waves. Between short steps, only a
/// law that couples_waves() needs a little of that.
///
/// Where the LayerContents may guide waves backwards, it forgets between short steps too. Where
/// they trap such waves, the whole rest decays, and more so with depth (Meza-Fajardo and
/// Papageorgiou, 2008).
template <typename Pack>
class AbsorbingLayers
{
public:
  /// Collective.
  AbsorbingLayers(const BlockOperator<Pack> &blocks, bool has_long_steps);

  void set_step_size(double step_size);
  /// Where the corrector leaves a run's change from one direction across a layer, before it adds it
  /// to the whole.
  void remember(const BlockRun<Pack> &run, unsigned int direction, const Pack *change);
  /// Adds to that the part of a flux which lets an incident wave in.
  void remember_entry(const BlockRun<Pack> &run, const Pack *change);

  /// Adds the decay to a run's `change`. `values` are its unknowns before the step, which it
  /// overwrites.
  void damp(const BlockRun<Pack> &run, Pack *values, Pack *change, Pack *scratch);

  /// For each owned cell in a layer: its q_k for all directions.
  CellRecords save() const;
  void restore(const CellRecords &records);

  LayerProfile profile;

private:
  /// The decay along a line of modes less the identity, with a cell per lane.
  using Decay = std::vector<Pack>;
  struct Part
  {
    std::vector<Pack> values;
    const Decay *decay = nullptr;
    Pack sponge = spread<Pack>(0); ///< the least share of sigma by which the rest decays
  };

  template <typename Self, typename Visitor>
  static void for_each_part(Self &self, const Visitor &visit);

  void damp_rest(unsigned int k, std::size_t block, unsigned int directions, const Pack *values,
                 Pack *change, Pack *scratch);

  const BlockOperator<Pack> &blocks;
  const LinearSetup &setup;

  std::array<std::vector<Part>, max_dimension> parts;                ///< by block
  std::map<std::pair<unsigned int, Lanes<Pack, int>>, Decay> decays; ///< by direction and positions

  double prepared_step = 0;
};
} // namespace ridg::internal
