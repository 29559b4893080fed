#pragma once

#include <ridg/integrators/ledger.h>

namespace ridg::internal
{
/// Sums up the Ledger's entries for the cells of a patch, while they are in the lanes. It takes the
/// fluxes through each cell's high faces, and through the patch's own low ones.
class PatchLedger
{
public:
  PatchLedger(const NodalBasis &basis, std::size_t n_components);

  /// Starts the sums at zero, if the ledger needs them. `cells` has the local cells of each place.
  void open(const Ledger &ledger, const Index &patch_extent, const Sides &sides,
            const std::vector<Offsets> &cells);
  bool is_open() const { return !records.empty(); }

  /// Adds `weight` times some values to one entry of `count` cells from `first` on. The values are
  /// ordered by component, cell and node. `scratch` holds as many.
  void add(unsigned int entry, std::size_t first, std::size_t count, const Vec *values,
           double weight, Vec *scratch);
  /// The same for one component of one cell.
  void add_one(const unsigned int entry, const std::size_t cell, const std::size_t component,
               const Vec *values, const double weight)
  {
    const bool is_face = entry < n_faces;
    records[(cell * (n_faces + 1) + entry) * m + component] +=
        weight * basis.mean(values, is_face ? basis.dim - 1 : basis.dim);
    if (is_face && !nodal_sums.empty())
      add_at_nodes(entry, cell, component, values, weight);
  }

  /// Writes the sums of the cells whose bit in `lanes` is set, or of all if that is empty.
  void store(const std::vector<Offsets> &cells, const std::vector<unsigned int> &lanes,
             Ledger &ledger);

private:
  void add_at_nodes(unsigned int face, std::size_t cell, std::size_t component, const Vec *values,
                    double weight);
  void copy_to_low_faces();
  std::size_t summed_face(std::size_t cell, unsigned int face) const;

  const NodalBasis &basis;
  std::size_t m;
  unsigned int n_faces;
  Index extent{};
  std::vector<Vec> records;
  std::vector<int> slots;      ///< by cell and face; -1 unless that is watched in some lane
  std::vector<Vec> nodal_sums; ///< by slot, component and node
};
} // namespace ridg::internal
