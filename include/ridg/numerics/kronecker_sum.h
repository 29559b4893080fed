#pragma once

#include <ridg/numerics/complex_vec.h>
#include <ridg/numerics/dense.h>

#include <vector>

namespace ridg::internal
{
/// Solves (A_0 + A_1 + ...) x = b, where A_k acts on index k of a tensor (index 0 fastest), by the
/// method of Bartels and Stewart (1972). Schur forms, unlike eigenvectors, stay well conditioned at
/// high degree and exist for the nilpotent derivative of a rim cell.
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
