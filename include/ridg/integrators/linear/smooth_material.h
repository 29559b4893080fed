#pragma once

#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/mesh/patch.h>
#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
/// A material that varies within the cells of a block. The change is P(C r), where r is that of the
/// equation with C = 1, and P projects from the nodes. This is the weight-adjusted scheme of Chan
/// and others (2017), which has an energy that does not grow.
class SmoothMaterial
{
public:
  explicit SmoothMaterial(const LinearSetup &setup) : setup(setup), basis(setup.space.modes) {}

  /// The moduli at the nodes, ordered by Moduli::Name, then node.
  std::vector<Vec> sample(const Patch &cells) const;
  /// `change` holds r, and gets the change. A conductor also loses `duration` times its
  /// conductivity times `values`, unless those are null.
  void apply(const Vec *moduli, Vec *change, const Vec *values, double duration,
             std::vector<Vec> &scratch) const;

private:
  void to_nodes(const Vec *modes, Vec *nodes) const;

  const LinearSetup &setup;
  NodalBasis basis;
};
} // namespace ridg::internal
