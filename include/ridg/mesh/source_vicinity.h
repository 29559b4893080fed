#pragma once

#include <ridg/equations/local_waves.h>
#include <ridg/mesh/materials.h>

namespace ridg::internal
{
/// A box of cells over which a point source is spread.
struct SourceBox
{
  std::size_t slab_of(const Index &offset) const
  {
    return std::upper_bound(interfaces.begin(), interfaces.end(), offset[direction]) -
           interfaces.begin();
  }

  Index low{}; ///< in the vicinity
  Index size{1, 1, 1};
  Coordinates place{}; ///< of the point, in cells from the lower corner
  /// The cells at which another slab starts, all along one direction.
  std::vector<int> interfaces;
  unsigned int direction = 0;
  Strata strata;
  /// The faces that are planes of the strata. At the others the box just ends.
  std::array<bool, max_faces> reflects{};
  /// From the point to the nearest corner, or to a second reflector, where the box had to end.
  double room = HUGE_VAL;
};

/// The cells within reach of one source, which every rank sees alike.
class SourceVicinity
{
public:
  /// Collective.
  SourceVicinity(const Space &space, const Problem &problem, const Materials &materials,
                 const Coordinates &point, int reach);

  /// In the box, or beyond a face that is not periodic.
  Index position(const Index &index) const;
  bool holds_point(const Index &index) const;

  /// The largest box within some cells of the point. It ends at boundaries, solids and absorbing
  /// layers, and at interfaces unless they are plane and nearer than `near`.
  SourceBox grow(int reach, double near) const;

  /// A layer magnifies what is spread into it by sigma / omega. So only a quick signal may use its
  /// first fifth, which damps next to nothing.
  void allow_for(const double wave_number) { enters_layers = wave_number > 0.1; }

private:
  enum Kind
  {
    absent,
    cut,
    constant,
    smooth,
    rough
  };
  static constexpr std::size_t n_facts = 1 + Moduli::n_names;

  Kind kind_of(const Index &index) const
  {
    return static_cast<Kind>(facts[flatten(index, extent) * n_facts]);
  }
  Moduli moduli_near(const Index &index, const Coordinates &target) const;
  Index home() const;
  bool is_damped(const Index &index, unsigned int face) const;
  bool has_jump(const Index &inner, unsigned int face) const;
  double distance_to(const SourceBox &cells, unsigned int face) const;
  bool widen(SourceBox &cells, unsigned int face, int reach, double near) const;
  std::optional<int> reflector(const SourceBox &cells, unsigned int face) const;
  bool is_open(const SourceBox &cells, unsigned int face) const;
  void find_strata(SourceBox &cells, double near) const;

  const Box &box;
  const Problem &problem;
  bool enters_layers = false;
  Coordinates point;
  Coordinates place{}; ///< of the point, in cells from the first
  Index first{};
  Index extent{1, 1, 1};
  std::vector<double> facts; ///< by cell: its Kind and its moduli
};
} // namespace ridg::internal
