#pragma once

#include <array>
#include <complex>
#include <vector>

namespace ridg::internal
{
/// Relaxation mechanisms that give a quality factor over a band (Emmerich and Korn, 1987), here as
/// Debye poles of the compliance:
///
///     J(w) / J(infinity) = 1 + sum over l of share_l / (1 - i w time_l),    1 / Q = Im J / Re J.
///
/// All places have the same times, and shares of their own.
class QualityFit
{
public:
  static constexpr std::size_t n_frequencies = 15;
  static constexpr std::size_t middle = n_frequencies / 2;
  static constexpr std::size_t most_mechanisms = 6;
  static constexpr double tolerance = 0.03;
  /// A value at each of the frequencies.
  using Curve = std::array<double, n_frequencies>;
  using Shares = std::array<double, most_mechanisms>;

  /// In cycles, evenly on a logarithmic scale.
  static Curve frequencies(const std::array<double, 2> &band);

  /// With the fewest mechanisms that follow all these curves of 1 / Q, or else with the best.
  QualityFit(const std::array<double, 2> &band, const std::vector<Curve> &examples);

  /// By least squares, without a negative one. Errors count relative to `sizes`.
  Shares shares_for(const Curve &loss, const Curve &sizes) const;
  std::complex<double> compliance(const Shares &shares, std::size_t frequency) const;

  std::vector<double> times;

private:
  void set_times(std::size_t count, double centre, double width);
  double misfit(const std::vector<Curve> &examples) const;

  Curve angular;
  /// By frequency and mechanism: 1 / (1 - i w time).
  std::array<std::array<std::complex<double>, most_mechanisms>, n_frequencies> responses{};
};
} // namespace ridg::internal
