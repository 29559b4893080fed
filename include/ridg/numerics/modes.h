#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/multi_index.h>

#include <vector>

namespace ridg::internal
{
/// The polynomials that a cell holds.
enum class Basis
{
  P, ///< total degree at most p: FE_DGP
  Q  ///< degree at most p in each direction: FE_DGQLegendre
};

/// The products of Legendre polynomials that make up a basis, in deal.II's order: x fastest.
struct Modes
{
  Modes(unsigned int dim, unsigned int degree, Basis basis);

  unsigned int size() const { return list.size(); }

  /// The lowest degree of this basis that holds mode `i`.
  unsigned int degree_of(unsigned int i) const;

  /// Entry (i, j) is mode j at point i of the unit cell.
  Matrix values_at(const std::vector<Coordinates> &points) const;

  /// The position of a mode in `list`, or -1 if the basis lacks it.
  int find(const Index &mode) const;

  unsigned int dim;
  unsigned int degree;
  Basis basis;
  unsigned int n;                  ///< degree + 1
  unsigned int tensor_size;        ///< n^dim
  std::vector<Index> list;         ///< each mode's degree in each direction
  std::vector<unsigned int> slots; ///< each mode's lexicographic place in the full tensor

private:
  std::vector<int> position_of_slot;
};
} // namespace ridg::internal
