#include <ridg/input/read_losses.h>

#include <ridg/base/text.h>
#include <ridg/equations/attenuation.h>
#include <ridg/equations/losses.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
struct PoleSyntax
{
  const char *path;
  Pole::Kind kind;
  std::vector<double Pole::*> numbers;
  const char *form;
};

QualityAt read_quality(const Values &values, const std::string &key)
{
  const std::string path = "Equation/" + key;
  if (key.empty() || values.parameters.is_default(path))
    return {};
  const std::string &text = values.parameters.get(path);
  const std::vector<std::string> names = steady_position_names(values.dim);
  Constants constants = values.constants;
  const auto at = [&values, path, text, names](Constants known, const double frequency)
  {
    known["f"] = frequency;
    return values.parameters.parse(
        path, [&](const std::string & /*text*/)
        { return values.formulas_read[path] = Expressions({text}, names, known, values.data); });
  };
  constants.erase("f");
  std::vector<std::string> with_frequency = names;
  with_frequency.resize(n_position_rows);
  with_frequency[time_row] = "f";
  const bool uses_frequency = values.parameters.parse(
      path,
      [&](const std::string & /*text*/) {
        return Field(Expressions({text}, with_frequency, constants, values.data)).depends_on_time;
      });
  if (uses_frequency && values.constants.count("f") > 0)
    values.parameters.refuse(path, "here f is the frequency. Rename the constant f.");
  return {[at, constants](const double frequency) { return Field(at(constants, frequency)); },
          uses_frequency};
}
} // namespace

EquationPointer read_poles(const Values &values, const EquationPointer &law)
{
  const std::vector<PoleSyntax> syntaxes{
      {"Equation/Debye poles", Pole::Kind::debye, {&Pole::time}, "d, tau"},
      {"Equation/Drude poles", Pole::Kind::drude, {&Pole::damping}, "a, g"},
      {"Equation/Lorentz poles",
       Pole::Kind::lorentz,
       {&Pole::resonance, &Pole::damping},
       "d, w0, g"}};
  const std::vector<std::string> names = steady_position_names(values.dim);
  std::vector<std::pair<Pole, Field>> poles;
  for (const PoleSyntax &syntax : syntaxes)
    values.parameters.parse(
        syntax.path,
        [&](const std::string &text)
        {
          std::vector<std::string> strengths;
          for (const std::string &entry : split(text, ';'))
          {
            const std::vector<std::string> pieces = split(entry, ',');
            if (pieces.empty())
              continue;
            if (pieces.size() != 1 + syntax.numbers.size())
              throw InputError(
                  fmt::format("give '{}' for each pole, with a ';' between them, not {}.",
                              syntax.form, quote(entry)));
            Pole pole{syntax.kind};
            for (std::size_t i = 0; i < syntax.numbers.size(); ++i)
              pole.*syntax.numbers[i] = values.to_number(pieces[1 + i]);
            strengths.push_back(pieces[0]);
            poles.emplace_back(
                pole, Field(Expressions({pieces[0]}, names, values.constants, values.data)));
          }
          if (!strengths.empty())
            values.formulas_read[syntax.path] =
                Expressions(strengths, names, values.constants, values.data);
        });
  return poles.empty() ? law : with_poles(*law, poles);
}

EquationPointer read_qualities(const Values &values, const EquationPointer &law,
                               const std::string &pressure_key, const std::string &shear_key)
{
  const QualityAt of_pressure = read_quality(values, pressure_key);
  const QualityAt of_shear = read_quality(values, shear_key);
  if (!of_pressure.field && !of_shear.field)
    return law;
  const std::vector<double> band = values.list_or_range("Equation/Frequency band");
  return with_quality(*law, band.size() == 2 ? std::array{band[0], band[1]} : std::array{0.0, 0.0},
                      of_pressure, of_shear);
}
} // namespace ridg::internal
