#pragma once

#include <ridg/numerics/simd.h>

#include <complex>

namespace ridg::internal
{
/// A complex number in each lane.
struct ComplexVec
{
  Vec re;
  Vec im;

  /// Sets the parts one by one, since GCC would copy the whole in narrow pieces.
  void assign(const ComplexVec &z)
  {
    re = z.re;
    im = z.im;
  }

  void add_product(const ComplexVec &a, const ComplexVec &b)
  {
    re = fnma(a.im, b.im, fma(a.re, b.re, re));
    im = fma(a.im, b.re, fma(a.re, b.im, im));
  }

  ComplexVec operator*(const ComplexVec &b) const
  {
    return {fnma(im, b.im, re * b.re), fma(im, b.re, re * b.im)};
  }

  ComplexVec scaled(const Vec &factor) const { return {re * factor, im * factor}; }

  ComplexVec reciprocal() const
  {
    const Vec scale = 1.0 / fma(re, re, im * im);
    return {re * scale, -im * scale};
  }

  static ComplexVec broadcast(const std::complex<double> &z)
  {
    return {Vec(z.real()), Vec(z.imag())};
  }
};

/// A complex number of single precision in each lane of one register, so that a product takes two
/// operations in place of four.
class PackedComplex
{
public:
  PackedComplex() = default;
  explicit PackedComplex(const ComplexVec &z) : parts(interleave(z.re, z.im, Lanes())) {}

  /// The form that the left operand of a product takes. Its lanes hold bits, and not doubles.
  static ComplexVec as_factor(const ComplexVec &z)
  {
    return {as<Vec>(interleave(z.re, z.re, Lanes())), as<Vec>(interleave(-z.im, z.im, Lanes()))};
  }

  ComplexVec widened() const { return {part<0>(HalfLanes()), part<1>(HalfLanes())}; }

  void assign(const PackedComplex &z) { parts = z.parts; }

  void add_product(const ComplexVec &factor, const PackedComplex &z)
  {
    parts += as<Floats>(factor.re) * z.parts;
    parts += as<Floats>(factor.im) * z.swapped(Lanes());
  }

  friend PackedComplex operator*(const ComplexVec &factor, const PackedComplex &z)
  {
    PackedComplex product;
    product.parts = as<Floats>(factor.re) * z.parts + as<Floats>(factor.im) * z.swapped(Lanes());
    return product;
  }

private:
  // The compiler's own vector types, since xsimd 8 converts only between equal lane counts.
  using Doubles [[gnu::vector_size(sizeof(Vec))]] = double;
  using Floats [[gnu::vector_size(sizeof(Vec))]] = float;
  using HalfFloats [[gnu::vector_size(sizeof(Vec) / 2)]] = float;
  using Lanes = std::make_index_sequence<std::size_t{2} * n_lanes>;
  using HalfLanes = std::make_index_sequence<n_lanes>;

  template <typename To, typename From>
  static To as(const From &bits)
  {
    if constexpr (std::is_same_v<From, Vec>)
      return reinterpret_cast<To>(bits.data);
    else if constexpr (std::is_same_v<To, Vec>)
      return Vec(reinterpret_cast<Vec::register_type>(bits));
  }

  template <std::size_t... i>
  static Floats interleave(const Vec &even, const Vec &odd, std::index_sequence<i...> /*lanes*/)
  {
    return __builtin_shufflevector(__builtin_convertvector(as<Doubles>(even), HalfFloats),
                                   __builtin_convertvector(as<Doubles>(odd), HalfFloats),
                                   (i / 2 + i % 2 * n_lanes)...);
  }

  template <std::size_t first, std::size_t... i>
  Vec part(std::index_sequence<i...> /*lanes*/) const
  {
    const HalfFloats half = __builtin_shufflevector(parts, parts, (2 * i + first)...);
    return as<Vec>(__builtin_convertvector(half, Doubles));
  }

  template <std::size_t... i>
  Floats swapped(std::index_sequence<i...> /*lanes*/) const
  {
    return __builtin_shufflevector(parts, parts, (i ^ 1U)...);
  }

  Floats parts;
};
} // namespace ridg::internal
