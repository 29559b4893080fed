#pragma once

#include <ridg/mesh/patch.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/simd.h>

#include <numeric>

namespace ridg::internal
{
/// The volume that each subcell's state stands for, in a cell per lane. Only walls make it differ
/// from 1.
struct SubcellWeights
{
  Vec of(const std::size_t i) const { return values == nullptr ? Vec(1.0) : values[i]; }
  Vec sum(const Vec *terms) const
  {
    return values == nullptr ? std::accumulate(terms, terms + count, Vec(0.0))
                             : std::inner_product(terms, terms + count, values, Vec(0.0));
  }
  /// What they add to the mean of a whole cell.
  Vec per_cell(const Vec *terms) const { return sum(terms) / static_cast<double>(count); }
  Vec mean(const Vec *terms) const
  {
    if (values == nullptr)
      return per_cell(terms);
    const Vec total = std::accumulate(values, values + count, Vec(0.0));
    return select(total > Vec(0.0), sum(terms) / total, *terms);
  }

  std::size_t count;
  const Vec *values = nullptr; ///< null if all are 1
};

/// A cell as 2p + 1 equal subcells per direction (Dumbser and others, 2014). A record holds their
/// means, one component after the other, x fastest. With M(i, j) the mean of mode j over subcell i,
/// sample() applies M along each axis, and fit() applies (M^T M)^-1 M^T.
class Subcells
{
public:
  explicit Subcells(const Space &space);

  static int side_of(const Modes &modes) { return 2 * static_cast<int>(modes.degree) + 1; }
  /// Along one direction of the unit cell.
  static std::vector<double> centres(const Modes &modes);

  /// Both take a cell per lane, and any number of components. They resize `scratch`.
  void sample(const Vec *cell, std::size_t n_components, Vec *record,
              std::vector<Vec> &scratch) const;
  /// The polynomial that fits best. It has the record's mean, and reverses sample().
  void fit(const Vec *record, std::size_t n_components, Vec *cell, std::vector<Vec> &scratch) const;
  /// Of one cell.
  void fit(const double *record, double *cell) const;

  /// The subcell that holds a point of the unit cell.
  std::size_t find(const Coordinates &point) const;
  /// The subcells of a cell per lane, in `fine_box`.
  Patch patch(const PerLane<Index> &cells) const;

  int side;
  Index extent;
  std::size_t count;   ///< subcells per cell
  std::size_t n_lines; ///< of subcells along a direction
  std::size_t record_size;
  Box fine_box; ///< whose cells are the subcells

private:
  const Vec *along_all_axes(const Matrix &matrix, const Vec *tensor, Vec *scratch) const;

  Modes modes;
  std::size_t m;
  Matrix means;
  Matrix least_squares;
};
} // namespace ridg::internal
