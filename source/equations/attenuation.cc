#include <ridg/equations/attenuation.h>

#include <fmt/format.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// From this Q on, a material is lossless and needs no memory.
constexpr double lossless_quality = 1e6;

using Response = std::array<std::complex<double>, QualityFit::n_frequencies>;

/// A modulus that relaxes.
struct Relaxation
{
  Relaxation(const QualityFit &fit, const QualityFit::Curve &loss, const QualityFit::Curve &sizes)
      : shares(*std::max_element(loss.begin(), loss.end()) > 0 ? fit.shares_for(loss, sizes)
                                                               : QualityFit::Shares{})
  {
    for (std::size_t j = 0; j < values.size(); ++j)
    {
      const std::complex<double> compliance = fit.compliance(shares, j);
      values[j] = std::conj(compliance) / std::norm(compliance);
    }
  }

  void scale(const double factor)
  {
    unrelaxed *= factor;
    for (std::complex<double> &value : values)
      value *= factor;
  }
  /// So that the phase speed at the middle is that of a lossless modulus.
  void match_speed(const double modulus)
  {
    scale(modulus * std::pow(std::sqrt(1.0 / values[QualityFit::middle]).real(), 2));
  }
  void write_strengths(const std::size_t count, double *strengths) const
  {
    for (std::size_t l = 0; l < count; ++l)
      strengths[l] = shares[l] > 0 ? shares[l] / unrelaxed : 0;
  }

  QualityFit::Shares shares;
  double unrelaxed = 1;
  Response values;
};

double loss_in(const std::complex<double> &modulus)
{
  return -modulus.imag() / modulus.real();
}

double error_of(const Response &modulus, const QualityFit::Curve &loss)
{
  double largest = 0;
  for (std::size_t j = 0; j < loss.size() && loss[j] > 0; ++j)
    largest = std::max(largest, std::abs(loss_in(modulus[j]) / loss[j] - 1));
  return largest;
}
} // namespace

EquationPointer with_quality(const Equation &law, const std::array<double, 2> &band,
                             const QualityAt &of_pressure, const QualityAt &of_shear)
{
  if (!(band[0] > 0 && band[0] <= band[1] && band[1] <= 1e6 * band[0] && band[1] < 1e100))
    throw MaterialError("Frequency band",
                        "give the least and the greatest frequency at which the quality factor is "
                        "to hold, such as '0.5, 20'. They must be above 0, and within 6 decades.");
  WaveForm form = *law.wave_form->as_given;
  const bool is_solid = form.names.front() != "pressure";
  WaveForm::Qualities &qualities = form.qualities.emplace(WaveForm::Qualities{band});
  for (const unsigned int wave : {0, 1})
  {
    const QualityAt &quality = wave == 0 ? of_pressure : of_shear;
    qualities.first[wave] = form.properties.size();
    // The middle comes first, since frames show that.
    const QualityFit::Curve frequencies = QualityFit::frequencies(band);
    qualities.count[wave] = quality.field ? (quality.uses_frequency ? frequencies.size() : 1) : 0;
    for (std::size_t j = 0; j < qualities.count[wave]; ++j)
      form.properties.emplace_back(
          is_solid ? (wave == 0 ? "P quality" : "S quality") : "Quality factor",
          quality.field(frequencies[(QualityFit::middle + j) % frequencies.size()]));
  }
  return make_wave_system(std::move(form), law.flux_kind);
}

Attenuation::Attenuation(const WaveForm &form, const std::vector<std::vector<double>> &examples)
    : given(form.qualities.value_or(WaveForm::Qualities{})), shear_share(form.shear_share()),
      fit(given.band, extremes(examples))
{
}

Attenuation::Curve Attenuation::loss_of(const unsigned int wave, const double *properties) const
{
  Curve loss{};
  for (std::size_t j = 0; j < loss.size() && given.count[wave] > 0; ++j)
  {
    const std::size_t number = given.first[wave] + j % given.count[wave];
    // Below that, a wave is gone within a period.
    if (!(properties[number] >= 2))
      throw BadProperty{number,
                        fmt::format("give 2 or more, and 1e6 for no loss, not {:.6g}{}",
                                    properties[number],
                                    properties[number] < 0 ? ", which would gain energy" : "")};
    loss[(QualityFit::middle + j) % loss.size()] =
        1 / std::min(properties[number], lossless_quality);
  }
  return *std::max_element(loss.begin(), loss.end()) > 1 / lossless_quality ? loss : Curve{};
}

