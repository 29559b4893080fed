#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/stencil/inflow_moments.h>
#include <ridg/integrators/stencil/stencil.h>
#include <ridg/numerics/batched_product.h>

namespace ridg::internal
{
/// Constant coefficients: two batched matrix products per step or Runge-Kutta stage, with a variant
/// of each for every way in which a cell can touch the boundary.
class StencilIntegrator : public Integrator
{
public:
  StencilIntegrator(const Space &space, Problem problem, const Scheme &scheme);

  static Memory memory(const Box &box, const Problem &problem, const Scheme &scheme);

  double begin_step(State &state, double time) override;
  void prepare(double step_size) override;
  bool advance(State &state, const Step &next) override;

private:
  using Pass = BatchedProduct;
  using Target = BlockProduct::Target;

  Stencil stencil_for(double step_size) const;
  std::vector<std::vector<Stencil::Block>> stage_predictors(const Stencil &stencil,
                                                            const Sides &sides) const;
  Pass make_pass(const std::vector<Stencil::Block> &blocks, const std::vector<int> &cells) const;
  void run(const std::vector<Pass> &passes, Exchange *exchange, double *source,
           std::size_t source_stride, const Target &target);

  Space space;
  Problem problem;
  Scheme scheme;
  std::vector<LinearFlux> fluxes;
  double rate = 0;
  double prepared_step = 0;
  std::size_t record_size;
  std::vector<double> records;
  InflowMoments inflow;
  Exchange state_exchange;
  Exchange record_exchange;
  std::map<Sides, std::vector<int>> cells_by_sides;
  std::vector<std::vector<Pass>> predictors; ///< by stage
  State stage_state;
  std::vector<Pass> correctors;
  std::array<std::vector<Pass>, max_faces> boundary_fluxes;
};
} // namespace ridg::internal
