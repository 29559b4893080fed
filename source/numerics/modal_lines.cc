#include <ridg/numerics/modal_lines.h>

#include <ridg/numerics/legendre.h>

#include <algorithm>
#include <utility>

namespace ridg::internal
{
namespace
{
/// sqrt(2 i + 1)
constexpr std::array<double, max_degree + 1> roots{1.0,
                                                   1.7320508075688772,
                                                   2.23606797749979,
                                                   2.6457513110645907,
                                                   3.0,
                                                   3.3166247903554,
                                                   3.605551275463989,
                                                   3.872983346207417,
                                                   4.123105625617661,
                                                   4.358898943540674};
} // namespace

/// Lines of n modes. In basis P, they shorten along one or two other directions.
template <typename Pack, unsigned int n, unsigned int n_short_directions>
struct ModalLines::Unrolled
{
  template <unsigned int length = n, typename Work>
  [[gnu::always_inline]] static void for_each_line(const std::size_t n_lines, const Work &work)
  {
    const std::size_t count =
        n_short_directions == 0 ? n_lines : (n_short_directions == 1 ? 1 : n + 1 - length);
    for (std::size_t i = 0; i < count; ++i)
      work(std::integral_constant<unsigned int, length>());
    if constexpr (n_short_directions > 0 && length > 1)
      for_each_line<length - 1>(n_lines, work);
  }

  /// On each line, with s_i = sqrt(2 i + 1):
  ///
  ///     result_i = base_i + scale s_i ((-1)^i F_low - F_high + 2 sum of s_j f_j),
  ///
  /// over the j < i for which i + j is odd. The bracket is a running sum for each parity of i.
  /// Waves hold a vector per line, in the order of `first_modes`.
  static void divergence(const ModalLines &lines, const Divergence<Pack> &given,
                         const std::size_t n_blocks)
  {
    const Divergence<Pack> terms = given;
    const std::size_t n_lines = lines.first_modes.size();
    const Pack scale = spread<Pack>(terms.scale);
    std::array<Pack, 4> by_wave{};
    std::array<Pack, n> by_mode{};
    for (std::size_t block = 0; block < n_blocks; ++block)
    {
      if (block == 0 || terms.factors.stride > 0)
      {
        for (unsigned int i = 0; i < 4; ++i)
          by_wave[i] = scale * terms.factors[block][i];
        for (unsigned int i = 0; i < n; ++i)
          by_mode[i] = spread<Pack>(2 * roots[i]) * (scale * terms.factors[block][4]);
      }
      const std::uint32_t *offsets = lines.offsets.data();
      const std::uint32_t *value_offsets = lines.value_offsets.data();
      const Pack *const values = terms.values[block];
      const Pack *const base = terms.base[block];
      Pack *const result = terms.result[block];
      const std::array<const Real<Pack> *, 4> waves{terms.waves[0][block], terms.waves[1][block],
                                                    terms.waves[2][block], terms.waves[3][block]};
      std::size_t place = 0;
      for_each_line(
          n_lines, [&](const auto length) __attribute__((always_inline)) {
            // The cells on both sides of a face round its flux alike, and so conserve.
            const auto flux = [&](const unsigned int first)
            {
              return fma(by_wave[first], Pack::load_unaligned(waves[first] + place),
                         by_wave[first + 1] * Pack::load_unaligned(waves[first + 1] + place));
            };
            const Pack low = flux(0);
            const Pack high = flux(2);
            Pack even = low - high;
            Pack odd_negated = low + high;
#pragma GCC unroll 10
            for (unsigned int i = 0; i < length.value; ++i)
            {
              const std::uint32_t offset = offsets[i];
              const Pack old = load_at_byte(base, offset);
              store_at_byte(result, offset,
                            i % 2 == 0 ? fma(spread<Pack>(roots[i]), even, old)
                                       : fnma(spread<Pack>(roots[i]), odd_negated, old));
              if (i + 1 < length && i % 2 == 0)
                odd_negated = fnma(by_mode[i], load_at_byte(values, value_offsets[i]), odd_negated);
              else if (i + 1 < length)
                even = fma(by_mode[i], load_at_byte(values, value_offsets[i]), even);
            }
            offsets += length;
            value_offsets += length;
            place += Pack::size;
          });
    }
  }

  /// On each line, the high trace is the sum of s_i q_i, and the low one that of (-1)^i s_i q_i.
  template <unsigned int n_values>
  static void traces_of(const ModalLines &lines, const Traces<Pack> terms,
                        const std::size_t n_blocks)
  {
    const std::size_t n_lines = lines.first_modes.size();
    for (std::size_t block = 0; block < n_blocks; ++block)
    {
      const std::uint32_t *offsets = lines.offsets.data();
      const std::array<const Pack *, 2> values{terms.values[0][block],
                                               terms.values[n_values - 1][block]};
      const std::array<Pack, 4> factors{terms.factors[0][block][0], terms.factors[0][block][1],
                                        terms.factors[1][block][0], terms.factors[1][block][1]};
      Pack *low = terms.results[0][block];
      Pack *high = terms.results[1][block];
      for_each_line(
          n_lines, [&](const auto length) __attribute__((always_inline)) {
            Pack at_low = terms.accumulates ? *low : spread<Pack>(0);
            Pack at_high = terms.accumulates ? *high : spread<Pack>(0);
#pragma GCC unroll 2
            for (unsigned int v = 0; v < n_values; ++v)
            {
              std::array<Pack, 2> by_parity{load_at_byte(values[v], offsets[0]), spread<Pack>(0)};
#pragma GCC unroll 10
              for (unsigned int i = 1; i < length.value; ++i)
                by_parity[i % 2] = fma(spread<Pack>(roots[i]), load_at_byte(values[v], offsets[i]),
                                       by_parity[i % 2]);
              at_low = fma(factors[v], by_parity[0] - by_parity[1], at_low);
              at_high = fma(factors[2 + v], by_parity[0] + by_parity[1], at_high);
            }
            store_at_byte(low++, 0, at_low);
            store_at_byte(high++, 0, at_high);
            offsets += length;
          });
    }
  }

