#pragma once

#include <ridg/limiter/subcell_records.h>

#include <string>

namespace ridg::internal
{
/// What a law adds to the output of a run. This class adds nothing.
class Diagnostics
{
public:
  Diagnostics() = default;
  Diagnostics(const Diagnostics &) = delete;
  Diagnostics &operator=(const Diagnostics &) = delete;
  virtual ~Diagnostics() = default;

  /// The values of `history_names`. Collective.
  virtual std::vector<double> history(const Solution & /*solution*/) { return {}; }

  /// Brings `tracked` up to date with a state. It sees that of each step. Collective.
  virtual void track(const Solution & /*solution*/, double /*time*/) {}
  /// What a frame shows of one of `tracked_names`, at a point with these conserved variables.
  virtual double shown(std::size_t /*quantity*/, std::size_t /*cell*/, std::size_t /*subcell*/,
                       const double * /*values*/, std::size_t /*stride*/) const
  {
    return 0;
  }

  std::vector<std::string> history_names;
  /// Whether those are sums over the active cells. Otherwise only the coarsest level gives them.
  bool adds_up = false;
  std::vector<std::string> tracked_names; ///< of quantities that depend on the whole run so far
  std::vector<double> tracked;            ///< by owned cell, quantity and subcell
};
} // namespace ridg::internal
