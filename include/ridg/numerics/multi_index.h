#pragma once

#include <array>
#include <cstddef>

namespace ridg::internal
{
constexpr unsigned int max_dimension = 3;
constexpr unsigned int max_faces = 2 * max_dimension;

/// A position or an extent on a lattice. Unused directions have position 0 and extent 1, which is
/// how one implementation serves all dimensions.
using Index = std::array<int, max_dimension>;
using Coordinates = std::array<double, max_dimension>;

constexpr unsigned int power(const unsigned int base, const unsigned int exponent)
{
  unsigned int result = 1;
  for (unsigned int i = 0; i < exponent; ++i)
    result *= base;
  return result;
}

/// The extent that is `side` in each of `dim` directions.
inline Index cube(const unsigned int dim, const unsigned int side)
{
  Index extent{1, 1, 1};
  for (unsigned int k = 0; k < dim; ++k)
    extent[k] = static_cast<int>(side);
  return extent;
}

inline std::size_t volume(const Index &extent)
{
  return static_cast<std::size_t>(extent[0]) * extent[1] * extent[2];
}

/// The lexicographic number of a position, x fastest.
inline std::size_t flatten(const Index &position, const Index &extent)
{
  return position[0] +
         extent[0] * (position[1] + static_cast<std::size_t>(extent[1]) * position[2]);
}

inline Index unflatten(const std::size_t number, const Index &extent)
{
  return {static_cast<int>(number % extent[0]), static_cast<int>(number / extent[0] % extent[1]),
          static_cast<int>(number / extent[0] / extent[1])};
}

inline bool is_within(const Index &position, const Index &extent)
{
  for (unsigned int k = 0; k < max_dimension; ++k)
    if (position[k] < 0 || position[k] >= extent[k])
      return false;
  return true;
}

inline Index operator+(const Index &a, const Index &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Index operator-(const Index &a, const Index &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

/// `index` with one entry replaced.
inline Index with(Index index, const unsigned int direction, const int value)
{
  index[direction] = value;
  return index;
}

/// Faces are numbered as in deal.II: 2 * direction on the low side, and one more on the high side.
inline Index face_offset(const unsigned int face)
{
  return with({0, 0, 0}, face / 2, face % 2 == 0 ? -1 : 1);
}

inline unsigned int opposite(const unsigned int face)
{
  return face ^ 1U;
}

/// Calls `visit(position)` in lexicographic order.
template <typename Visitor>
void for_each_index(const Index &extent, const Visitor &visit)
{
  for (int z = 0; z < extent[2]; ++z)
    for (int y = 0; y < extent[1]; ++y)
      for (int x = 0; x < extent[0]; ++x)
        visit(Index{x, y, z});
}
} // namespace ridg::internal
