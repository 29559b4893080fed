#pragma once

#include <ridg/levels/child_maps.h>

namespace ridg::internal
{
// Levels have different data b under the first variable h. What passes between them is h + w b. The
// weight w is 1 for a lake, whose surface is smooth, and 0 for a thin sheet, whose depth is.

/// Of a cell per lane: w = 1 - (the regression of the sum's variation on the datum's), from 0 to 1.
Vec datum_weight(const Vec *first, const Vec *datum, std::size_t n_modes);

/// Takes a parent's subcells to its children's, with limited slopes. A cell per lane.
class DatumSubcells
{
public:
  DatumSubcells(const ChildMaps &maps, unsigned int dim, std::size_t n_components);

  /// Subcells with no more than `vacuum` are empty.
  void load(const Vec *parent_record, double vacuum);
  /// `record` has the child's datum. Where the parent is empty, only the lanes `takes_all` change.
  void write(unsigned int child, const Mask &takes_all, Vec *record) const;

private:
  void find_weight();
  void find_slopes();

  const ChildMaps &maps;
  unsigned int dim;
  std::size_t count;
  std::size_t datum; ///< where it starts in a record
  const Vec *parent = nullptr;
  std::vector<Vec> is_filled; ///< 1 or 0
  Vec weight;
  std::vector<Vec> values; ///< h + w b, and the other variables over h
  std::array<std::vector<Vec>, max_dimension> slopes;
};
} // namespace ridg::internal
