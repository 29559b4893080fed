#include <ridg/numerics/dense.h>

#include <ridg/base/errors.h>

#include <algorithm>

using ridg::internal::Complex;

// Fortran appends the length of each character argument.
extern "C"
{
  void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
              const double *, const int *, const double *, const int *, const double *, double *,
              const int *, std::size_t, std::size_t);
  void zgemm_(const char *, const char *, const int *, const int *, const int *, const Complex *,
              const Complex *, const int *, const Complex *, const int *, const Complex *,
              Complex *, const int *, std::size_t, std::size_t);
  void zgesv_(const int *, const int *, Complex *, const int *, int *, Complex *, const int *,
              int *);
  void zgees_(const char *, const char *, void *, const int *, Complex *, const int *, int *,
              Complex *, Complex *, const int *, Complex *, const int *, double *, int *, int *,
              std::size_t, std::size_t);
  void zgeev_(const char *, const char *, const int *, Complex *, const int *, Complex *, Complex *,
              const int *, Complex *, const int *, Complex *, const int *, double *, int *,
              std::size_t, std::size_t);

  void dgeqp3_(const int *, const int *, double *, const int *, int *, double *, double *,
               const int *, int *);
  void dormqr_(const char *, const char *, const int *, const int *, const int *, const double *,
               const int *, const double *, double *, const int *, double *, const int *, int *,
               std::size_t, std::size_t);
  __attribute__((weak)) void openblas_set_num_threads(int);
}

