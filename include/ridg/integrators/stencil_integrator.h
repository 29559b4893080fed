#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/stencil.h>
#include <ridg/numerics/block_product.h>

namespace ridg::internal
{
/// RIDG and LIDG for constant coefficients: two batched matrix products per step.
class StencilIntegrator : public Integrator
{
public:
  StencilIntegrator(const Space &space, const Equation &equation, Method method);

  double begin_step(State &state, double time) override;
  void prepare(double step_size) override;
  bool step(State &state, double time, double step_size) override;

private:
  /// A product and the cells that it applies to. Those that read no ghost cell come first.
  struct Pass
  {
    BlockProduct product;
    std::vector<std::uint32_t> table;
    std::size_t n_inner = 0;
  };

  Stencil stencil_for(double step_size) const;
  Pass make_pass(unsigned int n_rows, const std::vector<Stencil::Block> &blocks) const;
  void run(const Pass &pass, Exchange &exchange, BlockProduct::Records source, double *received,
           double *target, std::size_t target_stride, bool accumulate);

  Space space;
  Method method;
  std::vector<LinearFlux> fluxes;
  double rate = 0;
  double prepared_step = 0;
  std::size_t record_size;
  std::vector<double> records;
  Exchange state_exchange;
  Exchange record_exchange;
  Pass predictor;
  Pass corrector;
};
} // namespace ridg::internal
