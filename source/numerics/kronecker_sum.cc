#include <ridg/numerics/kronecker_sum.h>

namespace ridg::internal
{
namespace
{
const ComplexVec zero{Vec(0.0), Vec(0.0)};

void add_multiple(const Complex &factor, const ComplexVec *source, const std::size_t count,
                  ComplexVec *target)
{
  if (factor == 0.0)
    return;
  const ComplexVec lanes = ComplexVec::broadcast(factor);
  for (std::size_t i = 0; i < count; ++i)
    target[i].add_product(lanes, source[i]);
}

/// Applies `a` to the index of `x` that has this stride.
std::vector<ComplexVec> transformed(const ComplexMatrix &a, const std::size_t stride,
                                    const std::vector<ComplexVec> &x)
{
  const std::size_t n_outer = x.size() / (stride * a.columns());
  std::vector<ComplexVec> y(n_outer * a.rows() * stride, zero);
  for (std::size_t outer = 0; outer < n_outer; ++outer)
    for (std::size_t i = 0; i < a.rows(); ++i)
      for (std::size_t j = 0; j < a.columns(); ++j)
        add_multiple(a(i, j), &x[(outer * a.columns() + j) * stride], stride,
                     &y[(outer * a.rows() + i) * stride]);
  return y;
}
} // namespace

KroneckerSum::KroneckerSum(const std::vector<Matrix> &factors)
{
  std::size_t stride = 1;
  for (const Matrix &factor : factors)
  {
    forms.push_back(schur_form(to_complex(factor)));
    strides.push_back(stride);
    stride *= factor.rows();
  }
}

/// Solves (shift + U_0 + ... + U_level) y = x in place, where U_k is the Schur triangle of A_k. For
/// i falling, layer i takes x_i -= sum over j > i of U_level(i, j) x_j, and is then the same
/// problem with one index less and U_level(i, i) added to the shift.
void KroneckerSum::back_substitute(const unsigned int level, const Complex shift,
                                   ComplexVec *x) const
{
  const ComplexMatrix &triangle = forms[level].triangle;
  const std::size_t stride = strides[level];
  for (std::size_t i = triangle.rows(); i-- > 0;)
  {
    for (std::size_t j = i + 1; j < triangle.rows(); ++j)
      add_multiple(-triangle(i, j), x + j * stride, stride, x + i * stride);
    const Complex diagonal = shift + triangle(i, i);
    if (level > 0)
      back_substitute(level - 1, diagonal, x + i * stride);
    else
      x[i] = x[i] * ComplexVec::broadcast(std::conj(diagonal) / std::norm(diagonal));
  }
}

std::vector<Vec> KroneckerSum::solve(const std::vector<std::vector<Vec>> &right_side,
                                     const Matrix &last_weights) const
{
  std::vector<ComplexVec> x{{Vec(1.0), Vec(0.0)}};
  for (std::size_t k = 0; k < forms.size(); ++k)
  {
    std::vector<ComplexVec> factor;
    for (const Vec &entry : right_side[k])
      factor.push_back({entry, Vec(0.0)});
    factor = transformed(adjoint(forms[k].vectors), 1, factor);
    std::vector<ComplexVec> product(factor.size() * x.size(), zero);
    for (std::size_t i = 0; i < factor.size(); ++i)
      for (std::size_t j = 0; j < x.size(); ++j)
        product[i * x.size() + j].add_product(factor[i], x[j]);
    x = std::move(product);
  }

  const unsigned int last = forms.size() - 1;
  back_substitute(last, 0.0, x.data());
  x = transformed(to_complex(last_weights.transposed()) * forms[last].vectors, strides[last], x);
  for (unsigned int k = 0; k < last; ++k)
    x = transformed(forms[k].vectors, strides[k], x);

  std::vector<Vec> real_part(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    real_part[i] = x[i].re;
  return real_part;
}
} // namespace ridg::internal
