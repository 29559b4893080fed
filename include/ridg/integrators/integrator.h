#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/scheme.h>
#include <ridg/integrators/step.h>
#include <ridg/mesh/exchange.h>
#include <ridg/mesh/point_shares.h>
#include <ridg/mesh/probe_points.h>
#include <ridg/mesh/space.h>

#include <map>
#include <memory>

namespace ridg::internal
{

/// Told the fraction of the work that is done.
using ProgressCallback = std::function<void(double)>;

/// An estimate of memory, in doubles.
struct Memory
{
  double per_cell = 0;
  double per_thread = 0;
};

/// Some doubles for each of a few owned cells.
using CellRecords = std::map<unsigned int, std::vector<double>>;

/// Follows the solution at the probes through a step, by sub-steps on the region of each. It leaves
/// the step itself alone.
class ProbeFollower
{
public:
  ProbeFollower() = default;
  ProbeFollower(const ProbeFollower &) = delete;
  ProbeFollower &operator=(const ProbeFollower &) = delete;
  virtual ~ProbeFollower() = default;

  /// Column i has ProbePoints::own_values() after i sub-steps. Collective.
  virtual Matrix follow(State &state, const Step &step, unsigned int n_sub_steps) = 0;
};

/// The same for whole cells, and the elements among them.
class CellFollower
{
public:
  CellFollower() = default;
  CellFollower(const CellFollower &) = delete;
  CellFollower &operator=(const CellFollower &) = delete;
  virtual ~CellFollower() = default;

  /// Writes their unknowns to `shown` and calls `look`, before the first sub-step and after each.
  /// Collective.
  virtual void follow(const State &state, const Step &step, unsigned int n_sub_steps, State &shown,
                      const std::function<void()> &look) = 0;
};

/// Takes single time steps. All calls are collective.
class Integrator
{
public:
  Integrator(const Space &space, const Problem &problem) : ledger(space, problem) {}
  Integrator(const Integrator &) = delete;
  Integrator &operator=(const Integrator &) = delete;
  virtual ~Integrator() = default;

  /// Must precede each step. Returns the CFL number per unit of time: the largest |speed| / dx.
  virtual double begin_step(State &state, double time) = 0;

  /// Does the set-up that depends on the step size, so that it is not timed as stepping.
  virtual void prepare(const Step & /*step*/, const ProgressCallback & /*progress*/) {}
  /// If it takes steps of one size much faster than others: the result of every begin_step().
  virtual double rate_of_regular_steps() const { return 0; }
  /// Of all cells, those that take a stencil in such steps.
  virtual double stencil_share() const { return 0; }

  /// Returns false, and leaves the state as it was, if the predictor's solve fails. With a
  /// limiter, the cells of a failed solve get NaNs instead.
  virtual bool advance(State &state, const Step &step) = 0;

  /// Whether begin_step() brings the state's ghost cells up to date.
  virtual bool fills_ghosts() const { return false; }

  /// By which cut cells and losses shorten its sub-steps.
  virtual double stiffness() const { return 1; }

  /// Null unless it has a follower of its own.
  virtual std::unique_ptr<ProbeFollower> make_follower(const ProbePoints & /*probes*/)
  {
    return nullptr;
  }
  virtual std::unique_ptr<CellFollower> make_cell_follower(const CellFlags & /*cells*/)
  {
    return nullptr;
  }
  /// Null unless it has sampled the material, and so may have averaged it.
  virtual const Materials *materials() const { return nullptr; }
  virtual const std::vector<PointShare> &point_shares() const
  {
    static const std::vector<PointShare> none;
    return none;
  }

  /// What absorbing layers remember, which a run needs beside its state.
  virtual CellRecords layer_memory() const { return {}; }
  virtual void restore_layers(const CellRecords & /*records*/) {}

  std::string warning;              ///< about the set-up
  bool has_source_in_guide = false; ///< whose waves meet a sponge in place of a matched layer
  Ledger ledger;
  std::string failure_place; ///< where the last failed solve was
  Traffic traffic;
  std::uint64_t cell_iterations = 0; ///< of the predictor, summed over this rank's regions
};

} // namespace ridg::internal
