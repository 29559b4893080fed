#include <ridg/numerics/hermite_basis.h>

#include <cmath>

namespace ridg::internal
{
HermiteBasis::HermiteBasis(const unsigned int dim, const unsigned int degree, const double width)
    : modes(dim, degree, Basis::P), width(width)
{
}

std::vector<double> HermiteBasis::line(const double x) const
{
  std::vector<double> values(modes.n, 1.0);
  for (unsigned int i = 1; i < modes.n; ++i)
    values[i] =
        (x / width * values[i - 1] - (i > 1 ? std::sqrt(i - 1) * values[i - 2] : 0)) / std::sqrt(i);
  return values;
}

Matrix HermiteBasis::values_at(const std::vector<Coordinates> &points) const
{
  Matrix result(points.size(), size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    const std::array lines{line(points[i][0]), line(points[i][1]), line(points[i][2])};
    for (std::size_t j = 0; j < size(); ++j)
      result(i, j) =
          lines[0][modes.list[j][0]] * lines[1][modes.list[j][1]] * lines[2][modes.list[j][2]];
  }
  return result;
}

std::pair<std::size_t, double> HermiteBasis::derivative(const std::size_t j,
                                                        const unsigned int k) const
{
  const int degree = modes.list[j][k];
  return {modes.find(with(modes.list[j], k, std::max(degree - 1, 0))), std::sqrt(degree) / width};
}
} // namespace ridg::internal
