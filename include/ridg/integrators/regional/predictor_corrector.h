#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/regional/patch_operator.h>
#include <ridg/integrators/regional/predictor.h>
#include <ridg/mesh/tile_surfaces.h>

namespace ridg::internal
{
/// Matrix-free RIDG and LIDG. Each tile is predicted and corrected in one go, except for the fluxes
/// through its surface, which follow once its neighbours have published their traces.
class PredictorCorrector : public Integrator
{
public:
  PredictorCorrector(const Space &space, const Problem &problem, const Scheme &scheme);

  static Memory memory(const Box &box, const Problem &problem, const Scheme &scheme);

  double begin_step(State &state, double time) override;
  void prepare(const Step &next, const ProgressCallback &progress) override;
  bool advance(State &state, const Step &next) override;

  bool fills_ghosts() const override { return shared.scheme.method == Method::RIDG; }

private:
  struct Worker
  {
    std::unique_ptr<Predictor> predictor;
    PatchOperator spatial;
    std::vector<Vec> prediction;
    std::vector<Vec> increment;
    PatchLedger ledger;
    std::array<std::vector<Vec>, 3> layers; ///< low side, high side and flux of a tile's face
    std::optional<Index> failed_tile = {};
    std::vector<Offsets> cells = {};
    std::vector<unsigned int> lanes = {}; ///< a bit for each of those that exists
  };

  std::unique_ptr<Predictor> make_predictor() const;
  void advance_interior(const Batch &batch, const State &state, Worker &worker);
  void add_surface_flux(const Batch &batch, unsigned int face, Worker &worker);

  void couple_increments(const Batch &batch, const State &state, Worker &worker);

  Discretization shared;
  NodalStep step;
  Survey survey;

  TileSurfaces surfaces;
  std::vector<std::uint8_t> kinds;
  std::vector<Batch> batches;
  State increments;
  std::vector<Worker> workers;
};
} // namespace ridg::internal
