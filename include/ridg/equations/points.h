#pragma once

#include <ridg/expressions/field.h>

#include <cassert>

namespace ridg::internal
{
/// Knows where some points are. It computes their rows when they are first asked for, so that a
/// law which needs none pays nothing.
class PointSet
{
public:
  virtual ~PointSet() = default;

  /// x, y, z and t.
  virtual Rows position() = 0;

  /// The equation's coefficients as the low (0) or the high (1) side of a face has them. Where they
  /// cannot differ, as within a cell, both sides share their rows.
  virtual Rows coefficients(unsigned int side) = 0;

protected:
  PointSet() = default;
  PointSet(const PointSet &) = default;
  PointSet &operator=(const PointSet &) = default;
};

/// `count` vectors of points. An array on them holds one component after the other.
class Points
{
public:
  Points(const std::size_t count, PointSet &set) : count(count), set(&set) {}

  Rows position() const { return set->position().from(first); }
  Rows coefficients() const { return set->coefficients(side).from(first); }
  bool has_two_sides() const { return set->coefficients(0).data != set->coefficients(1).data; }

  /// The points of a face, with the coefficients of its low (0) or its high (1) side.
  Points on_side(const unsigned int chosen) const
  {
    Points result = *this;
    result.side = chosen;
    return result;
  }

  Points part(const std::size_t start, const std::size_t length) const
  {
    assert(start + length <= count);
    Points result = *this;
    result.first += start;
    result.count = length;
    return result;
  }

  unsigned int count;

private:
  PointSet *set;
  unsigned int first = 0;
  unsigned int side = 0;
};

/// One place in all lanes.
class SinglePoint final : public PointSet
{
public:
  /// `place` holds x, y, z and t.
  SinglePoint(const Field &coefficient_field, const std::vector<double> &place)
      : rows(place.begin(), place.end())
  {
    assert(place.size() == n_position_rows);
    rows.resize(n_position_rows + coefficient_field.size);
    if (coefficient_field)
      coefficient_field(1, {rows.data(), 1}, &rows[n_position_rows]);
  }

  Points points() { return {1, *this}; }
  Rows position() override { return {rows.data(), 1}; }
  Rows coefficients(unsigned int /*side*/) override { return {rows.data() + n_position_rows, 1}; }

private:
  std::vector<Vec> rows;
};
} // namespace ridg::internal
