#pragma once

#include <ridg/equations/linear_medium.h>

#include <optional>

namespace ridg::internal
{
/// A map that takes entry i to entry `images[i]`, times `signs[i]`.
struct SignedPermutation
{
  std::vector<unsigned int> images;
  std::vector<int> signs;
};

/// The mirror image across one axis, or the swap of two, with what it does to the variables. It is
/// its own inverse, and leaves the law, its flux and its reflectors as they are.
struct Symmetry
{
  bool is_mirror() const { return axes[0] == axes[1]; }
  unsigned int image_of_face(unsigned int face) const;
  /// Of a mode, or of anything else that a mirror leaves in place.
  Index swapped(Index index) const
  {
    std::swap(index[axes[0]], index[axes[1]]);
    return index;
  }

  std::array<unsigned int, 2> axes;
  SignedPermutation variables;
  std::array<SignedPermutation, max_faces> waves; ///< to those of the image of each face
};

/// Finds one from the matrices alone. Axes are swapped only if cells are as long in both.
std::optional<Symmetry> find_symmetry(const LinearMedium &medium,
                                      const std::array<unsigned int, 2> &axes,
                                      const Coordinates &cell_sizes);

/// If a reflector acts like the mirror image of the cell before it: the sign of each variable in
/// that image. Otherwise it is empty.
std::vector<int> signs_behind(const LinearMedium &medium, const Symmetry &mirror,
                              Occupant reflector);
} // namespace ridg::internal
