#include <ridg/numerics/frozen_inverse.h>

namespace ridg::internal
{
namespace
{
std::vector<ComplexVec> broadcast_by_rows(const ComplexMatrix &matrix)
{
  std::vector<ComplexVec> entries;
  for (std::size_t i = 0; i < matrix.rows(); ++i)
    for (std::size_t j = 0; j < matrix.columns(); ++j)
      entries.push_back(ComplexVec::broadcast(matrix(i, j)));
  return entries;
}

template <unsigned int n, std::size_t stride>
void multiply(const ComplexVec *__restrict matrix, ComplexVec *__restrict x, const std::size_t size)
{
  for (std::size_t block = 0; block < size; block += n * stride)
#pragma GCC unroll 1
    for (std::size_t start = block; start < block + stride; ++start)
    {
      std::array<ComplexVec, n> sums;
      for (unsigned int i = 0; i < n; ++i)
        sums[i] = matrix[i * n] * x[start];
      for (unsigned int j = 1; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i)
          sums[i].add_product(matrix[i * n + j], x[start + j * stride]);
      for (unsigned int i = 0; i < n; ++i)
      {
        x[start + i * stride].re = sums[i].re;
        x[start + i * stride].im = sums[i].im;
      }
    }
}
} // namespace

FrozenInverse::FrozenInverse(const NodalBasis &basis) : dim(basis.dim), n(basis.n), time(basis)
{
  const ComplexMatrix to_nodes = to_complex(basis.values);
  const ComplexMatrix to_modes = to_complex(basis.projection);
  const Legendre &legendre = basis.legendre;

  const auto factors = [&](const SchurForm &form) -> Factors
  {
    return {broadcast_by_rows(adjoint(form.vectors) * to_modes), broadcast_by_rows(form.triangle),
            broadcast_by_rows(to_nodes * form.vectors)};
  };
  rightward = factors(schur_form(to_complex(legendre.upwind_derivative())));
  leftward = factors(schur_form(
      to_complex(-1.0 * legendre.end[0] * legendre.end[0].transposed() - legendre.gradient)));
  cut = factors({to_complex(legendre.gradient.transposed()), ComplexMatrix::identity(n)});
  for (Direction &direction : directions)
    direction = {nullptr, cut, cut.triangle};
  reciprocals.resize(time.eigenvalues.size() * basis.cell_size);
  work.resize(reciprocals.size());

  with_fixed_size(n,
                  [&](const auto size)
                  {
                    const std::array by_dimension{&FrozenInverse::apply_with<size, 1>,
                                                  &FrozenInverse::apply_with<size, 2>,
                                                  &FrozenInverse::apply_with<size, 3>};
                    apply_fixed_size = by_dimension.at(dim - 1);
                  });
}

void FrozenInverse::set_direction(const unsigned int k, const Vec &courant, const Mask &is_cut)
{
  Direction &direction = directions[k];
  const Mask is_rightward = courant >= Vec(0.0);
  if (all(is_cut))
    direction.factors = &cut;
  else if (none(is_cut) && (all(is_rightward) || none(is_rightward)))
    direction.factors = all(is_rightward) ? &rightward : &leftward;
  else
  {
    for (Entries Factors::*part : {&Factors::forward, &Factors::triangle, &Factors::backward})
      for (unsigned int i = 0; i < n * n; ++i)
        for (Vec ComplexVec::*half : {&ComplexVec::re, &ComplexVec::im})
          (direction.mixed.*part)[i].*half =
              select(is_cut, (cut.*part)[i].*half,
                     select(is_rightward, (rightward.*part)[i].*half, (leftward.*part)[i].*half));
    direction.factors = &direction.mixed;
  }

  const Vec negated = -courant;
  for (unsigned int i = 0; i < n; ++i)
    for (unsigned int entry = i * n + i; entry < i * n + n; ++entry)
    {
      direction.scaled_triangle[entry].re = negated * direction.factors->triangle[entry].re;
      direction.scaled_triangle[entry].im = negated * direction.factors->triangle[entry].im;
    }
}

void FrozenInverse::factorize()
{
  // The diagonal grows by one axis at a time, in place from the back.
  std::size_t size = time.eigenvalues.size();
  ComplexVec *const diagonal = reciprocals.data();
  for (std::size_t i = 0; i < size; ++i)
    diagonal[i] = ComplexVec::broadcast(time.eigenvalues[i]);
  for (unsigned int k = dim; k-- > 0; size *= n)
    for (std::size_t outer = size; outer-- > 0;)
    {
      const Vec re = diagonal[outer].re;
      const Vec im = diagonal[outer].im;
      const ComplexVec *const negated = directions[k].scaled_triangle.data();
      for (std::size_t i = 0, side = n; i < side; ++i)
      {
        diagonal[outer * side + i].re = re - negated[i * (side + 1)].re;
        diagonal[outer * side + i].im = im - negated[i * (side + 1)].im;
      }
    }
  for (ComplexVec &entry : reciprocals)
    entry = entry.reciprocal();
}

template <unsigned int size, unsigned int level>
inline void FrozenInverse::back_substitute(ComplexVec *__restrict x,
                                           const ComplexVec *__restrict reciprocal) const
{
  // The problems of the time eigenvalues run side by side, which hides the latency of this chain.
  constexpr std::size_t stride = power(size, level);
  const std::size_t cell = power(size, dim);
  const ComplexVec *__restrict negated = directions[level].scaled_triangle.data();
  for (unsigned int i = size; i-- > 0;)
  {
    for (std::size_t problem = 0; problem < (size + 1) / 2; ++problem)
#pragma GCC unroll 1
      for (std::size_t s = problem * cell; s < problem * cell + stride; ++s)
      {
        ComplexVec sum{x[s + i * stride].re, x[s + i * stride].im};
        for (unsigned int j = size - 1; j > i; --j)
          sum.add_product(negated[i * size + j], x[s + j * stride]);
        if constexpr (level == 0)
          sum = sum * reciprocal[s + i];
        x[s + i * stride].re = sum.re;
        x[s + i * stride].im = sum.im;
      }
    if constexpr (level > 0)
      back_substitute<size, level - 1>(x + i * stride, reciprocal + i * stride);
  }
}

template <unsigned int size, unsigned int n_axes>
void FrozenInverse::apply_with(Vec *values)
{
  constexpr unsigned int n_problems = (size + 1) / 2;
  constexpr std::size_t cell = power(size, n_axes);
  ComplexVec *const x = work.data();
  const auto transform = [&](const Entries Factors::*part)
  {
    multiply<size, 1>((directions[0].factors->*part).data(), x, n_problems * cell);
    if constexpr (n_axes > 1)
      multiply<size, size>((directions[1].factors->*part).data(), x, n_problems * cell);
    if constexpr (n_axes > 2)
      multiply<size, size * size>((directions[2].factors->*part).data(), x, n_problems * cell);
  };

  time.split<size>(values, cell, x);
  transform(&Factors::forward);
  back_substitute<size, n_axes - 1>(x, reciprocals.data());
  transform(&Factors::backward);

  time.join<size>(x, cell, values);
}
} // namespace ridg::internal
