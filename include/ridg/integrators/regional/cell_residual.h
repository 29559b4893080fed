#pragma once

#include <ridg/integrators/nodal_step.h>

namespace ridg::internal
{
/// The residual of the predictor's equations on one space-time cell per lane, with the neighbours'
/// predictions held fixed.
class CellResidual
{
public:
  explicit CellResidual(const NodalStep &step);

  /// Must come first for each cell.
  void move_to(const Batch &batch, const Index &place);

  /// The face takes the interior flux: it is on the outside of the region, or waves only leave by
  /// it.
  void use_own_flux(const unsigned int face) { faces[face].kind = Face::own; }

  /// Waves only enter by the face.
  void use_neighbor_flux(unsigned int face, const Vec *neighbor);

  void use_numerical_flux(unsigned int face, const Vec *neighbor);
  void use_boundary_flux(unsigned int face);

  /// For a scalar law, in the lanes that lack the cell beyond: a solid lets nothing pass, and any
  /// other is cut off.
  void use_no_neighbor(unsigned int face, const Mask &is_solid, const Mask &is_missing);

  /// For a scalar law.
  Vec mean_speed(unsigned int direction, const Vec &mean_state);

  /// residual = phi(0) q - T w + sum over k of dt/dx_k (D f_k(w) + l F_low - r F_high) + dt s(w),
  /// where T is the upwind derivative in time, q the old state and w the prediction. `old_state` is
  /// ordered by component and node; the others by component, time and node.
  void evaluate(const Vec *old_state, const Vec *prediction, Vec *residual);

  /// Fills the space-time nodes with the old state.
  void start_from(const Vec *old_state, Vec *prediction) const;

private:
  struct Face
  {
    Locator locator;

    std::vector<Vec> inside;
    std::vector<Vec> outside;
    std::vector<Vec> flux;
    enum Kind
    {
      own,
      fixed,
      coupled,
      mirrored ///< the state outside follows from that inside
    } kind = own;
    Mask is_solid = no_lanes();
    Mask is_missing = no_lanes();
  };

  void read_neighbor(unsigned int face, const Vec *neighbor);
  void update_flux(unsigned int face, const Vec *prediction);
  void close_gaps(unsigned int face, const Vec *prediction);

  const NodalStep &step;
  const Discretization &shared;
  const NodalBasis &basis;
  std::size_t size; ///< of an array on the space-time nodes
  Locator locator;
  std::vector<Face> faces;
  std::vector<Vec> flux;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
