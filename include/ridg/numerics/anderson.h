#pragma once

#include <ridg/numerics/simd.h>

#include <vector>

namespace ridg::internal
{
/// Anderson acceleration of x <- x + f(x), with a separate problem in each lane. On a linear
/// problem it matches GMRES for as long as its history lasts, and it needs no Jacobian.
class Anderson
{
public:
  explicit Anderson(std::size_t largest_size);

  /// Starts on vectors of `n_components` parts, whose entries are measured in units of `scales`.
  void restart(std::size_t n_components, std::size_t component_size, const Vec *scales);

  /// Where f(x) is to be written before advance().
  Vec *next_correction() { return corrections[n_steps % depth].data(); }

  /// Replaces x by the combination of the recent x + f(x) that has the least f.
  void advance(Vec *x, const Mask &is_active);

private:
  static constexpr unsigned int depth = 6;
  using Weights = std::array<Vec, depth>;

  template <unsigned int count>
  void advance_with(Vec *x, const Mask &is_active);
  Weights best_weights(unsigned int count) const;

  std::array<std::vector<Vec>, depth> corrections;
  std::array<std::vector<Vec>, depth> images;
  std::array<Weights, depth> products{};
  std::size_t n_components = 0;
  std::size_t component_size = 0;
  const Vec *scales = nullptr;
  unsigned int n_steps = 0;
};
} // namespace ridg::internal
