#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/limiter/subcell_solver.h>

#include <optional>

namespace ridg::internal
{
/// Gives both sides of each troubled cell's face one flux. Two troubled cells of different tiles
/// take the mean of theirs, and the subcells next to the face make up the difference. Any other
/// cell takes over its troubled neighbour's.
class SubcellFluxes
{
public:
  /// Only the first `n_shared` components have the same flux on both sides.
  SubcellFluxes(const Space &space, const Subcells &subcells, std::size_t n_shared);

  /// Corrects the solver's result, and enters the fluxes in the ledger. Flags the owned cells whose
  /// entries it changed. Collective.
  void settle(SubcellSolver &solver, Ledger &ledger, CellFlags &changed, Traffic &traffic);

private:
  /// The transfers that the cell beyond a face has for it, or null if that is not troubled.
  const double *beyond(const SubcellSolver &solver, unsigned int cell, unsigned int face) const;
  /// Enters the mean of two sides' transfers, which may be the same, for one face of a cell.
  void enter(const double *own, const double *other, unsigned int cell, unsigned int face,
             Ledger &ledger) const;
  void enter_polynomial(const double *own, const double *other, std::size_t n_components,
                        double *modes) const;
  void settle_face(SubcellSolver &solver, unsigned int cell, unsigned int face,
                   Ledger &ledger) const;

  const Space &space;
  const Subcells &subcells;
  std::size_t n_shared;
  std::size_t face_size;
  Matrix to_modes; ///< from the transfers of a face's subcells to those of the Ledger
  /// For each owned cell and face at the partition: its number. Two records belong to it, the one
  /// that is sent and the one received. Each is whether the cell is troubled, and then its
  /// transfers.
  std::map<std::pair<unsigned int, unsigned int>, std::size_t> partition_faces;
  std::vector<double> records;
  std::optional<Exchange> exchange;
};
} // namespace ridg::internal
