#pragma once

#include "support.h"

#include <ridg/analysis/diagnostics.h>

namespace ridg::internal
{
/// Between walls.
inline Settings water(const int dim, const std::string &bed, const std::string &state)
{
  return all_faces("wall") + Settings{"Equation/Name=shallow water",
                                      fmt::format("Dimension={}", dim), "Equation/Bed=" + bed,
                                      "Initial condition/Expression=" + state};
}

inline Settings with_exact(const std::string &state)
{
  return {"Exact solution/Type=expression", "Exact solution/Expression=" + state};
}

inline std::string face_key(const unsigned int face, const std::string &rest)
{
  return side_path(face) + rest;
}

/// From the origin to `corner`.
inline Settings span(const std::string &corner, const std::string &cells, const double end_time)
{
  return {"Mesh/Lower corner=0", "Mesh/Upper corner=" + corner, "Mesh/Cells=" + cells,
          fmt::format("Time stepping/End time={}", end_time)};
}

/// The methods, and RIDG's other predictor.
inline const Settings all_schemes = methods + Settings{"Discretization/Predictor=implicit"};

struct Trial : Simulation
{
  explicit Trial(const Settings &settings) : Simulation(make_case(settings), MPI_COMM_SELF) {}

  Trial &finished()
  {
    run();
    return *this;
  }

  /// The conserved variables.
  std::vector<double> at(const double x, const double y = 0) const
  {
    return internal::probe_values(ProbePoints(space, {{x, y, 0}}), solution());
  }
  double total(const std::size_t c = 0) const { return totals(space, state)[c]; }
  double largest(const std::size_t c)
  {
    return std::max(-measurements()[c].min, measurements()[c].max);
  }
  std::shared_ptr<Diagnostics> diagnostics() const
  {
    return description.problem.parts->diagnostics(space, description.problem);
  }
};
} // namespace ridg::internal
