#pragma once

#include <ridg/equations/symmetry.h>

namespace ridg::internal
{
/// The rows of a stencil, sorted into those that must be solved for and their images. If a symmetry
/// takes an input and a moment to two others, the weights of both pairs differ only by their signs.
class RowImages
{
public:
  /// From the moment of each row, and what each symmetry does to the Record and to the inputs.
  RowImages(std::vector<unsigned int> moments, std::vector<SignedPermutation> on_moments,
            std::vector<SignedPermutation> on_inputs);

  /// One moment of each orbit.
  const std::vector<unsigned int> &originals() const { return solved_moments; }
  /// From the weights of the originals to those of all rows, each in a column.
  Matrix complete(Matrix solved) const;

private:
  /// A moment, as the image of an earlier one of its orbit.
  struct Step
  {
    unsigned int moment;
    std::size_t earlier;
    std::size_t symmetry;
  };
  std::vector<Step> orbit_of(unsigned int moment) const;

  std::vector<unsigned int> moments;
  std::vector<SignedPermutation> on_moments;
  std::vector<SignedPermutation> on_inputs;
  std::vector<unsigned int> solved_moments;
};
} // namespace ridg::internal
