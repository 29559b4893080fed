#include <ridg/equations/losses.h>

#include <ridg/equations/attenuation.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace ridg::internal
{
namespace
{
const char *key_of(const Pole &pole)
{
  return std::array{"Debye poles", "Drude poles", "Lorentz poles"}[static_cast<int>(pole.kind)];
}

/// The bulk modulus, or 1 / permittivity, and the shear modulus. Each has a strength per filter.
std::array<double, 2> eigenmoduli(const double shear_share, const Moduli &moduli)
{
  return {moduli.values[Moduli::normal] - shear_share * moduli.values[Moduli::shear],
          moduli.values[Moduli::shear]};
}

/// What the filters and the conductivity do to one of those, if it is 1.
struct Coupling
{
  Coupling(const std::vector<Filter> &filters, const Moduli &moduli, const unsigned int part)
      : decay(part == 0 ? moduli.values[Moduli::conductivity] : 0)
  {
    for (std::size_t l = 0; l < filters.size(); ++l)
    {
      const double strength = moduli.values[Moduli::first_strength + part * filters.size() + l];
      instant += strength * filters[l].instant;
      decay += strength * filters[l].current.of_force;
      ringing += strength * filters[l].ringing();
    }
  }

  double decay;
  double instant = 0;
  double ringing = 0;
};

void soften(const std::vector<Filter> &filters, const double shear_share, const LocalRates &limits,
            Moduli &moduli)
{
  std::array<double, 2> values = eigenmoduli(shear_share, moduli);
  for (unsigned int part = 0; part < 2 && values[part] > 0; ++part)
  {
    const Coupling coupling(filters, moduli, part);
    if (const double compliance =
            std::max({1 / values[part] + coupling.instant, coupling.decay / limits.decay,
                      coupling.ringing / (limits.oscillation * limits.oscillation)});
        compliance > 1 / values[part])
      values[part] = 1 / compliance;
  }
  moduli.values[Moduli::normal] = values[0] + shear_share * values[1];
  moduli.values[Moduli::shear] = values[1];
}

/// Without repeats.
std::vector<std::vector<double>> properties_at(const WaveForm &form,
                                               const std::vector<std::vector<double>> &places)
{
  const std::size_t count = form.varies() ? n_vectors(places.size()) : 1;
  std::vector<Vec> position(n_position_rows * count);
  for (std::size_t k = 0; k < n_position_rows; ++k)
    for (std::size_t i = 0; i < count * n_lanes; ++i)
      as_doubles(&position[k * count])[i] = places[i % places.size()][k];
  std::vector<Vec> values(form.properties.size() * count);
  for (std::size_t p = 0; p < form.properties.size(); ++p)
    form.properties[p].second(count, {position.data(), count}, &values[p * count]);
  std::set<std::vector<double>> distinct;
  std::vector<double> own(form.properties.size());
  for (std::size_t i = 0; i < count * n_lanes; ++i)
  {
    for (std::size_t p = 0; p < own.size(); ++p)
      own[p] = as_doubles(&values[p * count])[i];
    if (std::none_of(own.begin(), own.end(), [](const double value) { return std::isnan(value); }))
      distinct.insert(own);
  }
  return {distinct.begin(), distinct.end()};
}

/// What some places show of the material.
struct Extremes
{
  Extremes(const WaveForm &form, const Attenuation *attenuation,
           const std::vector<std::vector<double>> &examples)
      : shares(form.poles.size())
  {
    for (const std::vector<double> &properties : examples)
      try
      {
        Moduli moduli = form.moduli_of(properties.data());
        if (attenuation != nullptr)
          error = std::max(error, attenuation->apply(properties.data(), moduli, true));
        speed = std::max(speed, moduli.speed());
        const std::array<double, 2> values = eigenmoduli(form.shear_share(), moduli);
        for (std::size_t i = 0; i < (form.has_shear() ? 2 : 1) * shares.size(); ++i)
          shares[i % shares.size()] =
              std::max(shares[i % shares.size()],
                       moduli.values[Moduli::first_strength + i] * values[i / shares.size()]);
      }
      catch (const BadProperty &)
      {
        // It lies in a solid, or will be refused with its place.
      }
  }

  double speed = 1e-100;
  double error = 0;           ///< of the quality factors
  std::vector<double> shares; ///< by pole: its strength over the compliance
};
} // namespace

EquationPointer with_poles(const Equation &law, const std::vector<std::pair<Pole, Field>> &poles)
{
  WaveForm form = *law.wave_form->as_given;
  const std::size_t first = form.properties.size();
  for (const auto &[pole, strength] : poles)
  {
    if (form.poles.size() == Moduli::most_strengths)
      throw MaterialError(key_of(pole),
                          fmt::format("give up to {} poles in all.", form.poles.size()));
    if (pole.damping < 0 || pole.time < 0)
      throw MaterialError(key_of(pole), "a time or a damping below 0 would gain energy. The "
                                        "formulas are for exp(-i w t).");
    const auto is_usual = [](const double value) { return value > 1e-100 && value < 1e100; };
    if (!(pole.damping < 1e100) || (pole.kind == Pole::Kind::debye && !is_usual(pole.time)) ||
        (pole.kind == Pole::Kind::lorentz && !is_usual(pole.resonance)))
      throw MaterialError(key_of(pole), "give times and frequencies from 1e-100 to 1e100.");
    form.poles.push_back(pole);
    form.properties.emplace_back(key_of(pole), strength);
  }
  form.moduli_of = [first, count = poles.size(), plain = form.moduli_of](const double *values)
  {
    Moduli moduli = plain(values);
    for (std::size_t l = 0; l < count; ++l)
      if (const double strength = moduli.values[Moduli::first_strength + l] = values[first + l];
          !(strength >= 0 && strength <= 1e150))
        throw BadProperty{first + l,
                          fmt::format("give a strength of 0 or more, not {:.6g}{}", strength,
                                      strength < 0 ? ", which would gain energy" : "")};
    return moduli;
  };
  return make_wave_system(std::move(form), law.flux_kind);
}

EquationPointer fit_losses(const Equation &law, const LossScales &scales)
{
  WaveForm form = *law.wave_form->as_given;
  form.as_given = law.wave_form->as_given;
  const std::vector<std::vector<double>> examples = properties_at(form, scales.places);
  std::optional<Attenuation> attenuation;
  if (form.qualities)
    for (const double time : attenuation.emplace(form, examples).times())
      form.poles.push_back({Pole::Kind::debye, time});
  const Extremes extremes(form, attenuation ? &*attenuation : nullptr, examples);
  form.quality_error = extremes.error;
  form.top_speed = extremes.speed;

  // A sub-step bears a decay by 2 in its own time. The rest is for the waves, which are then slow.
  const double decay = 1.8 * extremes.speed / (scales.sub_step_cfl * scales.cell_size);
  const LocalRates limits{decay, decay / 2};
  for (std::size_t l = 0; l < form.poles.size(); ++l)
    form.filters.emplace_back(form.poles[l], limits, extremes.shares[l],
                              extremes.speed / scales.unit_length);
  form.moduli_of = [attenuation, limits, plain = form.moduli_of, filters = form.filters,
                    shear_share = form.shear_share()](const double *values)
  {
    Moduli moduli = plain(values);
    if (attenuation)
      attenuation->apply(values, moduli);
    soften(filters, shear_share, limits, moduli);
    return moduli;
  };
  return make_wave_system(std::move(form), law.flux_kind);
}

LocalRates local_rates(const WaveForm &form, const Moduli &moduli)
{
  const std::array<double, 2> values = eigenmoduli(form.shear_share(), moduli);
  LocalRates own;
  for (const Filter &filter : form.filters)
    if (moduli.has_poles())
      own = {std::max(own.decay, filter.own.decay),
             std::max(own.oscillation, filter.own.oscillation)};
  LocalRates result;
  for (unsigned int part = 0; part < 2 && values[part] > 0; ++part)
  {
    const Coupling coupling(form.filters, moduli, part);
    result = {std::max(result.decay, own.decay + values[part] * coupling.decay),
              std::max(result.oscillation,
                       std::hypot(own.oscillation, std::sqrt(values[part] * coupling.ringing)))};
  }
  return result;
}
} // namespace ridg::internal
