#pragma once

#include <ridg/numerics/legendre.h>
#include <ridg/numerics/simd.h>

namespace ridg::internal
{
constexpr unsigned int max_nodes = max_degree + 1;

/// A small matrix by rows, with room for two columns of face terms.
using LineMatrix = std::array<double, max_nodes *(max_nodes + 2)>;

LineMatrix by_rows(const Matrix &matrix);

/// A matrix that commutes with the mirror image of a cell, up to sign, acts on the sums and on the
/// differences of mirrored entries apart, which halves the products. Entry (i, j) of the result
/// weighs sum j, and entry (i, columns - 1 - j) the difference.
LineMatrix folded(const Matrix &matrix);

/// Sum factorisation: operations along one axis of tensors with n entries per axis, axis 0 fastest.
/// `size` counts the vectors in any number of such tensors that lie one after the other. A face
/// array is the tensor without that axis.
struct LineKernels
{
  LineKernels(unsigned int n, unsigned int axis);

  /// out = matrix * in. They may be the same array.
  void (*multiply)(const double *matrix, const Vec *in, Vec *out, std::size_t size);

  /// In place, between the nodes and the Legendre modes. to_modes() takes a folded() matrix.
  void (*to_modes)(const double *matrix, Vec *data, std::size_t size);
  void (*to_nodes)(const double *matrix, Vec *data, std::size_t size);

  /// In place: line i of a tensor takes the folded() matrix `matrices[i]`, which must be symmetric
  /// under the mirror, or stays if that is null.
  void (*project)(const double *const *matrices, Vec *data, std::size_t size);

  /// face = row * in
  void (*contract)(const double *row, const Vec *in, Vec *face, std::size_t size);

  /// contract() with the two rows of `rows`.
  void (*traces)(const double *rows, const Vec *in, Vec *low, Vec *high, std::size_t size);

  /// The weak derivative with its face fluxes, where M is `matrix` with rows of n + 2 entries. It
  /// sets out, or adds to it:
  ///
  ///     out_i = sum over j < n of M(i, j) in_j + M(i, n) low + M(i, n + 1) high.
  using Divergence = void (*)(const double *matrix, const Vec *in, const Vec *low, const Vec *high,
                              Vec *out, std::size_t size);
  Divergence set_divergence;
  Divergence add_divergence;

  /// The same for a derivative in space, with the folded() matrix of (low, in, high).
  Divergence set_folded_divergence;
  Divergence add_folded_divergence;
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
