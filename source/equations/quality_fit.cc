#include <ridg/equations/quality_fit.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
using NormalEquations =
    std::array<std::array<double, QualityFit::most_mechanisms + 1>, QualityFit::most_mechanisms>;

/// By elimination, for the unknowns whose bit is set. It runs at each point of a model, and so
/// allocates nothing.
QualityFit::Shares solve_among(NormalEquations rows, const std::size_t n, const unsigned int used)
{
  QualityFit::Shares result{};
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t other = 0; other < n && (used >> i & 1U) != 0; ++other)
    {
      const double factor = other == i ? 0 : rows[other][i] / rows[i][i];
      for (std::size_t j = 0; j <= n; ++j)
        rows[other][j] -= factor * rows[i][j];
    }
  for (std::size_t i = 0; i < n; ++i)
    result[i] = (used >> i & 1U) != 0 ? rows[i][n] / rows[i][i] : 0;
  return result;
}
} // namespace

QualityFit::Curve QualityFit::frequencies(const std::array<double, 2> &band)
{
  Curve result{};
  for (std::size_t j = 0; j < n_frequencies; ++j)
    result[j] = band[0] * std::pow(band[1] / band[0], static_cast<double>(j) / (n_frequencies - 1));
  return result;
}

/// The logarithms of their rates spread evenly over `width`, about `centre` above the band's
/// middle.
void QualityFit::set_times(const std::size_t count, const double centre, const double width)
{
  times.resize(count);
  for (std::size_t l = 0; l < count; ++l)
  {
    const double place = (static_cast<double>(l) + 0.5) / static_cast<double>(count) - 0.5;
    times[l] = std::exp(-centre - width * place) / angular[middle];
    for (std::size_t j = 0; j < n_frequencies; ++j)
      responses[j][l] = 1.0 / std::complex(1.0, -angular[j] * times[l]);
  }
}

QualityFit::QualityFit(const std::array<double, 2> &band, const std::vector<Curve> &examples)
    : angular(frequencies(band))
{
  for (double &frequency : angular)
    frequency *= 2 * M_PI;
  const double span = std::log(band[1] / band[0]);
  // A wave's decay errs by as much, and is to be right to 1 %.
  const double aim = 0.008;
  struct
  {
    double misfit = HUGE_VAL;
    std::size_t count = 1;
    double centre = 0;
    double width = 0;
  } best;
  for (std::size_t count = 1; count <= most_mechanisms && best.misfit > aim; ++count)
    for (int i = -8; i <= 16; ++i)
      for (int j = 1; j <= (count == 1 ? 1 : 16); ++j)
      {
        const double centre = i * (span / 2 + 3) / 16;
        const double width = j * (span + 8) / 16;
        set_times(count, centre, width);
        // A further mechanism must earn its cost.
        if (const double own = misfit(examples); own < (count > best.count ? 0.9 : 1) * best.misfit)
          best = {own, count, centre, width};
      }
  set_times(best.count, best.centre, best.width);
}

double QualityFit::misfit(const std::vector<Curve> &examples) const
{
  double largest = 0;
  for (const Curve &loss : examples)
  {
    const Shares shares = shares_for(loss, loss);
    for (std::size_t j = 0; j < n_frequencies; ++j)
    {
      const std::complex<double> value = compliance(shares, j);
      largest = std::max(largest, std::abs(value.imag() / value.real() / loss[j] - 1));
    }
  }
  return largest;
}

/// Im J = loss Re J is linear in the shares. A fit is worst at the ends, which so count double.
QualityFit::Shares QualityFit::shares_for(const Curve &loss, const Curve &sizes) const
{
  const std::size_t n = times.size();
  NormalEquations sums{};
  for (std::size_t j = 0; j < n_frequencies; ++j)
  {
    std::array<double, most_mechanisms + 1> row{};
    for (std::size_t l = 0; l < n; ++l)
      row[l] = responses[j][l].imag() - loss[j] * responses[j][l].real();
    row[n] = loss[j];
    const double weight = (j % (n_frequencies - 1) == 0 ? 2 : 1) / (sizes[j] * sizes[j]);
    for (std::size_t l = 0; l < n; ++l)
      for (std::size_t k = 0; k <= n; ++k)
        sums[l][k] += weight * row[l] * row[k];
  }
  // A narrow band cannot tell the mechanisms apart.
  for (std::size_t l = 0; l < n; ++l)
    sums[l][l] *= 1 + 1e-9;
  for (unsigned int used = (1U << n) - 1;;)
  {
    const Shares shares = solve_among(sums, n, used);
    const auto *const least = std::min_element(shares.begin(), shares.end());
    if (!(*least < 0))
      return shares;
    used &= ~(1U << (least - shares.begin()));
  }
}

std::complex<double> QualityFit::compliance(const Shares &shares, const std::size_t frequency) const
{
  std::complex<double> sum = 1;
  for (std::size_t l = 0; l < times.size(); ++l)
    sum += shares[l] * responses[frequency][l];
  return sum;
}
} // namespace ridg::internal
