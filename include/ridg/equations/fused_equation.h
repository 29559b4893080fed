#pragma once

#include <ridg/equations/system_law.h>

namespace ridg::internal
{
/// For a law with wave speeds and an upwind flux of its own. The subcells' work on a point stays
/// in registers, and the compiler finds the divisions and roots that its parts share.
template <typename Law>
class FusedEquation : public SystemEquation<Law>
{
  using Base = SystemEquation<Law>;
  using Base::m;
  using Base::read;
  using Base::write;

public:
  using Base::Base;

  void damped_flux(const unsigned int direction, const Points &points, const Vec *low,
                   const Vec *high, const Vec *weights, Vec *result, Vec *scratch) const override
  {
    if (this->flux_kind != NumericalFlux::upwind)
      return Base::damped_flux(direction, points, low, high, weights, result, scratch);
    this->for_each_point(
        direction, points.count,
        [=](const Law &law, const unsigned int k, const std::size_t i, const std::size_t count)
        {
          const LawState<Law> left = read(low + i, count);
          const LawState<Law> right = read(high + i, count);
          LawState<Law> flux = law.upwind_flux(left, right, k);
          const auto [left_slow, left_fast] = law.wave_speeds(left, k);
          const auto [right_slow, right_fast] = law.wave_speeds(right, k);
          const Vec speed = max(-min(left_slow, right_slow), max(left_fast, right_fast));
          const LawState<Law> from_left = law.flux(left, k);
          const LawState<Law> from_right = law.flux(right, k);
          for (unsigned int c = 0; c < m; ++c)
            flux[c] = towards_rusanov(flux[c], weights[i], from_left[c] + from_right[c], speed,
                                      right[c] - left[c]);
          write(flux, result + i, count);
        });
  }

  void add_flux_difference(const unsigned int direction, const std::array<Points, 2> &points,
                           const std::array<Vec *, 2> &ends, const double factor, Vec *sum,
                           Vec * /*scratch*/) const override
  {
    this->for_each_point(
        direction, points[0].count,
        [=](const Law &law, const unsigned int k, const std::size_t i, const std::size_t count)
        {
          std::array<LawState<Law>, 2> fluxes;
          for (unsigned int end = 0; end < 2; ++end)
          {
            const LawState<Law> state = law.to_conserved(read(ends[end] + i, count));
            write(state, ends[end] + i, count);
            fluxes[end] = law.flux(state, k);
          }
          for (std::size_t c = 0, j = i; c < m; ++c, j += count)
            sum[j] = fma(Vec(factor), fluxes[0][c] - fluxes[1][c], k == 0 ? Vec(0.0) : sum[j]);
        });
  }

  [[gnu::flatten]] Vec crossing_rate(const Points &points, const Vec *state,
                                     const Coordinates &per_size, Vec * /*scratch*/) const override
  {
    Vec rate(0.0);
    for (std::size_t i = 0, count = points.count; i < count; ++i)
    {
      const LawState<Law> own = read(state + i, count);
      Vec sum(0.0);
#pragma GCC unroll 3
      for (unsigned int k = 0; k < Law::dimension; ++k)
      {
        const auto [slowest, fastest] = this->rules().wave_speeds(own, k);
        sum = fma(max(-slowest, fastest), Vec(per_size[k]), sum);
      }
      rate = max(rate, sum);
    }
    return rate;
  }
};
} // namespace ridg::internal
