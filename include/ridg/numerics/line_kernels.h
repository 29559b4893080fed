#pragma once

#include <ridg/numerics/legendre.h>
#include <ridg/numerics/simd.h>

namespace ridg::internal
{
constexpr unsigned int max_nodes = max_degree + 1;

/// A small matrix by rows, with room for two columns of face terms.
using LineMatrix = std::array<double, max_nodes *(max_nodes + 2)>;

LineMatrix by_rows(const Matrix &matrix);

/// Sum factorisation: operations along one axis of tensors with n entries per axis, axis 0 fastest.
/// `size` counts the vectors in any number of such tensors that lie one after the other. A face
/// array is the tensor without that axis.
struct LineKernels
{
  LineKernels(unsigned int n, unsigned int axis);

  /// out = matrix * in. They may be the same array.
  void (*multiply)(const double *matrix, const Vec *in, Vec *out, std::size_t size);

  /// face = row * in
  void (*contract)(const double *row, const Vec *in, Vec *face, std::size_t size);

  /// contract() with the two rows of `rows`.
  void (*traces)(const double *rows, const Vec *in, Vec *low, Vec *high, std::size_t size);

  /// out = matrix * (in, low, high), or out += that: the weak derivative with its face fluxes.
  using Divergence = void (*)(const double *matrix, const Vec *in, const Vec *low, const Vec *high,
                              Vec *out, std::size_t size);
  Divergence set_divergence;
  Divergence add_divergence;
};

/// Calls `action` with n as a std::integral_constant.
template <unsigned int candidate = 1, typename Action>
void with_fixed_size(const unsigned int n, const Action &action)
{
  if (n == candidate)
    action(std::integral_constant<unsigned int, candidate>());
  else if constexpr (candidate < max_nodes)
    with_fixed_size<candidate + 1>(n, action);
}
} // namespace ridg::internal
