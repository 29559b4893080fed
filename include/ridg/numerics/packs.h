#pragma once

#include <ridg/numerics/simd.h>

#include <cstdint>
#include <type_traits>

// The kernels of linear laws are templates on a Pack: a Vec, or as many bytes of floats. All else
// stays in double precision, and sees a Pack as one or two Vecs, its halves.

namespace ridg::internal
{
using Singles = xsimd::batch<float>;
constexpr unsigned int most_lanes = Singles::size;

template <typename Pack>
using Real = typename Pack::value_type;
template <typename Pack>
using PackMask = typename Pack::batch_bool_type;
template <typename Pack, typename T>
using Lanes = std::array<T, Pack::size>;
template <typename Pack>
constexpr unsigned int n_halves = Pack::size / n_lanes;

template <typename Pack>
Real<Pack> *scalars(Pack *packs)
{
  return reinterpret_cast<Real<Pack> *>(packs);
}

template <typename Pack>
const Real<Pack> *scalars(const Pack *packs)
{
  return reinterpret_cast<const Real<Pack> *>(packs);
}

template <typename Pack>
[[gnu::always_inline]] inline Pack spread(const double value)
{
  return Pack(static_cast<Real<Pack>>(value));
}

/// The lanes whose bit is set.
template <typename Pack>
PackMask<Pack> pack_mask(const unsigned int bits)
{
  Lanes<Pack, Real<Pack>> flags;
  for (unsigned int lane = 0; lane < Pack::size; ++lane)
    flags[lane] = bits >> lane & 1U;
  return Pack::load_unaligned(flags.data()) > spread<Pack>(0);
}

template <std::size_t... lane>
[[gnu::always_inline]] inline Singles narrowed(const Vec &low, const Vec &high,
                                               std::index_sequence<lane...> /*lanes*/)
{
  using Half = float __attribute__((vector_size(sizeof(Vec) / 2)));
  return Singles::register_type(
      __builtin_shufflevector(__builtin_convertvector(Vec::register_type(low), Half),
                              __builtin_convertvector(Vec::register_type(high), Half), lane...));
}

template <std::size_t first, std::size_t... lane>
[[gnu::always_inline]] inline Vec widened(const Singles &pack,
                                          std::index_sequence<lane...> /*lanes*/)
{
  const Singles::register_type all = pack;
#ifdef __AVX512F__
  // GCC 12 would convert it in two quarters.
  return _mm512_maskz_cvtps_pd(0xFF, __builtin_shufflevector(all, all, (first + lane)...));
#elif defined(__AVX__)
  return _mm256_cvtps_pd(__builtin_shufflevector(all, all, (first + lane)...));
#else
  return __builtin_convertvector(__builtin_shufflevector(all, all, (first + lane)...),
                                 Vec::register_type);
#endif
}

/// From the Vec that `make(number)` gives for each half.
template <typename Pack, typename Maker>
[[gnu::always_inline]] inline Pack from_halves(const Maker &make)
{
  if constexpr (std::is_same_v<Pack, Vec>)
    return make(0U);
  else
    return narrowed(make(0U), make(1U), std::make_index_sequence<most_lanes>());
}

[[gnu::always_inline]] inline Vec half_of(const Vec &pack, unsigned int /*number*/)
{
  return pack;
}

[[gnu::always_inline]] inline Vec half_of(const Singles &pack, const unsigned int number)
{
  return number == 0 ? widened<0>(pack, std::make_index_sequence<n_lanes>())
                     : widened<n_lanes>(pack, std::make_index_sequence<n_lanes>());
}

/// For short arrays, on which a call of memmove would cost more than the copy.
template <typename Pack>
void copy_packs(const Pack *source, const std::size_t count, Pack *target)
{
  for (std::size_t i = 0; i < count; ++i)
    Pack::load_aligned(scalars(source + i)).store_aligned(scalars(target + i));
}

/// Offsets in bytes save a shift for each access.
template <typename Pack>
[[gnu::always_inline]] inline Pack load_at_byte(const Pack *array, const std::uint32_t offset)
{
  return Pack::load_aligned(
      reinterpret_cast<const Real<Pack> *>(reinterpret_cast<const char *>(array) + offset));
}

template <typename Pack>
[[gnu::always_inline]] inline void store_at_byte(Pack *array, const std::uint32_t offset,
                                                 const Pack &value)
{
  value.store_aligned(reinterpret_cast<Real<Pack> *>(reinterpret_cast<char *>(array) + offset));
}

/// While it lives, this thread takes floats below 1e-38 as zero. The tails of a pulse are full of
/// them, and some processors need a hundred cycles for each.
template <typename Pack>
class WithoutSubnormals
{
#ifdef __SSE2__
public:
  WithoutSubnormals()
  {
    const unsigned int in_results_and_operands = 0x8040;
    if constexpr (std::is_same_v<Pack, Singles>)
      _mm_setcsr((before = _mm_getcsr()) | in_results_and_operands);
  }
  WithoutSubnormals(const WithoutSubnormals &) = delete;
  WithoutSubnormals &operator=(const WithoutSubnormals &) = delete;
  ~WithoutSubnormals()
  {
    if constexpr (std::is_same_v<Pack, Singles>)
      _mm_setcsr(before);
  }

private:
  unsigned int before = 0;
#endif
};
} // namespace ridg::internal
