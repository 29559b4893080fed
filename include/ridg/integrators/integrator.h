#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/integrators/scheme.h>
#include <ridg/integrators/step.h>
#include <ridg/mesh/exchange.h>
#include <ridg/mesh/space.h>

#include <memory>

namespace ridg::internal
{
/// An estimate of memory, in doubles.
struct Memory
{
  double per_cell = 0;
  double per_thread = 0;
};

/// Takes single time steps. All calls are collective.
class Integrator
{
public:
  Integrator() = default;
  Integrator(const Integrator &) = delete;
  Integrator &operator=(const Integrator &) = delete;
  virtual ~Integrator() = default;

  /// Must precede each step. Returns the CFL number per unit of time: the largest |speed| / dx.
  virtual double begin_step(State &state, double time) = 0;

  /// Does the set-up that depends on the step size, so that it is not timed as stepping.
  virtual void prepare(double /*step_size*/) {}

  /// Returns false, and leaves the state as it was, if the predictor's solve fails. With a
  /// limiter, the cells of a failed solve get NaNs instead.
  virtual bool advance(State &state, const Step &step) = 0;

  /// Whether begin_step() brings the state's ghost cells up to date.
  virtual bool fills_ghosts() const { return false; }

  Ledger ledger;             ///< kept where there are boundaries, sources or a limiter
  std::string failure_place; ///< where the last failed solve was
  Traffic traffic;
  std::uint64_t cell_iterations = 0; ///< of the predictor, summed over this rank's regions
};

} // namespace ridg::internal
