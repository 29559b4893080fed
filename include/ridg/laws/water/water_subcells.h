#pragma once

#include <ridg/laws/water/water_form.h>
#include <ridg/limiter/subcell_rules.h>

namespace ridg::internal
{
/// The parts of a sub-step that shallow water takes in its own way.
class WaterSubcells : public SubcellRules
{
public:
  WaterSubcells(const WaterForm &form, SubcellWorkspace &work);

  void extend(const SubcellGroup &group, unsigned int k) override;
  void adjust_slopes(unsigned int k, const Vec &reach) override;
  bool predicts() const override { return true; }
  /// Unlike the conserved variables, the physical ones keep the velocity of thin water in bounds.
  /// Notes the slope of the surface.
  void predict(const SubcellGroup &group, double duration) override;
  void add_forces(unsigned int k, double courant, Vec *flux, Vec *record) const override;
  /// Applies sinks and friction, and brings water that is negligible to rest.
  void finish(SubcellGroups &groups, std::size_t g, const SubStep &step) override;

private:
  void continue_bed(const SubcellGroup::Face &face, unsigned int k, unsigned int end);
  void smooth_thin_sheets(unsigned int k, const Vec &reach);
  void remove_ledges(unsigned int k);
  void calm_beside_sheets(unsigned int k);

  void drain(SubcellGroups &groups, std::size_t g, const SubStep &step);

  const WaterForm &form;
  SubcellWorkspace &work;
  const Subcells &subcells;
  std::size_t count;
  std::vector<Vec> forces; ///< by direction: g h times the rise of the surface across a subcell
  std::vector<Vec> roughness;
};
} // namespace ridg::internal
