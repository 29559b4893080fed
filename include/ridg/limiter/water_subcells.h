#pragma once

#include <ridg/equations/water_form.h>
#include <ridg/limiter/subcells.h>

namespace ridg::internal
{
/// The parts of a sub-step that shallow water takes in its own way. Arrays are those of a
/// SubcellOperator.
class WaterSubcells
{
public:
  using FaceStates = std::array<std::array<std::vector<Vec>, 2>, max_dimension>;

  WaterSubcells(const WaterForm &form, const Subcells &subcells);

  /// Moves the physical variables on the faces on by `duration`. Unlike the conserved ones, they
  /// keep the velocity of thin water in bounds. Notes the slope of the surface.
  void predict(const Points &centres, const Vec *physical, double duration, FaceStates &states);

  /// Adds the force -g h grad(surface) within the subcells, and the jumps on the faces between
  /// them. Clears those.
  void add_bed_forces(unsigned int k, double courant, Vec *flux, Vec *record) const;

  /// Applies friction, and brings water that is thinner than `film` to rest.
  void relax(const Points &centres, double duration, double film, Vec *record);

private:
  const WaterForm &form;
  const Subcells &subcells;
  std::size_t count;
  std::vector<Vec> forces; ///< by direction: g h times the rise of the surface across a subcell
  std::vector<Vec> roughness;
};
} // namespace ridg::internal
