#pragma once

#include <ridg/numerics/legendre.h>
#include <ridg/numerics/modes.h>
#include <ridg/numerics/packs.h>

#include <cstdint>

namespace ridg::internal
{
/// The entries that are kept of a symmetric matrix on the modes of a cell. Such a matrix is an
/// array with a weight for each pair.
///
/// The sparse choice serves the integrals of c phi_i phi_j for a c that is nearly linear. It has
/// all that the linear part couples, and of the rest those with |i - j| + min(|i|, |j|) <= p. What
/// it drops is of order p + 1.
class ModePairs
{
public:
  /// result = base + the matrix times values. `base` may be `result`, but `values` may not.
  template <typename Pack>
  struct Product
  {
    const Pack *values;
    const Pack *base;
    Pack *result;
  };

  ModePairs(const Modes &modes, bool is_dense);

  std::size_t size() const { return pairs.size(); }

  /// Each lane has a matrix of its own.
  template <typename Pack>
  void multiply(const Pack *weights, const Product<Pack> *products, std::size_t count) const;

  /// The row and the column, which is not the greater. Dense ones are a triangle, by rows.
  std::vector<std::array<unsigned int, 2>> pairs;

private:
  /// In bytes.
  struct Entry
  {
    std::uint32_t weight;
    std::uint32_t column;
  };

  template <unsigned int count, typename Pack>
  void multiply_together(const Pack *weights, const Product<Pack> *given) const;

  std::vector<Entry> entries; ///< by row
  std::vector<unsigned int> row_ends;
};

/// The integrals of c phi_i phi_j over a cell, one direction after the other.
class PairIntegrals
{
public:
  PairIntegrals(const ModePairs &pairs, const Modes &modes, const GaussRule &rule);

  /// From c at the rule's points, x fastest.
  void integrate(const Vec *values, Vec *weights) const;

private:
  /// A pair's two degrees in each direction, as a column of `products`, the last direction first.
  using Factors = std::array<unsigned int, max_dimension>;

  unsigned int dim;
  Matrix products; ///< the weight times two polynomials, at each point
  std::vector<std::pair<Factors, std::size_t>> sorted_pairs;
};
} // namespace ridg::internal
