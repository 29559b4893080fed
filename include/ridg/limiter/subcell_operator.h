#pragma once

#include <ridg/limiter/subcell_inspection.h>
#include <ridg/limiter/subcell_reconstruction.h>
#include <ridg/limiter/wall_operator.h>

namespace ridg::internal
{

/// The MUSCL-Hancock scheme (van Leer, 1984) on the subcells of a group. Limited slopes carry the
/// physical variables to the faces, as the states q- and q+. All move on by half a sub-step,
///
///     d = dt/2 (s(q) + sum over k of (f_k(q-) - f_k(q+)) / dx_k),
///
/// and give the numerical fluxes F of
///
///     q_i += dt s(q + d) + sum over k of dt/dx_k (F_(i-1/2) - F_(i+1/2)).
///
/// One per thread.
class SubcellOperator
{
public:
  SubcellOperator(const Subcells &subcells, const Problem &problem);
  SubcellOperator(const SubcellOperator &) = delete;
  SubcellOperator &operator=(const SubcellOperator &) = delete;

  /// A sub-step has two parts, each of which reads what the neighbours left in the one before. The
  /// first takes all but the fluxes through the cells' faces.
  void advance_interior(SubcellGroups &groups, std::size_t g, const SubStep &step);
  void advance_faces(SubcellGroups &groups, std::size_t g, const SubStep &step);
  /// This ends it. Only the volumes at walls make a group wait for the others before.
  void finish(SubcellGroups &groups, std::size_t g, const SubStep &step);

  SubcellWorkspace work;
  SubcellInspection inspection;
  const std::shared_ptr<SubcellRules> rules;
  WallOperator walls;

private:
  void add_source(SubcellGroups &groups, std::size_t g, const SubStep &step);
  void cross_interior(SubcellGroups &groups, std::size_t g, unsigned int k, const SubStep &step);

  const Subcells &subcells;
  const Problem &problem;
  std::size_t m;
  std::size_t side;
  std::size_t count;
  ShockGuard guard;
  SubcellReconstruction faces;
  std::array<std::vector<Vec>, max_dimension> dampings; ///< by layer of faces
};
} // namespace ridg::internal
