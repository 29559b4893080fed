#pragma once

#include <ridg/limiter/admissibility.h>
#include <ridg/limiter/shock_guard.h>
#include <ridg/limiter/subcell_groups.h>
#include <ridg/limiter/water_subcells.h>

#include <optional>

namespace ridg::internal
{
enum class Slopes
{
  central, ///< van Leer's monotonised central ones
  minmod,  ///< for a law that is not convex, where steeper ones find shocks that break the entropy
           ///< condition
  none
};

struct SubStep
{
  double start;
  double size;
  double end_of_step;
  Slopes slopes;
  bool checks_faces; ///< whether a subcell with an inadmissible state on a face loses its slopes
  double film;       ///< that of Shores
  bool lifts_pressure = false;
};

/// The MUSCL-Hancock scheme (van Leer, 1984) on the subcells of a group. Limited slopes carry the
/// physical variables to the faces, as the states q- and q+. All move on by half a sub-step,
///
///     d = dt/2 (s(q) + sum over k of (f_k(q-) - f_k(q+)) / dx_k),
///
/// and give the numerical fluxes F of
///
///     q_i += dt s(q + d) + sum over k of dt/dx_k (F_(i-1/2) - F_(i+1/2)).
///
/// Arrays are ordered by component, then subcell, x fastest. One per thread.
class SubcellOperator
{
public:
  SubcellOperator(const Subcells &subcells, const Problem &problem);

  /// Sets a group's borders, wave rate and failures from its records.
  void inspect(SubcellGroups &groups, SubcellGroups::Level &level, std::size_t g, double time,
               double later);
  /// Raises its wave rate to that of the fans between subcells. It reads the neighbours' borders.
  void include_fans(SubcellGroups &groups, std::size_t g, double time);

  /// A sub-step has two parts, each of which reads what the neighbours left in the one before. The
  /// first takes all but the fluxes through the cells' faces.
  void advance_interior(SubcellGroups &groups, std::size_t g, const SubStep &step);
  void advance_faces(SubcellGroups &groups, std::size_t g, const SubStep &step);

  /// The minima and then the maxima of the physical variables, over a cell's subcells and those
  /// next to it.
  const Vec *find_extremes(SubcellGroups &groups, std::size_t g);

  std::array<double, 2> entered{}; ///< widened by the first variable beyond inflow faces

private:
  /// The states on the low and the high face of each subcell.
  using FaceStates = std::array<std::vector<Vec>, 2>;

  void load_physical(const Vec *record);
  void pad(SubcellGroups &groups, std::size_t g, unsigned int k);
  void continue_bed(const SubcellGroup::Face &face, unsigned int k, unsigned int end);
  void steepen_contacts(unsigned int k, const Vec &reach);
  void smooth_thin_sheets(unsigned int k, const Vec &reach);
  void reconstruct(unsigned int k, const Vec &reach, double steepness);
  void predict(const SubcellGroup &group, const Vec *record, const SubStep &step);
  void bound_scalar_faces(const Vec *record);
  void drop_inadmissible_faces(const Vec *record);
  void add_source(SubcellGroups &groups, std::size_t g, const SubStep &step);
  void cross_interior(SubcellGroups &groups, std::size_t g, unsigned int k, const SubStep &step);
  void lift_pressure(SubcellGroups &groups, std::size_t g);
  void apply_conditions(const SubcellGroup &group, unsigned int face, const Vec *inside,
                        Vec *outside);

  const Subcells &subcells;
  const Problem &problem;
  std::size_t m;
  std::size_t side;
  std::size_t count;
  Locator locator;
  ShockGuard guard;
  std::optional<WaterSubcells> water;
  std::vector<double> instant;
  std::vector<Vec> physical;
  std::vector<Vec> padded; ///< with one more subcell at each end of a direction
  std::array<FaceStates, max_dimension> states;
  std::array<std::vector<Vec>, max_dimension> dampings; ///< by layer of faces
  std::vector<Vec> change;                              ///< d
  std::array<std::vector<Vec>, 2> ranges;               ///< of a scalar around each subcell
  std::array<std::vector<Vec>, 4> scratch;
};
} // namespace ridg::internal
