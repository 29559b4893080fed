#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/tiling.h>

#include <vector>

namespace ridg::internal
{
/// The places in and around a patch that lack a cell. A face to a solid is a wall, and one to an
/// unseen cell is cut.
class Obstacles
{
public:
  /// `cell_at(lane, place)` gives an entry as in a Tiling. It is asked of the patch and of the
  /// layer around it.
  template <typename Lookup>
  void find(const unsigned int dim, const Index &patch_extent, const Lookup &cell_at)
  {
    margin = cube(dim, 2) - Index{1, 1, 1};
    extent = patch_extent + margin + margin;
    entries.clear();
    for_each_index(extent,
                   [&](const Index &place)
                   {
                     Entry &lanes = entries.emplace_back();
                     for (unsigned int lane = 0; lane < n_lanes; ++lane)
                     {
                       const int cell = cell_at(lane, place - margin);
                       lanes.solid |= cell == Tiling::solid ? 1U << lane : 0;
                       lanes.missing |=
                           cell == Tiling::solid || cell == Tiling::unseen ? 1U << lane : 0;
                     }
                   });
    if (std::all_of(entries.begin(), entries.end(),
                    [](const Entry &lanes) { return lanes.missing == 0; }))
      clear();
  }
  /// For a box of cells from `first` on, in the tiles of a batch or their rims.
  void find(const Tiling &tiling, unsigned int dim, const Batch &batch, const Index &first,
            const Index &patch_extent, const CellFlags *cut_off = nullptr);
  /// An entry of a Tiling, in which the flagged cells are unseen.
  static int entry(const int cell, const CellFlags *cut_off)
  {
    return cell >= 0 && cut_off != nullptr && (*cut_off)[cell] > 0 ? Tiling::unseen : cell;
  }

  void clear() { entries.clear(); }
  bool empty() const { return entries.empty(); }

  /// A bit for each lane that lacks a cell there.
  unsigned int missing(const Index &place) const { return empty() ? 0 : at(place).missing; }
  unsigned int solid(const Index &place) const { return empty() ? 0 : at(place).solid; }

  /// Problem::numerical_flux() on the low faces of a box of cells from `first` on. It replaces the
  /// states of missing cells.
  void numerical_flux(const Problem &problem, const unsigned int k, const Index &first,
                      const Index &cells, const Points &points, Vec *low, Vec *high,
                      Vec *flux) const
  {
    if (empty())
      problem.numerical_flux(k, points, low, high, flux);
    else
      flux_with_gaps(problem, k, first, cells, points, low, high, flux);
  }

private:
  struct Entry
  {
    unsigned char solid = 0;
    unsigned char missing = 0;
  };

  const Entry &at(const Index &place) const { return entries[flatten(place + margin, extent)]; }
  void flux_with_gaps(const Problem &problem, unsigned int k, const Index &first,
                      const Index &cells, const Points &points, Vec *low, Vec *high,
                      Vec *flux) const;

  Index margin{};
  Index extent{};
  std::vector<Entry> entries;
};
} // namespace ridg::internal
