#pragma once

#include <ridg/mesh/space.h>
#include <ridg/numerics/dense.h>

namespace ridg::internal
{
/// A cell as 2p + 1 equal subcells per direction (Dumbser, Zanotti, Loubere and Diot, 2014). A
/// record holds their means, one component after the other, x fastest.
class Subcells
{
public:
  explicit Subcells(const Space &space);

  void sample(const double *cell, double *record) const;

  /// The polynomial that fits best. It has the record's mean, and reverses sample().
  void fit(const double *record, double *cell) const;

  int side;
  Index extent;
  std::size_t count; ///< subcells per cell
  std::size_t record_size;
  Box fine_box; ///< whose cells are the subcells

private:
  std::vector<double> along_all_axes(const Matrix &matrix, std::vector<double> tensors) const;

  Modes modes;
  std::size_t m;
  Matrix means;
  Matrix least_squares;
};
} // namespace ridg::internal
