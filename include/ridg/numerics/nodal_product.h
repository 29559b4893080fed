#pragma once

#include <ridg/numerics/line_kernels.h>
#include <ridg/numerics/modes.h>
#include <ridg/numerics/packs.h>

namespace ridg::internal
{
/// The projection of a polynomial times a function that is known at the Gauss points, with a cell
/// per lane. It goes to the points one direction after the other, and skips the modes that the
/// basis lacks. Along the last direction, a line goes there and back in registers.
template <typename Pack>
class NodalProduct
{
public:
  explicit NodalProduct(const Modes &modes);

  /// result = base + the projection of weights * values. The weights have x fastest, and `scratch`
  /// holds as many.
  void multiply(const Pack *weights, const Pack *values, const Pack *base, Pack *result,
                Pack *scratch) const;

private:
  template <unsigned int n>
  struct Kernel;

  /// The lines of one direction that have the same number of modes. Lists of these go by
  /// falling length.
  struct Lines
  {
    std::vector<unsigned int> starts; ///< in the tensor
    std::vector<unsigned int> modes;  ///< along x: of one line after the other
  };

  void (*kernel)(const NodalProduct &, const Pack *, const Pack *, const Pack *, Pack *, Pack *);
  unsigned int dim;
  std::vector<Lines> along_x;
  std::vector<Lines> along_y; ///< in 3D
  std::size_t last_stride;
  /// By point, up to the middle, and then by mode.
  std::vector<Real<Pack>> to_points;
  std::vector<Real<Pack>> to_modes;
};
} // namespace ridg::internal
