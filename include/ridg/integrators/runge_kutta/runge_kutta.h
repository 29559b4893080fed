#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/runge_kutta/stage_operator.h>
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
  bool advance(State &state, const Step &step) override;

private:
  /// All that a batch keeps from stage to stage.
  struct Part
  {
    Batch batch;
    Runs runs;
    InflowSamples inflow;
    PatchLedger ledger;
    std::vector<Offsets> cells = {};
    std::vector<Vec> values = {};         ///< one register after the other
    std::vector<unsigned int> lanes = {}; ///< a bit for each of `cells` that exists
  };

  struct Worker
  {
    StageOperator stage;
    std::array<std::vector<Vec>, max_faces> layers;
    std::vector<Vec> speeds;
    double wave_rate = 0;
  };

  StageOperator::Registers registers(Part &part) const;
  void publish(const Part &part, const Vec *values, TileSurfaces &target, Worker &worker) const;
  void run_stage(unsigned int stage, const Step &step, Part &part, Worker &worker, State &state);

  Discretization shared;
  StagePlan plan;
  std::vector<Part> parts; ///< those that touch no ghost cell come first
  std::size_t n_inner_parts = 0;
  std::vector<TileSurfaces> surfaces; ///< of even and odd stages
  std::vector<Worker> workers;
};
} // namespace ridg::internal
