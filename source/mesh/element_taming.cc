#include <ridg/mesh/element_taming.h>

#include <ridg/mesh/element_material.h>

#include <cmath>
#include <map>
#include <tuple>

namespace ridg::internal
{
namespace
{
/// Over a plain cell's bounds. Up to the first two, which are empirical, an element is left as it
/// is. Beyond the third, more sub-steps would cost too much.
constexpr double free_traces = 1.05;
constexpr double free_slopes = 1.5;
constexpr double most_stiffness = 8;
/// An element at those bounds needs sub-steps that are shorter by up to 1.05.
constexpr double safety = 1.08;

/// Of the integral of a polynomial's square over the boundary of the unit cube, and of its
/// gradient's over the cube.
std::array<double, 2> plain_bounds(const Modes &modes)
{
  Matrix traces(modes.size(), modes.size());
  Matrix slopes = traces;
  for (unsigned int k = 0; k < modes.dim; ++k)
    for (std::size_t i = 0; i < modes.size(); ++i)
      for (std::size_t j = 0; j < modes.size(); ++j)
        if (const Index &a = modes.list[i], &b = modes.list[j];
            with(a, k, 0) == with(b, k, 0) && (a[k] + b[k]) % 2 == 0)
        {
          const double at_ends = 2 * std::sqrt((2.0 * a[k] + 1) * (2 * b[k] + 1));
          traces(i, j) += at_ends;
          slopes(i, j) += at_ends * std::min(a[k], b[k]) * (std::min(a[k], b[k]) + 1);
        }
  Matrix vector(modes.size(), 1);
  return {largest_eigenvalue(traces, vector), std::max(largest_eigenvalue(slopes, vector), 1.0)};
}

/// The same two for an element, as matrices, over what it may have. The second is the square of a
/// rate.
std::array<Matrix, 2> element_bounds(const Modes &modes, const Box &box, const CutElement &element,
                                     const double speed)
{
  thread_local std::map<std::tuple<unsigned int, unsigned int, Basis>, std::array<double, 2>> known;
  const auto [entry, is_new] = known.try_emplace({modes.dim, modes.degree, modes.basis});
  if (is_new)
    entry->second = plain_bounds(modes);
  double length = HUGE_VAL;
  for (unsigned int k = 0; k < box.dim; ++k)
    length = std::min(length, box.cell_size(k));
  length *= element.moduli.speed() / speed;

  const std::size_t n = modes.size();
  Matrix traces(n, n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j <= i; ++j)
    {
      Vec sum(0.0);
      for (std::size_t first = 0; first < element.traces.size(); first += n)
        sum += element.traces[first + i] * element.traces[first + j];
      traces(i, j) = traces(j, i) = sum_of_lanes(sum) * length / (entry->second[0] * free_traces);
    }
  Matrix slopes(n, n);
  for (unsigned int k = 0; k < box.dim; ++k)
    slopes.add(element.basis.gradients[k].transposed() * element.basis.gradients[k],
               std::pow(length / box.cell_size(k) / free_slopes, 2) / entry->second[1]);
  return {traces, slopes};
}
} // namespace

Taming tame(const Modes &modes, const Box &box, const CutElement &element, const double speed)
{
  Taming result;
  auto &[scaling, inverse_scaling, stiffness, is_spoilt] = result;
  const std::size_t n = modes.size();
  const unsigned int lowest_free = std::clamp(modes.degree, 1U, 2U);
  std::array<Matrix, 2> bounds = element_bounds(modes, box, element, speed);
  std::array<Matrix, 2> vectors{Matrix(n, 1), Matrix(n, 1)};
  for (unsigned int round = 0;; ++round)
  {
    const double of_traces = largest_eigenvalue(bounds[0], vectors[0]);
    stiffness = std::max(of_traces, std::sqrt(largest_eigenvalue(bounds[1], vectors[1])));
    if (stiffness <= 1 || !std::isfinite(stiffness) || round == 200 * n)
      break;
    // The highest degrees that hold a fair share of the worst polynomial.
    const Matrix &worst = vectors[stiffness > of_traces ? 1 : 0];
    Matrix direction(n, 1);
    double square = 0;
    unsigned int degree = modes.degree + 1;
    while (square < 0.1 && degree > 0)
    {
      --degree;
      for (std::size_t i = 0; i < n; ++i)
        if (modes.degree_of(i) == degree)
          square += std::pow(direction(i, 0) = worst(i, 0), 2);
    }
    if (degree < lowest_free && stiffness <= most_stiffness)
      break;
    is_spoilt = is_spoilt || degree < lowest_free;
    const double shrinking = std::clamp(
        1 - 1 / std::sqrt(1.1 * stiffness / (degree < lowest_free ? most_stiffness : 1)), 0.1, 0.6);
    const Matrix step =
        Matrix::identity(n) - (shrinking / square) * (direction * direction.transposed());
    for (Matrix &bound : bounds)
      bound = step * bound * step;
    scaling = round == 0 ? step : scaling * step;
  }

  if (scaling.rows() > 0 && std::isfinite(stiffness))
    inverse_scaling = solve(scaling, Matrix::identity(n));
  stiffness *= safety;
  return result;
}
} // namespace ridg::internal
