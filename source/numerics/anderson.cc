#include <ridg/numerics/anderson.h>

#include <algorithm>

namespace ridg::internal
{
Anderson::Anderson(const std::size_t largest_size)
{
  for (unsigned int i = 0; i < depth; ++i)
  {
    corrections[i].resize(largest_size);
    images[i].resize(largest_size);
  }
}

void Anderson::restart(const std::size_t parts, const std::size_t part_size, const Vec *part_scales)
{
  n_components = parts;
  component_size = part_size;
  scales = part_scales;
  n_steps = 0;
}

/// The weights that sum to 1 and minimise the combined correction are proportional to the solution
/// of (products) w = 1.
Anderson::Weights Anderson::best_weights(const unsigned int count) const
{
  std::array<Weights, depth> a = products;
  Weights w;
  w.fill(Vec(1.0));
  for (unsigned int i = 0; i < count; ++i)
    a[i][i] *= 1 + 1e-12;
  for (unsigned int p = 0; p < count; ++p)
    for (unsigned int i = 0; i < count; ++i)
      if (i != p)
      {
        const Vec factor = a[i][p] / a[p][p];
        for (unsigned int j = p; j < count; ++j)
          a[i][j] -= factor * a[p][j];
        w[i] -= factor * w[p];
      }
  Vec sum(0.0);
  for (unsigned int i = 0; i < count; ++i)
    sum += w[i] /= a[i][i];
  for (unsigned int i = 0; i < count; ++i)
    w[i] /= sum;
  return w;
}

template <unsigned int count>
void Anderson::advance_with(Vec *x, const Mask &is_active)
{
  const unsigned int newest = n_steps % depth;
  const Vec *const correction = corrections[newest].data();
  Vec *const image = images[newest].data();
  std::array<const Vec *, count> history;
  for (unsigned int j = 0; j < count; ++j)
    history[j] = corrections[j].data();

  std::array<Vec, count> sums;
  sums.fill(Vec(0.0));
  for (std::size_t c = 0; c < n_components; ++c)
  {
    const Vec weight = 1.0 / (scales[c] * scales[c]);
    for (std::size_t i = c * component_size, end = i + component_size; i < end; ++i)
    {
      const Vec weighted = weight * correction[i];
      for (unsigned int j = 0; j < count; ++j)
        sums[j] = fma(weighted, history[j][i], sums[j]);
    }
  }
  for (unsigned int j = 0; j < count; ++j)
  {
    products[j][newest] = products[newest][j] = sums[j];
    history[j] = images[j].data();
  }

  // Differences to the newest image keep large weights from amplifying its rounding.
  const Weights weights = best_weights(count);
  for (std::size_t i = 0, end = n_components * component_size; i < end; ++i)
  {
    const Vec latest = x[i] + correction[i];
    image[i] = latest;
    Vec change(0.0);
    for (unsigned int j = 0; j < count; ++j)
      change = fma(weights[j], history[j][i] - latest, change);
    x[i] = select(is_active, latest + change, x[i]);
  }
}

void Anderson::advance(Vec *x, const Mask &is_active)
{
  constexpr std::array<void (Anderson::*)(Vec *, const Mask &), depth> by_count{
      &Anderson::advance_with<1>, &Anderson::advance_with<2>, &Anderson::advance_with<3>,
      &Anderson::advance_with<4>, &Anderson::advance_with<5>, &Anderson::advance_with<6>};
  (this->*by_count[std::min(n_steps, depth - 1)])(x, is_active);
  ++n_steps;
}
} // namespace ridg::internal
