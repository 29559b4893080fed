#pragma once

#include <ridg/mesh/cut_cells.h>

namespace ridg::internal
{
/// A point source's share in one element of this rank.
struct ElementShare
{
  std::size_t source;
  std::size_t element;
  /// A column for each amplitude: the integrals against the basis of the b in the rates C b,
  /// ordered by variable.
  Matrix loads;
};

std::vector<ElementShare> element_shares(const Space &space, const Problem &problem);

/// A column for each time.
Matrix amplitudes_at(const Problem &problem, std::size_t source, const std::vector<double> &times);
} // namespace ridg::internal
