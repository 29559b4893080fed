#pragma once

#include <ridg/geometry/box.h>
#include <ridg/integrators/nodal_forces.h>
#include <ridg/laws/water/water_form.h>
#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
/// What shallow water adds to the DG form of its flux, on arrays at the nodes. See WaterForm.
class WaterTerms : public NodalForces
{
public:
  WaterTerms(const WaterForm &form, const NodalBasis &basis, const Box &box);

  /// discharge += duration (-g h grad(surface) - friction), within each cell.
  void add_forces(const Points &points, const Vec *values, double duration, Vec *result,
                  Vec *scratch) const override;

  void add_jumps(unsigned int k, double courant, const Vec *low, const Vec *high, Vec *discharge,
                 std::size_t size) const override;

private:
  WaterForm form;
  NodalBasis basis;
  std::array<LineMatrix, max_dimension> derivatives{};
  std::array<std::vector<double>, 2> lifts;
};
} // namespace ridg::internal
