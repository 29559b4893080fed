#pragma once

#include <ridg/numerics/modes.h>
#include <ridg/numerics/packs.h>

#include <cstdint>
#include <tuple>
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
  template <typename Pack>
  struct Divergence
  {
    Strided<const Pack> values;
    std::array<Strided<const Real<Pack>>, 4>
        waves; ///< a vector per line, which need not be aligned
    Strided<const Pack> factors;
    double scale;
    Strided<const Pack> base;
    Strided<Pack> result;
  };
  /// results[side] = sum over v of factors[side][v] * (the trace of values[v] on that side).
  template <typename Pack>
  struct Traces
  {
    std::array<Strided<const Pack>, 2> values; ///< the second may be null
    std::array<Strided<const Pack>, 2> factors;
    std::array<Strided<Pack>, 2> results;
    bool accumulates;
  };

  /// The lines of `modes`, in arrays that are ordered like `stored`. `value_places` says where
  /// Divergence::values has each of the stored modes.
  ModalLines(const Modes &modes, const Modes &stored, unsigned int direction,
             const std::vector<unsigned int> &value_places);

  template <typename Pack>
  void divergence(const Divergence<Pack> &terms, std::size_t n_blocks) const
  {
    std::get<Kernels<Pack>>(kernels).divergence(*this, terms, n_blocks);
  }
  template <typename Pack>
  void traces(const Traces<Pack> &terms, std::size_t n_blocks) const
  {
    std::get<Kernels<Pack>>(kernels).traces(*this, terms, n_blocks);
  }
  /// result += factor * d values / dx, within each cell.
  template <typename Pack>
  void add_derivative(const Pack &factor, Strided<const Pack> values, Strided<Pack> result,
                      std::size_t n_blocks) const
  {
    std::get<Kernels<Pack>>(kernels).add_derivative(*this, factor, values, result, n_blocks);
  }

  /// Adds `matrix` (by rows) times each line of `values` to `result`, and to `also` unless that is
  /// null. That may be `values` itself. There are `count` arrays of `size` modes.
  template <typename Pack>
  void add_products(const Pack *matrix, const Pack *values, Pack *result, Pack *also,
                    const std::size_t count, const std::size_t size) const
  {
    std::get<Kernels<Pack>>(kernels).add_products(*this, matrix, values, result, also, count, size);
  }
  /// For a single cell: adds factor * weights^T (each line) to one lane of a vector per line.
  template <typename Pack>
  void add_contraction(double factor, const std::vector<double> &weights, const double *values,
                       Real<Pack> *lane) const;

  std::vector<Index> first_modes; ///< of the lines, longest first; these are the modes of a face

private:
  template <typename Pack>
  struct Kernels
  {
    void (*divergence)(const ModalLines &, const Divergence<Pack> &, std::size_t);
    void (*traces)(const ModalLines &, const Traces<Pack> &, std::size_t);
    void (*add_derivative)(const ModalLines &, const Pack &, Strided<const Pack>, Strided<Pack>,
                           std::size_t);
    void (*add_products)(const ModalLines &, const Pack *, const Pack *, Pack *, Pack *,
                         std::size_t, std::size_t);
  };
  template <typename Pack, unsigned int n, unsigned int n_short_directions>
  struct Unrolled;

  std::tuple<Kernels<Vec>, Kernels<Singles>> kernels;
  std::vector<unsigned int> lengths;
  std::vector<std::uint32_t> offsets;       ///< in bytes, of each line's modes
  std::vector<std::uint32_t> value_offsets; ///< the same, in Divergence::values
};
} // namespace ridg::internal
