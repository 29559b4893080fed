#pragma once

#include <ridg/numerics/modes.h>
#include <ridg/numerics/simd.h>

#include <cstdint>
#include <vector>

namespace ridg::internal
{
/// One array for each of several blocks of cells.
template <typename Value>
struct Strided
{
  Value *operator[](const std::size_t block) const { return data + block * stride; }
  Strided<Value> from(const std::size_t entry) const { return {data + entry, stride}; }
  Value *data = nullptr;
  std::size_t stride = 0;
};

/// The sparse DG operators along one direction, on Legendre coefficients with a cell per lane. The
/// modes that differ only along that direction form a line. With s_i = sqrt(2 i + 1), the basis is
/// s_i at the high end and (-1)^i s_i at the low one, and its derivative couples only modes of
/// opposite parity, so that a line costs two running sums.
class ModalLines
{
public:
  /// result = base + scale * (D f + l F_low - r F_high) for one variable, where f = factors[4] *
  /// values. F_low combines the first two `waves` with the first two factors, and F_high the
  /// others.
  struct Divergence
  {
    Strided<const Vec> values;
    std::array<Strided<const double>, 4> waves; ///< a vector per line, which need not be aligned
    const Vec *factors;
    double scale;
    Strided<const Vec> base;
    Strided<Vec> result;
  };
  /// results[side] = sum over v of factors[2 * side + v] * (the trace of values[v] on that side).
  struct Traces
  {
    std::array<Strided<const Vec>, 2> values; ///< the second may be null
    std::array<Vec, 4> factors;
    std::array<Strided<Vec>, 2> results;
    bool accumulates;
  };

  /// The lines of `modes`, in arrays that are ordered like `stored`. `value_places` says where
  /// Divergence::values has each of the stored modes.
  ModalLines(const Modes &modes, const Modes &stored, unsigned int direction,
             const std::vector<unsigned int> &value_places);

  void divergence(const Divergence &terms, std::size_t n_blocks) const
  {
    kernels.divergence(*this, terms, n_blocks);
  }
  void traces(const Traces &terms, std::size_t n_blocks) const
  {
    kernels.traces(*this, terms, n_blocks);
  }
  /// result += factor * d values / dx, within each cell.
  void add_derivative(const Vec &factor, Strided<const Vec> values, Strided<Vec> result,
                      std::size_t n_blocks) const
  {
    kernels.add_derivative(*this, factor, values, result, n_blocks);
  }

  /// Adds `matrix` (by rows) times each line of `values` to `result`, and to `also` unless that is
  /// null. That may be `values` itself. There are `count` arrays of `size` modes.
  void add_products(const Vec *matrix, const Vec *values, Vec *result, Vec *also,
                    const std::size_t count, const std::size_t size) const
  {
    kernels.add_products(*this, matrix, values, result, also, count, size);
  }
  /// For a single cell: adds factor * weights^T (each line) to one lane of a vector per line.
  void add_contraction(double factor, const std::vector<double> &weights, const double *values,
                       double *lane) const;

  std::vector<Index> first_modes; ///< of the lines, longest first; these are the modes of a face

private:
  struct Kernels
  {
    void (*divergence)(const ModalLines &, const Divergence &, std::size_t);
    void (*traces)(const ModalLines &, const Traces &, std::size_t);
    void (*add_derivative)(const ModalLines &, const Vec &, Strided<const Vec>, Strided<Vec>,
                           std::size_t);
    void (*add_products)(const ModalLines &, const Vec *, const Vec *, Vec *, Vec *, std::size_t,
                         std::size_t);
  };
  template <unsigned int n, unsigned int n_short_directions>
  struct Unrolled;

  Kernels kernels{};
  std::vector<unsigned int> lengths;
  std::vector<std::uint32_t> offsets;       ///< in bytes, of each line's modes
  std::vector<std::uint32_t> value_offsets; ///< the same, in Divergence::values
};
} // namespace ridg::internal
