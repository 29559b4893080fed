#pragma once

#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/integrator.h>
#include <ridg/integrators/regional/region_stepper.h>
#include <ridg/integrators/regional/survey.h>

namespace ridg::internal
{
/// RIDG with the explicit predictor. Each region takes as many sub-steps as its own waves need,
/// without any message; then the tiles settle the fluxes between them.
class SubSteps : public Integrator
{
public:
  SubSteps(const Space &space, const Problem &problem, const Scheme &scheme);

  static Memory memory(const Box &box, const Problem &problem, const Scheme &scheme);

  double begin_step(State &state, double time) override;
  bool advance(State &state, const Step &step) override;
  bool fills_ghosts() const override { return true; }

private:
  unsigned int count_sub_steps(std::size_t tile, const Step &step) const;
  bool sits_out(const Tile &tile, const Step &step) const;

  Discretization shared;
  SubStepRule rule;
  Survey survey;
  SurfaceFluxes surfaces;
  State changes;
  std::vector<unsigned int> counts; ///< by tile; 0 once it has failed
  std::vector<std::uint8_t> is_idle;
  std::vector<RegionStepper> workers;
};
} // namespace ridg::internal