  static void traces(const ModalLines &lines, const Traces<Pack> &terms, const std::size_t n_blocks)
  {
    (terms.values[1].data == nullptr ? traces_of<1> : traces_of<2>)(lines, terms, n_blocks);
  }

  /// On each line, result_i += 2 factor s_i (the sum of s_j values_j over the j > i for which i + j
  /// is odd).
  static void add_derivative(const ModalLines &lines, const Pack &factor,
                             const Strided<const Pack> values, const Strided<Pack> result,
                             const std::size_t n_blocks)
  {
    const std::size_t n_lines = lines.first_modes.size();
    std::array<Pack, n> by_mode;
    for (unsigned int i = 0; i < n; ++i)
      by_mode[i] = spread<Pack>(2 * roots[i]) * factor;
    for (std::size_t block = 0; block < n_blocks; ++block)
    {
      const std::uint32_t *offsets = lines.offsets.data();
      for_each_line(
          n_lines, [&](const auto length) __attribute__((always_inline)) {
            std::array<Pack, 2> above{spread<Pack>(0), spread<Pack>(0)};
#pragma GCC unroll 10
            for (unsigned int i = length.value - 1; i > 0; --i)
            {
              above[i % 2] = fma(spread<Pack>(roots[i]), load_at_byte(values[block], offsets[i]),
                                 above[i % 2]);
              store_at_byte(
                  result[block], offsets[i - 1],
                  fma(by_mode[i - 1], above[i % 2], load_at_byte(result[block], offsets[i - 1])));
            }
            offsets += length;
          });
    }
  }

  static void add_products(const ModalLines &lines, const Pack *matrix, const Pack *values,
                           Pack *result, Pack *also, const std::size_t count,
                           const std::size_t size)
  {
    const std::size_t n_lines = lines.first_modes.size();
    for (std::size_t first = 0; first < count * size; first += size)
    {
      const std::uint32_t *offsets = lines.offsets.data();
      for_each_line(
          n_lines, [&](const auto length) __attribute__((always_inline)) {
            std::array<Pack, length.value> line;
            for (unsigned int j = 0; j < length; ++j)
              line[j] = load_at_byte(values + first, offsets[j]);
#pragma GCC unroll 1
            for (unsigned int i = 0; i < length.value; ++i)
            {
              Pack sum = spread<Pack>(0);
              for (unsigned int j = 0; j < length; ++j)
                sum = fma(matrix[i * n + j], line[j], sum);
              store_at_byte(result + first, offsets[i],
                            load_at_byte(result + first, offsets[i]) + sum);
              if (also != nullptr)
                store_at_byte(also + first, offsets[i],
                              load_at_byte(also + first, offsets[i]) + sum);
            }
            offsets += length;
          });
    }
  }

  static Kernels<Pack> find(const Modes &modes)
  {
    if constexpr (n <= max_degree)
      if (n < modes.n)
        return Unrolled<Pack, n + 1, n_short_directions>::find(modes);
    if constexpr (n_short_directions + 1 < max_dimension)
      if (modes.basis == Basis::P && n_short_directions + 1 < modes.dim)
        return Unrolled<Pack, n, n_short_directions + 1>::find(modes);
    return {divergence, traces, add_derivative, add_products};
  }
};

ModalLines::ModalLines(const Modes &modes, const Modes &stored, const unsigned int direction,
                       const std::vector<unsigned int> &value_places)
    : kernels(Unrolled<Vec, 1, 0>::find(modes), Unrolled<Singles, 1, 0>::find(modes))
{
  std::copy_if(modes.list.begin(), modes.list.end(), std::back_inserter(first_modes),
               [&](const Index &mode) { return mode[direction] == 0; });
  std::stable_sort(first_modes.begin(), first_modes.end(),
                   [](const Index &a, const Index &b)
                   { return a[0] + a[1] + a[2] < b[0] + b[1] + b[2]; });
  for (const Index &first : first_modes)
  {
    lengths.push_back(0);
    for (Index mode = first; modes.find(mode) >= 0; ++mode[direction], ++lengths.back())
    {
      offsets.push_back(stored.find(mode) * sizeof(Vec));
      value_offsets.push_back(value_places[stored.find(mode)] * sizeof(Vec));
    }
  }
}

template <typename Pack>
void ModalLines::add_contraction(const double factor, const std::vector<double> &weights,
                                 const double *values, Real<Pack> *lane) const
{
  const std::uint32_t *offset = offsets.data();
  for (const unsigned int length : lengths)
  {
    for (std::size_t i = 0; i < std::min<std::size_t>(length, weights.size()); ++i)
      *lane += static_cast<Real<Pack>>(factor * weights[i] * values[offset[i] / sizeof(Pack)]);
    offset += length;
    lane += Pack::size;
  }
}

template void ModalLines::add_contraction<Vec>(double, const std::vector<double> &, const double *,
                                               double *) const;
template void ModalLines::add_contraction<Singles>(double, const std::vector<double> &,
                                                   const double *, float *) const;
} // namespace ridg::internal
