#pragma once

#include <ridg/integrators/discretization.h>

namespace ridg::internal
{
/// The residual of the predictor's equations on one space-time cell per lane, with the neighbours'
/// predictions held fixed.
class CellResidual
{
public:
  explicit CellResidual(const Discretization &discretization);

  /// The face takes the interior flux: it is on the outside of the region, or waves only leave by
  /// it.
  void use_own_flux(const unsigned int face) { faces[face].kind = Face::own; }

  /// Waves only enter by the face.
  void use_neighbor_flux(unsigned int face, const Vec *neighbor);

  void use_numerical_flux(unsigned int face, const Vec *neighbor);

  /// `old_state` is at the spatial nodes; the others are at the space-time nodes.
  void evaluate(const Vec *old_state, const Vec *prediction, Vec *residual);

  /// Fills the space-time nodes with the old state.
  void start_from(const Vec *old_state, Vec *prediction) const;

private:
  struct Face
  {
    enum Kind
    {
      own,
      fixed,
      coupled
    } kind = own;
    std::vector<Vec> inside;
    std::vector<Vec> outside;
    std::vector<Vec> flux;
  };

  void read_neighbor(unsigned int face, const Vec *neighbor);

  const Discretization &shared;
  const NodalBasis &basis;
  Points cell_points;
  Points face_points;
  std::size_t size;
  std::array<Face, max_faces> faces;
  std::vector<Vec> flux;
};
} // namespace ridg::internal
