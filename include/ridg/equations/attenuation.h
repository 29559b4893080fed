#pragma once

#include <ridg/equations/quality_fit.h>
#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
/// A quality factor.
struct QualityAt
{
  std::function<Field(double)> field; ///< at a frequency; empty for no loss
  bool uses_frequency = false;
};

/// Acoustics, which takes the first alone, or elasticity with the quality of P and of S waves. The
/// speeds become phase speeds at the geometric middle of the band. Throws MaterialError.
EquationPointer with_quality(const Equation &law, const std::array<double, 2> &band,
                             const QualityAt &of_pressure, const QualityAt &of_shear);

/// Turns the quality factors among a form's properties into the strengths of Debye poles.
class Attenuation
{
public:
  /// `examples` have the properties at some places.
  Attenuation(const WaveForm &form, const std::vector<std::vector<double>> &examples);

  /// Gives the moduli their values at infinite frequency, and their strengths. Returns the largest
  /// relative error in a quality factor if it `measures`. Throws BadProperty.
  double apply(const double *properties, Moduli &moduli, bool measures = false) const;

  const std::vector<double> &times() const { return fit.times; }

private:
  using Curve = QualityFit::Curve;

  /// 1 / Q of P (0) or S waves (1).
  Curve loss_of(unsigned int wave, const double *properties) const;
  std::vector<Curve> extremes(const std::vector<std::vector<double>> &examples) const;

  WaveForm::Qualities given;
  double shear_share;
  QualityFit fit;
};
} // namespace ridg::internal
