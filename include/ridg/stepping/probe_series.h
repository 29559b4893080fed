#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/scheme.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// The values at the probes at all multiples of an interval, wherever the steps end.
class ProbeSeries
{
public:
  struct Sample
  {
    double time;
    std::vector<double> values; ///< the conserved variables of one probe after the other
  };

  ProbeSeries(const Space &space, const Problem &problem, const Scheme &scheme,
              Integrator &integrator, std::vector<Coordinates> locations, double interval);

  /// Both are collective. In a cell that was limited or is dry, values are linear in time.
  void before_step(State &state, const SubcellRecords *limited, const Step &step, double cfl);
  void after_step(const Solution &solution, double end);

  ProbePoints points;
  std::vector<Sample> samples; ///< for whoever takes them

private:
  double next_multiple(double time) const;

  Communicator ranks;
  double interval;
  double sub_step_cfl;
  unsigned int degree;
  std::unique_ptr<ProbeFollower> follower;
  double start = 0;
  std::vector<double> first_values; ///< at the start of the step
  Matrix course; ///< what the follower found; empty if no multiple falls into the step
};
} // namespace ridg::internal
