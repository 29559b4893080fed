#pragma once

#include <ridg/integrators/discretization.h>
#include <ridg/mesh/exchange.h>

namespace ridg::internal
{
/// Bounds on the old state over a set of cells, which steer the predictor.
struct Bounds
{
  void include(const Bounds &other);

  Coordinates leftward{};  ///< the fastest speed towards lower coordinates, or 0
  Coordinates rightward{}; ///< the fastest speed towards higher coordinates, or 0
  double size = 0;         ///< the largest Legendre coefficient
  double roughness = 0;    ///< the largest coefficient of the highest degree
};

/// The bounds of each cell and each region.
class Survey
{
public:
  explicit Survey(const Discretization &discretization);

  /// Returns the largest |speed| / dx. For RIDG it fills the ghost cells, which lie in the rims.
  /// Collective.
  double look(State &state, double time, Traffic &traffic);

  std::vector<Bounds> regions;
  std::vector<Bounds> cells;

private:
  void look_at_cells(const State &state, std::size_t begin, std::size_t end);
  double look_at_regions(bool includes_rim);
  void look_at_batch(const State &state, std::size_t first, std::size_t end, unsigned int worker);

  const Discretization &shared;
  Exchange exchange;
  std::vector<double> instant;
  std::vector<Locator> locators;
  std::vector<std::vector<Vec>> scratch;
};
} // namespace ridg::internal
