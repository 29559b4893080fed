#pragma once

#include <ridg/integrators/butcher.h>
#include <ridg/integrators/integrator.h>
#include <ridg/integrators/patch_operator.h>
#include <ridg/mesh/tile_surfaces.h>

namespace ridg::internal
{
/// Explicit Runge-Kutta DG. Through the stages of a step the solution stays at the nodes, with one
/// tile per lane, so that only the tiles' surfaces are ever transposed.
class RungeKutta : public Integrator
{
public:
  RungeKutta(const Space &space, const Problem &problem, const Scheme &scheme);

  static Memory memory(const Box &box, const Problem &problem, const Scheme &scheme);

  double begin_step(State &state, double time) override;
  bool advance(State &state, const Step &next) override;

private:
  struct Worker
  {
    PatchOperator spatial;
    std::vector<Vec> rate;
    Locator locator;
    double wave_rate = 0;
  };

  /// registers[target] = registers[base] + weight * rate
  struct Update
  {
    unsigned int target;
    unsigned int base;
    double weight;
  };

  void plan_registers();
  void plan_inflow();
  Vec *values(unsigned int register_index, std::size_t batch);
  void publish(std::size_t batch, const Vec *stage_values, TileSurfaces &target, Worker &worker);
  void run_stage(unsigned int stage, std::size_t batch, Worker &worker, State &state);

  Discretization shared;
  NodalStep step;
  ButcherTableau tableau;
  std::vector<Batch> batches; ///< those that touch no ghost cell come first
  std::size_t n_inner_batches = 0;
  std::vector<std::size_t> batch_starts;
  std::vector<unsigned int> register_of_row;
  std::vector<std::vector<Update>> updates_of_stage;
  std::vector<std::vector<Vec>> registers;
  std::vector<TileSurfaces> surfaces;    ///< of even and odd stages
  std::vector<std::vector<Vec>> ledgers; ///< by batch
  std::vector<double> stage_time;
  std::vector<double> sample_fractions;
  std::vector<InflowSamples> inflow_of_stage;
  std::vector<Worker> workers;
};
} // namespace ridg::internal
