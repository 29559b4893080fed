#pragma once

#include <ridg/equations/problem.h>
#include <ridg/limiter/shock_guard.h>
#include <ridg/limiter/subcells.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// Cells that are advanced on subcells, one per lane, with the places of their records.
struct SubcellGroup
{
  Patch subcells; ///< in Subcells::fine_box
  PerLane<std::size_t> slots{};
  std::array<PerLane<std::size_t>, max_faces> neighbor_slots{}; ///< its own where there is none
  std::array<Mask, max_faces> has_neighbor{};
};

enum class Slopes
{
  central, ///< van Leer's monotonised central ones
  minmod,  ///< for a law that is not convex, where steeper ones find shocks that break the entropy
           ///< condition
  none
};

/// Second-order finite volumes on the subcells of a group:
///
///     v_i += dt s(v_i) + sum over k of dt/dx_k (F_(i-1/2) - F_(i+1/2)),
///
/// where F is the numerical flux between the physical variables, carried to the face by limited
/// slopes. Arrays are ordered by component, then subcell, x fastest. One per
/// thread.
class SubcellOperator
{
public:
  SubcellOperator(const Subcells &subcells, const Problem &problem);

  /// Leaves `values` plus a forward Euler step in `values`, and that step's Ledger record in
  /// `ledger`.
  void euler_step(const SubcellGroup &group, const double *records, double time, double step_size,
                  Slopes slopes);

  /// The sum over directions of |speed| / dx, now and at `later`; infinite for an inadmissible
  /// state.
  double wave_rate(const SubcellGroup &group, const double *records, double time, double later);

  /// Leaves in `extremes` the minima and then the maxima of the physical variables, over a cell's
  /// subcells and those next to it.
  void find_extremes(const SubcellGroup &group, const double *records);

  std::vector<Vec> values;
  std::vector<Vec> ledger;
  std::vector<Vec> extremes;
  std::array<double, 2> entered{}; ///< widened by the first variable beyond the boundary

private:
  void load(const PerLane<std::size_t> &slots, const double *records,
            std::vector<Vec> &target) const;
  void load_physical(const SubcellGroup &group, const double *records);
  void pad(const SubcellGroup &group, const double *records, unsigned int k);
  void reconstruct(unsigned int k, Slopes slopes);
  void apply_boundary(const SubcellGroup &group, unsigned int face);
  Points find_face_states(const SubcellGroup &group, const double *records, unsigned int k,
                          Slopes slopes);

  const Subcells &subcells;
  const Problem &problem;
  std::size_t m;
  std::size_t side;
  std::size_t n_lines; ///< of subcells along a direction, in one component
  Locator locator;
  ShockGuard guard;
  std::vector<double> instant;
  std::vector<Vec> start;
  std::vector<Vec> physical;
  std::vector<Vec> neighbor;
  std::vector<Vec> padded; ///< with two more subcells at each end of a direction
  std::array<std::vector<Vec>, 2> face_states;
  std::vector<Vec> flux;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
