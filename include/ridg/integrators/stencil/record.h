#pragma once

#include <ridg/equations/linear_medium.h>
#include <ridg/numerics/modal_lines.h>

namespace ridg::internal
{
/// What the corrector of a linear law reads of a prediction's mean over the step: the modes that
/// the derivatives of the basis see, and the waves that leave through each face.
struct Record
{
  /// The integral of a variable over the cell, or of a wave over a face, times a mode.
  struct Moment
  {
    int face;            ///< -1 for the cell
    unsigned int number; ///< of the variable or the wave
    Index mode;
  };

  Record(const LinearMedium &medium, const Modes &modes);

  unsigned int size() const { return moments.size(); }
  unsigned int wave_start(const unsigned int face, const unsigned int number) const
  {
    return face_starts[face] + number * face_size;
  }
  unsigned int find(const Moment &moment) const;

  Modes modes;
  std::vector<Moment> moments;
  std::vector<unsigned int> volume_places; ///< of each mode, counted from its variable's start
  std::vector<unsigned int> volume_starts; ///< of each variable, and then the end
  /// The unknown of the cell that each of those moments is.
  std::vector<unsigned int> volume_sources;
  std::array<unsigned int, max_faces> face_starts{};
  unsigned int face_size = 0;
  std::vector<ModalLines> lines; ///< by direction
};
} // namespace ridg::internal
