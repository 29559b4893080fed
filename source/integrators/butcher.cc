#include <ridg/integrators/butcher.h>

#include <array>
#include <numeric>

namespace ridg::internal
{
ButcherTableau::ButcherTableau(const unsigned int order)
{
  using Rows = std::vector<std::vector<double>>;
  static const std::array<Rows, max_runge_kutta_order> by_order{
      Rows{{}, {1}}, Rows{{}, {1}, {0.5, 0.5}},
      Rows{{}, {1}, {0.25, 0.25}, {1. / 6, 1. / 6, 2. / 3}},
      Rows{{}, {0.5}, {0, 0.5}, {0, 0, 1}, {1. / 6, 1. / 3, 1. / 3, 1. / 6}},
      Rows{{},
           {1. / 5},
           {3. / 40, 9. / 40},
           {44. / 45, -56. / 15, 32. / 9},
           {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
           {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
           {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}}};
  rows = by_order.at(order - 1);
}

double ButcherTableau::time(const unsigned int stage) const
{
  return std::accumulate(rows[stage].begin(), rows[stage].end(), 0.0);
}

std::vector<double> ButcherTableau::row_sums_of_power(const unsigned int power) const
{
  std::vector<double> sums(rows.size(), 1.0);
  for (unsigned int k = 0; k < power; ++k)
    for (std::size_t i = rows.size(); i-- > 0;)
      sums[i] = std::inner_product(rows[i].begin(), rows[i].end(), sums.begin(), 0.0);
  return sums;
}

Complex ButcherTableau::amplification(const Complex z) const
{
  std::array<Complex, max_runge_kutta_order + 2> stages;
  for (std::size_t i = 0; i < rows.size(); ++i)
    stages[i] =
        1.0 + z * std::inner_product(rows[i].begin(), rows[i].end(), stages.begin(), Complex());
  return stages[n_stages()];
}
} // namespace ridg::internal
