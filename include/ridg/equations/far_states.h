#pragma once

#include <ridg/equations/face_condition.h>
#include <ridg/numerics/multi_index.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// What lies beyond the open faces of a nonlinear law: the state that was inside them at the start.
/// It supplies the waves that enter (Flather, 1976). A copy of the present state would leave those
/// free, and over a slope or in a curved field they would feed on themselves.
///
/// Where the start was uniform along the normal, the copy has nothing to feed on, and is right in
/// two cases in which the far state is not: a flow that is still uniform along the normal, and a
/// strong wave, which may run along the face and so change what lies beyond.
class FarStates
{
public:
  /// The points of one face of the box. A cell has its nodes, and then the centres of its subcells.
  struct Table
  {
    FaceParts cells;
    int side = 1;                     ///< subcells per direction
    int n_nodes = 1;                  ///< per direction
    std::vector<int> node_in_subcell; ///< along one direction
    std::vector<int> slots;           ///< by cell of the face; below zero if it is not local
    /// For each point: the conserved variables, their natural sizes, and the largest change along
    /// the normal across its cell, as a share of those.
    std::vector<double> values;
  };

  struct Reading
  {
    PointState state;
    Vec copied_share; ///< from 0 to 1: how far the copy takes its place
  };

  explicit FarStates(const LawTraits &law)
      : m(law.n_components()), has_datum(law.has_datum), has_forces(law.has_forces),
        n_axes(law.passes_shocks ? law.dim : 0),
        pressure(law.passes_shocks ? law.positive_components.back() : 0)
  {
  }

  std::size_t point_size() const { return 2 * m + 1; }
  bool empty() const { return tables.empty(); }
  /// At one vector of points.
  Reading read(unsigned int face, const Points &point, const FaceInterior &inside) const;

  std::vector<Table> tables; ///< by face
  Index box_cells{1, 1, 1};

private:
  /// Returns the lanes that have no cell.
  Mask find(unsigned int face, const Points &point, bool is_on_subcells, Offsets &offsets) const;
  Vec head_on_share(unsigned int face, const Vec *inside, const PointState &far) const;
  void move_to_datum(const FaceInterior &inside, PointState &state) const;

  std::size_t m;
  bool has_datum;
  bool has_forces;
  unsigned int
      n_axes; ///< of the momentum, which follows the first variable; 0 unless the law passes shocks
  std::size_t pressure; ///< the conserved variable that rises with it
};
} // namespace ridg::internal
