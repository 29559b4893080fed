#pragma once

#include <cassert>
#include <complex>
#include <cstddef>
#include <vector>

namespace ridg::internal
{
using Complex = std::complex<double>;

/// A dense matrix for set-up work, stored by columns as LAPACK wants it.
template <typename Number>
class Dense
{
public:
  Dense() = default;

  Dense(const std::size_t rows, const std::size_t columns)
      : n_rows(rows), n_columns(columns), entries(rows * columns)
  {
  }

  /// The matrix whose entries are `entry(row, column)`.
  template <typename Function>
  Dense(const std::size_t rows, const std::size_t columns, const Function &entry)
      : Dense(rows, columns)
  {
    for (std::size_t j = 0; j < columns; ++j)
      for (std::size_t i = 0; i < rows; ++i)
        (*this)(i, j) = entry(i, j);
  }

  static Dense identity(const std::size_t size)
  {
    return {size, size, [](std::size_t i, std::size_t j) { return i == j ? 1.0 : 0.0; }};
  }

  std::size_t rows() const { return n_rows; }
  std::size_t columns() const { return n_columns; }
  Number *data() { return entries.data(); }
  const Number *data() const { return entries.data(); }
  Number &operator()(std::size_t i, std::size_t j) { return entries[place(i, j)]; }
  const Number &operator()(std::size_t i, std::size_t j) const { return entries[place(i, j)]; }

  Dense transposed() const
  {
    return {n_columns, n_rows, [&](std::size_t i, std::size_t j) { return (*this)(j, i); }};
  }

  Dense block(std::size_t row, std::size_t column, std::size_t rows, std::size_t columns) const
  {
    return {rows, columns,
            [&](std::size_t i, std::size_t j) { return (*this)(row + i, column + j); }};
  }

  /// Adds `factor * other` with its first entry at (`row`, `column`).
  template <typename Other>
  void add(const Dense<Other> &other, const Number factor = 1.0, const std::size_t row = 0,
           const std::size_t column = 0)
  {
    for (std::size_t j = 0; j < other.columns(); ++j)
      for (std::size_t i = 0; i < other.rows(); ++i)
        (*this)(row + i, column + j) += factor * other(i, j);
  }

  /// The largest magnitude of an entry, or NaN if there is one.
  double max_norm() const
  {
    double largest = 0;
    for (const Number &entry : entries)
      if (const double size = std::abs(entry); size > largest || std::isnan(size))
        largest = size;
    return largest;
  }

private:
  std::size_t place(const std::size_t i, const std::size_t j) const
  {
    assert(i < n_rows && j < n_columns);
    return i + n_rows * j;
  }

  std::size_t n_rows = 0;
  std::size_t n_columns = 0;
  std::vector<Number> entries;
};

using Matrix = Dense<double>;
using ComplexMatrix = Dense<Complex>;

Matrix operator+(Matrix a, const Matrix &b);
Matrix operator-(Matrix a, const Matrix &b);
Matrix operator*(double factor, const Matrix &a);
Matrix operator*(const Matrix &a, const Matrix &b);
ComplexMatrix operator*(const ComplexMatrix &a, const ComplexMatrix &b);

Matrix magnitudes(const Matrix &a);

/// Zeroes each entry that is no larger than `level` times the `bound` on the terms that made it.
Matrix without_rounding(const Matrix &a, const Matrix &bound, double level);

/// The Kronecker product: the index of `inner` runs fastest.
Matrix kronecker(const Matrix &outer, const Matrix &inner);

ComplexMatrix to_complex(const Matrix &a);
ComplexMatrix adjoint(const ComplexMatrix &a);

/// Solves a x = b. Throws RunError if `a` is singular.
ComplexMatrix solve(ComplexMatrix a, ComplexMatrix b);
Matrix solve(const Matrix &a, const Matrix &b);

/// a = vectors * triangle * adjoint(vectors), with an upper triangle and unitary vectors.
struct SchurForm
{
  ComplexMatrix triangle;
  ComplexMatrix vectors;
};

SchurForm schur_form(ComplexMatrix a);

/// The eigenvalues, and the right eigenvectors by columns if `vectors` is given.
std::vector<Complex> eigenvalues(ComplexMatrix a, ComplexMatrix *vectors = nullptr);

/// a = left * right with as few inner columns as the rank of `a`, however its rows are scaled.
struct RankFactors
{
  Matrix left;
  Matrix right;
};

RankFactors rank_factors(Matrix a);

/// Orthonormal columns that span the range of `a`, or the rest of the space. What is smaller than
/// `level` times the longest column counts as zero.
Matrix range_of(const Matrix &a, double level);
Matrix complement_of(const Matrix &a, double level);
} // namespace ridg::internal
