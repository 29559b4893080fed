#include <ridg/numerics/frozen_inverse.h>

namespace ridg::internal
{
namespace
{
/// Higher degrees are too badly conditioned, and in 1D the conversions cost more than they save.
constexpr bool is_single_precision(const unsigned int n, const unsigned int dim)
{
  return n <= 8 && dim > 1;
}

/// The sum of the magnitudes in n layers of `count` values.
template <unsigned int n>
Vec total_magnitude(const Vec *values, const std::size_t count)
{
  Vec total(0.0);
  for (std::size_t i = 0; i < count; ++i)
  {
    Vec sum = abs(values[i]);
    for (unsigned int layer = 1; layer < n; ++layer)
      sum += abs(values[layer * count + i]);
    total += sum;
  }
  return total;
}

/// In place, x_i = sum over j of matrix[i * n + j] x_j on each line along the axis of this stride.
template <unsigned int n, std::size_t stride, typename Number>
void multiply(const ComplexVec *__restrict matrix, Number *__restrict x, const std::size_t size)
{
  for (std::size_t block = 0; block < size; block += n * stride)
#pragma GCC unroll 1
    for (std::size_t start = block; start < block + stride; ++start)
    {
      std::array<Number, n> sums;
      for (unsigned int i = 0; i < n; ++i)
        sums[i] = matrix[i * n] * x[start];
      for (unsigned int j = 1; j < n; ++j)
        for (unsigned int i = 0; i < n; ++i)
          sums[i].add_product(matrix[i * n + j], x[start + j * stride]);
      for (unsigned int i = 0; i < n; ++i)
        x[start + i * stride].assign(sums[i]);
    }
}
} // namespace

inline ComplexVec FrozenInverse::as_factor(const ComplexVec &z) const
{
  return is_single_precision(n, dim) ? PackedComplex::as_factor(z) : ComplexVec{z.re, z.im};
}

FrozenInverse::FrozenInverse(const NodalBasis &basis) : dim(basis.dim), n(basis.n), time(basis)
{
  const ComplexMatrix to_nodes = to_complex(basis.values);
  const ComplexMatrix to_modes = to_complex(basis.projection);
  const Legendre &legendre = basis.legendre;

  const auto factors = [&](const SchurForm &form)
  {
    const ComplexMatrix forward = adjoint(form.vectors) * to_modes;
    const ComplexMatrix backward = to_nodes * form.vectors;
    Factors by_rows;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
      {
        by_rows.forward.push_back(as_factor(ComplexVec::broadcast(forward(i, j))));
        by_rows.triangle.push_back(ComplexVec::broadcast(form.triangle(i, j)));
        by_rows.backward.push_back(as_factor(ComplexVec::broadcast(backward(i, j))));
      }
    return by_rows;
  };
  rightward = factors(schur_form(to_complex(legendre.upwind_derivative())));
  leftward = factors(schur_form(
      to_complex(-1.0 * legendre.end[0] * legendre.end[0].transposed() - legendre.gradient)));
  cut = factors({to_complex(legendre.gradient.transposed()), ComplexMatrix::identity(n)});
  for (Direction &direction : directions)
    direction = {nullptr, cut, cut.triangle};
  reciprocals.resize(time.eigenvalues.size() * basis.cell_size);
  if (is_single_precision(n, dim))
    std::get<0>(work).resize(reciprocals.size());
  else
    std::get<1>(work).resize(reciprocals.size());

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

  // The diagonal stays as it is, for factorize().
  const Vec negated = -courant;
  const ComplexVec *const triangle = direction.factors->triangle.data();
  ComplexVec *const scaled = direction.scaled_triangle.data();
  for (std::size_t i = 0, side = n; i < side; ++i)
  {
    scaled[i * (side + 1)].assign(triangle[i * (side + 1)].scaled(negated));
    for (std::size_t entry = i * (side + 1) + 1; entry < (i + 1) * side; ++entry)
      scaled[entry].assign(as_factor(triangle[entry].scaled(negated)));
  }
}

/// reciprocals = 1 / (lambda + sum over k of courant_k U_k(i_k, i_k)), where lambda is an
/// eigenvalue in time and U_k the Schur triangle of D_k. They are ordered by lambda, then i, x
/// fastest.
void FrozenInverse::factorize()
{
  // The diagonal grows by one axis at a time, in place from the back.
  std::size_t size = time.eigenvalues.size();
  ComplexVec *const diagonal = reciprocals.data();
  for (std::size_t i = 0; i < size; ++i)
    diagonal[i].assign(ComplexVec::broadcast(time.eigenvalues[i]));
  for (unsigned int k = dim; k-- > 0; size *= n)
    for (std::size_t outer = size; outer-- > 0;)
    {
      const Vec re = diagonal[outer].re;
      const Vec im = diagonal[outer].im;
      const ComplexVec *const negated = directions[k].scaled_triangle.data();
      for (std::size_t i = 0, side = n; i < side; ++i)
        diagonal[outer * side + i].assign(
            {re - negated[i * (side + 1)].re, im - negated[i * (side + 1)].im});
    }
  for (ComplexVec &entry : reciprocals)
    entry.assign(as_factor(entry.reciprocal()));
}

/// Along axis `level`, for i falling: x_i -= sum over j > i of courant U(i, j) x_j, and then layer
/// i is solved along the lower axes. Axis 0 ends with the product by `reciprocal`.
template <unsigned int size, unsigned int n_axes, unsigned int level, typename Number>
inline void FrozenInverse::back_substitute(Number *__restrict x,
                                           const ComplexVec *__restrict reciprocal) const
{
  // The problems of the time eigenvalues run side by side, which hides the latency of this chain.
  constexpr std::size_t stride = power(size, level);
  constexpr std::size_t cell = power(size, n_axes);
  constexpr std::size_t end = (size + 1) / 2 * cell;
  const ComplexVec *__restrict negated = directions[level].scaled_triangle.data();
  const auto eliminate = [&](const unsigned int i, const std::size_t s)
  {
    Number sum;
    sum.assign(x[s + i * stride]);
#pragma GCC unroll 10
    for (unsigned int j = size - 1; j > i; --j)
      sum.add_product(negated[i * size + j], x[s + j * stride]);
    return sum;
  };
  if constexpr (level == 0)
  {
#pragma GCC unroll 10
    for (unsigned int done = 1; done <= size; ++done)
#pragma GCC unroll 5
      for (std::size_t s = 0; s < end; s += cell)
        x[s + size - done].assign(reciprocal[s + size - done] * eliminate(size - done, s));
  }
  else
    for (unsigned int i = size; i-- > 0;)
    {
      for (std::size_t problem = 0; problem < end; problem += cell)
#pragma GCC unroll 1
        for (std::size_t s = problem; s < problem + stride; ++s)
          x[s + i * stride].assign(eliminate(i, s));
      back_substitute<size, n_axes, level - 1>(x + i * stride, reciprocal + i * stride);
    }
}

template <unsigned int size, unsigned int n_axes>
void FrozenInverse::apply_with(Vec *values)
{
  using Number = std::conditional_t<is_single_precision(size, n_axes), PackedComplex, ComplexVec>;
  constexpr std::size_t cell = power(size, n_axes);
  constexpr std::size_t count = (size + 1) / 2 * cell;
  Number *const x = std::get<std::vector<Number>>(work).data();
  const auto transform = [&](const Entries Factors::*part)
  {
    multiply<size, 1>((directions[0].factors->*part).data(), x, count);
    if constexpr (n_axes > 1)
      multiply<size, size>((directions[1].factors->*part).data(), x, count);
    if constexpr (n_axes > 2)
      multiply<size, size * size>((directions[2].factors->*part).data(), x, count);
  };
  const auto solve = [&]
  {
    transform(&Factors::forward);
    back_substitute<size, n_axes, n_axes - 1>(x, reciprocals.data());
    transform(&Factors::backward);
  };

  if constexpr (std::is_same_v<Number, ComplexVec>)
  {
    time.split<size>(values, cell, x);
    solve();
    time.join<size>(x, cell, values);
  }
  else
  {
    // Single precision has too small a range for the user's units. The 1e-300 keeps a lane of zeros
    // from dividing by zero.
    const Vec unit = total_magnitude<size>(values, cell) + 1e-300;
    const Vec per_unit = 1.0 / unit;
    time.split_to<size>(values, cell,
                        [&](const std::size_t i, const ComplexVec &z)
                        { x[i].assign(PackedComplex(z.scaled(per_unit))); });
    solve();
    time.join_from<size>([&](const std::size_t i) { return x[i].widened().scaled(unit); }, cell,
                         values);
  }
}
} // namespace ridg::internal
