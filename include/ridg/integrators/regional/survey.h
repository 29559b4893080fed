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

  /// Calls `visit` with the bounds of each cell in a tile and, for RIDG, its rim.
  template <typename Visitor>
  void for_each_in_region(const std::size_t tile, const Visitor &visit) const
  {
    const Tiling &tiling = shared.tiling;
    const Index rim = shared.scheme.method == Method::RIDG ? tiling.rim : Index{0, 0, 0};
    for_each_index(tiling.tiles[tile].extent + rim + rim,
                   [&](const Index &place)
                   {
                     if (const int cell = tiling.cell(tiling.tiles[tile], place - rim); cell >= 0)
                       visit(cells[cell]);
                   });
  }

  std::vector<Bounds> regions;

private:
  void look_at_cells(const State &state, std::size_t begin, std::size_t end);
  double look_at_regions();
  void look_at_batch(const State &state, std::size_t first, std::size_t end, unsigned int worker);

  const Discretization &shared;
  std::vector<Bounds> cells;
  Exchange exchange;
  std::vector<double> instant;
  std::vector<Locator> locators;
  std::vector<std::vector<Vec>> scratch;
};
} // namespace ridg::internal