namespace ridg::internal
{
namespace
{
/// OpenBLAS's own threads would compete with the solver's ranks and threads.
void keep_blas_serial()
{
  [[maybe_unused]] static const bool done = []
  {
    if (openblas_set_num_threads != nullptr)
      openblas_set_num_threads(1);
    return true;
  }();
}

template <typename Number, typename Gemm>
Dense<Number> product(const Dense<Number> &a, const Dense<Number> &b, const Gemm gemm)
{
  keep_blas_serial();
  Dense<Number> c(a.rows(), b.columns());
  const int m = static_cast<int>(a.rows());
  const int n = static_cast<int>(b.columns());
  const int k = static_cast<int>(a.columns());
  const Number one = 1;
  const Number zero = 0;
  if (m > 0 && n > 0 && k > 0)
    gemm("N", "N", &m, &n, &k, &one, a.data(), &m, b.data(), &k, &zero, c.data(), &m, 1, 1);
  return c;
}

void require_success(const int info, const std::string &task)
{
  if (info != 0)
    throw RunError("LAPACK could not " + task + " (code " + std::to_string(info) + ").");
}

/// The columns of Q in a pivoted a = Q R that come before its rank, or after.
Matrix orthonormal_columns(Matrix a, const double level, const bool are_in_range)
{
  keep_blas_serial();
  const int m = static_cast<int>(a.rows());
  const int n = static_cast<int>(a.columns());
  if (m == 0 || n == 0)
    return are_in_range ? Matrix(m, 0) : Matrix::identity(m);
  const int n_work = 70 * (m + n) + 5000;
  std::vector<double> work(n_work);
  std::vector<double> reflectors(n);
  std::vector<int> pivots(n);
  int info = 0;
  dgeqp3_(&m, &n, a.data(), &m, pivots.data(), reflectors.data(), work.data(), &n_work, &info);
  require_success(info, "factor a matrix");
  int rank = 0;
  while (rank < std::min(m, n) && std::abs(a(rank, rank)) > level * std::abs(a(0, 0)))
    ++rank;
  const int count = are_in_range ? rank : m - rank;
  Matrix result(m, count);
  result.add(Matrix::identity(count), 1, are_in_range ? 0 : rank, 0);
  dormqr_("L", "N", &m, &count, &rank, a.data(), &m, reflectors.data(), result.data(), &m,
          work.data(), &n_work, &info, 1, 1);
  require_success(info, "factor a matrix");
  return result;
}
} // namespace

Matrix range_of(const Matrix &a, const double level)
{
  return orthonormal_columns(a, level, true);
}

Matrix complement_of(const Matrix &a, const double level)
{
  return orthonormal_columns(a, level, false);
}

Matrix operator+(Matrix a, const Matrix &b)
{
  a.add(b);
  return a;
}

Matrix operator-(Matrix a, const Matrix &b)
{
  a.add(b, -1.0);
  return a;
}

Matrix operator*(const double factor, const Matrix &a)
{
  return {a.rows(), a.columns(), [&](std::size_t i, std::size_t j) { return factor * a(i, j); }};
}

Matrix operator*(const Matrix &a, const Matrix &b)
{
  return product(a, b, dgemm_);
}

ComplexMatrix operator*(const ComplexMatrix &a, const ComplexMatrix &b)
{
  return product(a, b, zgemm_);
}

Matrix magnitudes(const Matrix &a)
{
  return {a.rows(), a.columns(), [&](std::size_t i, std::size_t j) { return std::abs(a(i, j)); }};
}

Matrix without_rounding(const Matrix &a, const Matrix &bound, const double level)
{
  return {a.rows(), a.columns(), [&](std::size_t i, std::size_t j) {
            return std::abs(a(i, j)) <= level * bound(i, j) ? 0 : a(i, j);
          }};
}

Matrix kronecker(const Matrix &outer, const Matrix &inner)
{
  Matrix result(outer.rows() * inner.rows(), outer.columns() * inner.columns());
  for (std::size_t j = 0; j < outer.columns(); ++j)
    for (std::size_t i = 0; i < outer.rows(); ++i)
      result.add(inner, outer(i, j), i * inner.rows(), j * inner.columns());
  return result;
}

ComplexMatrix to_complex(const Matrix &a)
{
  return {a.rows(), a.columns(), a};
}

ComplexMatrix adjoint(const ComplexMatrix &a)
{
  return {a.columns(), a.rows(), [&](std::size_t i, std::size_t j) { return std::conj(a(j, i)); }};
}

ComplexMatrix solve(ComplexMatrix a, ComplexMatrix b)
{
  keep_blas_serial();
  const int n = static_cast<int>(a.rows());
  const int n_columns = static_cast<int>(b.columns());
  std::vector<int> pivots(n);
  int info = 0;
  if (n > 0)
    zgesv_(&n, &n_columns, a.data(), &n, pivots.data(), b.data(), &n, &info);
  require_success(info, "solve a linear system");
  return b;
}

Matrix solve(const Matrix &a, const Matrix &b)
{
  const ComplexMatrix x = solve(to_complex(a), to_complex(b));
  return {x.rows(), x.columns(), [&](std::size_t i, std::size_t j) { return x(i, j).real(); }};
}

SchurForm schur_form(ComplexMatrix a)
{
  keep_blas_serial();
  const int n = static_cast<int>(a.rows());
  // LAPACK needs 2 n. More lets it work on blocks of columns, here and in eigenvalues().
  const int work_size = 64 * n;
  ComplexMatrix vectors(n, n);
  std::vector<Complex> values(n);
  std::vector<Complex> work(work_size);
  std::vector<double> real_work(n);
  int n_sorted = 0;
  int info = 0;
  zgees_("V", "N", nullptr, &n, a.data(), &n, &n_sorted, values.data(), vectors.data(), &n,
         work.data(), &work_size, real_work.data(), nullptr, &info, 1, 1);
  require_success(info, "find a Schur form");
  return {std::move(a), std::move(vectors)};
}

std::vector<Complex> eigenvalues(ComplexMatrix a, ComplexMatrix *vectors)
{
  keep_blas_serial();
  const int n = static_cast<int>(a.rows());
  const int work_size = 128 * n;
  std::vector<Complex> values(n);
  std::vector<Complex> work(work_size);
  std::vector<double> real_work(2 * a.rows());
  if (vectors != nullptr)
    *vectors = ComplexMatrix(n, n);
  int info = 0;
  zgeev_("N", vectors != nullptr ? "V" : "N", &n, a.data(), &n, values.data(), nullptr, &n,
         vectors != nullptr ? vectors->data() : nullptr, &n, work.data(), &work_size,
         real_work.data(), &info, 1, 1);
  require_success(info, "find eigenvalues");
  return values;
}

RankFactors rank_factors(Matrix a)
{
  // Gaussian elimination with full pivoting. Cancellation is judged entry by entry, so that the
  // units of the variables do not decide the rank.
  const double cancelled = 1e-13; // a few hundred roundings
  Matrix left(a.rows(), a.rows());
  Matrix right(a.rows(), a.columns());
  std::size_t rank = 0;
  for (; rank < a.rows() && a.max_norm() > 0; ++rank)
  {
    const std::size_t pivot =
        std::max_element(a.data(), a.data() + a.rows() * a.columns(),
                         [](double x, double y) { return std::abs(x) < std::abs(y); }) -
        a.data();
    const Matrix column = (1 / a.data()[pivot]) * a.block(0, pivot / a.rows(), a.rows(), 1);
    const Matrix row = a.block(pivot % a.rows(), 0, 1, a.columns());
    left.add(column, 1.0, 0, rank);
    right.add(row, 1.0, rank, 0);
    a = Matrix(a.rows(), a.columns(),
               [&](std::size_t i, std::size_t j)
               {
                 const double rest = a(i, j) - column(i, 0) * row(0, j);
                 return std::abs(rest) <= cancelled * std::abs(a(i, j)) ? 0.0 : rest;
               });
  }
  return {left.block(0, 0, a.rows(), rank), right.block(0, 0, rank, a.columns())};
}
} // namespace ridg::internal
