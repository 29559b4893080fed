#pragma once

#include <ridg/numerics/complex_vec.h>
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
    split_to<n>(values, count, [x](const std::size_t i, const ComplexVec &z) { x[i].assign(z); });
  }

  /// The inverse of split().
  template <unsigned int n>
  void join(const ComplexVec *x, const std::size_t count, Vec *values) const
  {
    join_from<n>([x](const std::size_t i) { return ComplexVec{x[i].re, x[i].im}; }, count, values);
  }

  /// Like split(), but hands each result and its place to `store`:
  ///
  ///     x[j * count + s] = sum over t of forward(j, t) values[t * count + s].
  template <unsigned int n, typename Store>
  void split_to(const Vec *__restrict values, const std::size_t count, const Store &store) const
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
        store(j * count + s, ComplexVec{re, im});
      }
  }

  /// values[t * count + s] = the real part of the sum over j of backward(t, j) load(j * count + s).
  /// A column of `backward` counts twice if it stands for a conjugate pair.
  template <unsigned int n, typename Load>
  void join_from(const Load &load, const std::size_t count, Vec *values) const
  {
    const Complex *__restrict matrix = backward.data();
#pragma GCC unroll 1
    for (std::size_t s = 0; s < count; ++s)
    {
      std::array<Vec, n> sums;
      for (unsigned int t = 0; t < n; ++t)
        sums[t] = 0.0;
      for (unsigned int j = 0; j < (n + 1) / 2; ++j)
      {
        const ComplexVec z = load(j * count + s);
        for (unsigned int t = 0; t < n; ++t)
          sums[t] = fnma(Vec(matrix[j * n + t].imag()), z.im,
                         fma(Vec(matrix[j * n + t].real()), z.re, sums[t]));
      }
      for (unsigned int t = 0; t < n; ++t)
        values[t * count + s] = sums[t];
    }
  }

  std::vector<Complex> eigenvalues;

private:
  ComplexMatrix forward;
  ComplexMatrix backward;
};
} // namespace ridg::internal
