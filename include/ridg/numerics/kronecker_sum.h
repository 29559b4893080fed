#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/simd.h>

#include <vector>

namespace ridg::internal
{
/// A complex number in each lane.
struct ComplexVec
{
  Vec re;
  Vec im;

  void add_product(const ComplexVec &a, const ComplexVec &b)
  {
    re = fnma(a.im, b.im, fma(a.re, b.re, re));
    im = fma(a.im, b.re, fma(a.re, b.im, im));
  }

  ComplexVec operator*(const ComplexVec &b) const
  {
    return {fnma(im, b.im, re * b.re), fma(im, b.re, re * b.im)};
  }

  ComplexVec reciprocal() const
  {
    const Vec scale = 1.0 / fma(re, re, im * im);
    return {re * scale, -im * scale};
  }

  static ComplexVec broadcast(const Complex &z) { return {Vec(z.real()), Vec(z.imag())}; }
};

/// Solves (A_0 + A_1 + ...) x = b, where A_k acts on index k of a tensor (index 0 fastest), by the
/// Bartels-Stewart method. Schur forms, unlike eigenvectors, stay well conditioned at high degree
/// and exist for the nilpotent derivative of a rim cell.
class KroneckerSum
{
public:
  explicit KroneckerSum(const std::vector<Matrix> &factors);

  /// Each lane has a right-hand side that is the outer product of `right_side[k]` over k. Returns
  /// the solution with its last index contracted with each column of `last_weights` in turn.
  std::vector<Vec> solve(const std::vector<std::vector<Vec>> &right_side,
                         const Matrix &last_weights) const;

private:
  void back_substitute(unsigned int level, Complex shift, ComplexVec *x) const;

  std::vector<SchurForm> forms;
  std::vector<std::size_t> strides;
};
} // namespace ridg::internal
