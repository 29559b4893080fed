// The references' tiles and rims, and which flux each of their faces takes.

#pragma once

#include "reference_cell.h"

#include <optional>

namespace ridg::internal::plain
{
/// A tile with its rim. Its cells are numbered x fastest.
struct Region
{
  enum class Rim
  {
    none,    ///< all faces of the tile are cut, also at a boundary
    cut,     ///< one cell, except at a boundary
    wrapping ///< the same, but a tile that spans a periodic direction has no rim there
  };

  /// Tiles are as equal as the cell counts allow.
  static std::vector<Region> all(const Box &box, int tile_size, Rim rim);
  static Region whole(const Box &box);

  std::size_t size() const { return volume(extent); }
  bool is_in_tile(std::size_t cell) const;
  /// The mesh's number for a cell.
  std::size_t in_mesh(const Mesh &mesh, std::size_t cell) const;
  /// None at a cut or a boundary.
  std::optional<std::size_t> neighbor(std::size_t cell, unsigned int face) const;

  /// The flux through a face without a neighbour.
  Values outer_flux(const ReferenceLaw &law, const Values &inside, unsigned int face) const;
  CellFluxes fluxes(const ReferenceLaw &law, const std::vector<CellValues> &values,
                    std::size_t cell) const;

  Index tile_first{};
  Index tile_extent{1, 1, 1};
  Index first{};
  Index extent{1, 1, 1};
  Sides boundaries{};
  std::array<bool, max_dimension> wraps{};
};
} // namespace ridg::internal::plain
