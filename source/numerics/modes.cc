#include <ridg/numerics/modes.h>

#include <ridg/numerics/legendre.h>

#include <algorithm>

namespace ridg::internal
{
Modes::Modes(const unsigned int dim, const unsigned int degree, const Basis basis)
    : dim(dim), degree(degree), basis(basis), n(degree + 1), tensor_size(power(n, dim)),
      position_of_slot(tensor_size, -1)
{
  for (unsigned int slot = 0; slot < tensor_size; ++slot)
  {
    const Index mode = unflatten(slot, cube(dim, n));
    if (basis == Basis::P && mode[0] + mode[1] + mode[2] > static_cast<int>(degree))
      continue;
    position_of_slot[slot] = static_cast<int>(list.size());
    list.push_back(mode);
    slots.push_back(slot);
  }
}

unsigned int Modes::degree_of(const unsigned int i) const
{
  const auto [x, y, z] = list[i];
  return basis == Basis::P ? x + y + z : std::max({x, y, z});
}

Matrix Modes::values_at(const std::vector<Coordinates> &points) const
{
  Matrix values(points.size(), size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    const Matrix factors = legendre_values(n, {points[i].begin(), points[i].begin() + dim});
    for (unsigned int j = 0; j < size(); ++j)
    {
      values(i, j) = 1;
      for (unsigned int k = 0; k < dim; ++k)
        values(i, j) *= factors(k, list[j][k]);
    }
  }
  return values;
}

int Modes::find(const Index &mode) const
{
  const Index extent = cube(dim, n);
  return is_within(mode, extent) ? position_of_slot[flatten(mode, extent)] : -1;
}
} // namespace ridg::internal
