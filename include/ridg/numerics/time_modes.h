#pragma once

#include <ridg/numerics/kronecker_sum.h>
#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
/// The eigenvectors of the DG derivative in time. They split a real space-time problem into
/// (p + 1) / 2 complex problems in space, one for each conjugate pair of eigenvalues.
class TimeModes
{
public:
  explicit TimeModes(const NodalBasis &basis);

  /// From `count` values at each time node to `count` values for each eigenvalue.
  template <unsigned int n>
  void split(const Vec *values, const std::size_t count, ComplexVec *x) const
  {
    constexpr unsigned int n_problems = (n + 1) / 2;
    const Complex *__restrict matrix = forward.data();
#pragma GCC unroll 1
    for (std::size_t s = 0; s < count; ++s)
      for (unsigned int j = 0; j < n_problems; ++j)
      {
        Vec re = matrix[j].real() * values[s];
        Vec im = matrix[j].imag() * values[s];
        for (unsigned int t = 1; t < n; ++t)
        {
          re = fma(Vec(matrix[t * n_problems + j].real()), values[t * count + s], re);
          im = fma(Vec(matrix[t * n_problems + j].imag()), values[t * count + s], im);
        }
        x[j * count + s].re = re;
        x[j * count + s].im = im;
      }
  }

  /// The inverse of split().
  template <unsigned int n>
  void join(const ComplexVec *x, const std::size_t count, Vec *values) const
  {
    const Complex *__restrict matrix = backward.data();
#pragma GCC unroll 1
    for (std::size_t s = 0; s < count; ++s)
      for (unsigned int t = 0; t < n; ++t)
      {
        Vec sum(0.0);
        for (unsigned int j = 0; j < (n + 1) / 2; ++j)
          sum = fnma(Vec(matrix[j * n + t].imag()), x[j * count + s].im,
                     fma(Vec(matrix[j * n + t].real()), x[j * count + s].re, sum));
        values[t * count + s] = sum;
      }
  }

  std::vector<Complex> eigenvalues;

private:
  ComplexMatrix forward;
  ComplexMatrix backward;
};
} // namespace ridg::internal
