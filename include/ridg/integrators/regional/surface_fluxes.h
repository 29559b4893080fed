#pragma once

#include <optional>
#include <ridg/integrators/discretization.h>
#include <ridg/integrators/step.h>
#include <ridg/mesh/exchange.h>

namespace ridg::internal
{
/// Makes tiles that took their own sub-steps agree on the flux between them. Each side publishes
/// the mean w of its trace over the step, and the excess
///
///     G = mean of F(own, rim) - F(mean own, mean rim),
///
/// which holds what is not linear. Both then take F(w_low, w_high) + (G_low + G_high) / 2 in place
/// of the flux that they used.
class SurfaceFluxes
{
public:
  explicit SurfaceFluxes(const Discretization &discretization);

  /// The record of the cell at `place` in a tile, on one of its faces.
  std::size_t record(const std::size_t tile, const unsigned int face, const Index &place) const
  {
    const unsigned int k = face / 2;
    return first_records[tile * 2 * shared.dim + face] +
           flatten(with(place, k, 0), with(shared.tiling.tiles[tile].extent, k, 1));
  }

  /// `values` has w, G and the flux that was used, each by component and node.
  void publish(const Vec *values, const Offsets &records, unsigned int lanes);

  void start_exchange(Traffic &traffic) { exchange->start(published.data(), traffic); }
  void finish_exchange() { exchange->finish(published.data()); }

  /// Adds the difference of the fluxes to a tile's `changes`, and enters the common one in the
  /// ledger.
  void settle(std::size_t tile, const Step &step, unsigned int worker, const State &state,
              State &changes, Ledger &ledger);

private:
  struct Group
  {
    CellGroup cells;
    unsigned int face;
    Offsets own;
    Offsets beyond;
  };

  struct Worker
  {
    Locator locator;
    std::vector<Vec> scratch;
    std::vector<double> instant = {0};
  };

  const Discretization &shared;
  std::size_t size; ///< of a state on a face
  std::vector<std::size_t> first_records;
  std::vector<std::vector<Group>> groups; ///< by tile
  std::vector<double> published;
  std::vector<double> used;
  std::optional<Exchange> exchange;
  std::vector<Worker> workers;
};
} // namespace ridg::internal
