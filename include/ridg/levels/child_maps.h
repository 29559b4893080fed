#pragma once

#include <ridg/limiter/subcells.h>

namespace ridg::internal
{
/// Between a cell and its 2^d children, which are numbered x fastest.
class ChildMaps
{
public:
  explicit ChildMaps(const Space &space);

  /// The parent's polynomial on a child. Both take a cell per lane.
  void to_child(unsigned int child, const Vec *parent, Vec *result) const;
  /// result += `factor` times a child's part of the L2 projection.
  void add_to_parent(unsigned int child, const Vec &factor, const Vec *own, Vec *result) const;
  /// For this many polynomials in a cell, in place of the variables.
  ChildMaps resized(const std::size_t n_polynomials) const
  {
    ChildMaps copy = *this;
    copy.m = n_polynomials;
    return copy;
  }
  /// As add_to_parent(), for what a child's face across direction k has let through, ordered as in
  /// the Ledger.
  void add_to_parent_face(unsigned int child, unsigned int k, const double *own,
                          double *result) const;

  Subcells subcells;
  unsigned int n_children;
  std::size_t face_size; ///< the modes of one variable on a face
  /// By child and its subcell: the parent's subcell that holds it.
  std::vector<std::vector<unsigned int>> parent_subcells;

private:
  /// The mean over the child of a mode of its own times one of the parent.
  struct Entry
  {
    unsigned int own;
    unsigned int parent;
    double weight;
  };

  std::size_t m;
  std::size_t n_modes;
  std::vector<std::vector<Entry>> entries; ///< by child
  std::array<std::vector<std::vector<Entry>>, max_dimension> face_entries;
};
} // namespace ridg::internal