/// The least and the most lossy curve, and those that rise and fall most.
std::vector<Attenuation::Curve>
Attenuation::extremes(const std::vector<std::vector<double>> &examples) const
{
  std::vector<Curve> all;
  for (const std::vector<double> &properties : examples)
    for (const unsigned int wave : {0, 1})
      try
      {
        if (const Curve loss = loss_of(wave, properties.data()); loss.front() > 0)
          all.push_back(loss);
      }
      catch (const BadProperty &)
      {
        // It lies in a solid or a fluid, or will be refused with its place.
      }
  if (all.empty())
    all.emplace_back().fill(0.02);
  std::vector<Curve> result;
  for (const bool by_slope : {false, true})
  {
    const auto key = [&](const Curve &loss)
    { return by_slope ? loss.back() / loss.front() : loss[QualityFit::middle]; };
    const auto [least, most] = std::minmax_element(
        all.begin(), all.end(), [&](const Curve &a, const Curve &b) { return key(a) < key(b); });
    for (const Curve &loss : {*least, *most})
      if (std::count(result.begin(), result.end(), loss) == 0)
        result.push_back(loss);
  }
  return result;
}

/// The poles belong to the shear and to the bulk modulus, neither of which may gain energy. The
/// latter has what the P waves lose beyond the shear's part.
double Attenuation::apply(const double *properties, Moduli &moduli, const bool measures) const
{
  const std::size_t count = times().size();
  double &normal = moduli.values[Moduli::normal];
  double &rigidity = moduli.values[Moduli::shear];
  const Curve p_loss = loss_of(0, properties);
  const Curve s_loss = rigidity > 0 ? loss_of(1, properties) : Curve{};
  if (p_loss.front() == 0 && s_loss.front() == 0 && given.count[0] * given.count[1] == 0)
    return 0;
  Relaxation pressure(fit, p_loss, p_loss);
  pressure.match_speed(normal);
  if (rigidity == 0)
  {
    normal = pressure.unrelaxed;
    pressure.write_strengths(count, &moduli.values[Moduli::first_strength]);
    return measures ? error_of(pressure.values, p_loss) : 0;
  }

  Relaxation shear(fit, s_loss, s_loss);
  shear.match_speed(rigidity);
  Curve bulk_loss{};
  Curve sizes{};
  for (std::size_t j = 0; j < sizes.size() && given.count[0] > 0; ++j)
  {
    if (normal * p_loss[j] < (1 - 1e-9) * shear_share * rigidity * s_loss[j])
      throw BadProperty{given.first[0],
                        fmt::format("with these speeds and this S quality, give at most {:.4g}, or "
                                    "else compression would gain energy",
                                    normal / (shear_share * rigidity * s_loss[j]))};
    const std::complex<double> bulk = pressure.values[j] - shear_share * shear.values[j];
    bulk_loss[j] = std::max(loss_in(bulk), 0.0);
    sizes[j] = p_loss[j] * pressure.values[j].real() / bulk.real();
  }
  Relaxation bulk(fit, bulk_loss, sizes);
  const std::complex<double> middle =
      pressure.values[QualityFit::middle] - shear_share * shear.values[QualityFit::middle];
  bulk.scale(middle.real() / bulk.values[QualityFit::middle].real());
  rigidity = shear.unrelaxed;
  normal = bulk.unrelaxed + shear_share * rigidity;
  bulk.write_strengths(count, &moduli.values[Moduli::first_strength]);
  shear.write_strengths(count, &moduli.values[Moduli::first_strength + count]);
  if (!measures)
    return 0;
  for (std::size_t j = 0; j < sizes.size(); ++j)
    bulk.values[j] += shear_share * shear.values[j];
  return std::max(error_of(bulk.values, p_loss), error_of(shear.values, s_loss));
}
} // namespace ridg::internal
