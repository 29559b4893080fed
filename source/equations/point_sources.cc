#include <ridg/base/errors.h>
#include <ridg/equations/point_sources.h>
#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
namespace
{
/// Entry (variable, component) is what a component of the amplitude gives to a variable.
struct Layout
{
  std::vector<std::string> names;
  std::vector<std::tuple<unsigned int, unsigned int, double>> entries;
};

Layout layout_of(const LawTraits &law, const SourceKind kind)
{
  if (!law.wave_form)
    throw InputError("only acoustics, maxwell and elasticity have kinds of sources. Use rate.");
  Layout layout;
  const auto take = [&](const std::string &variable, const std::string &name, const double factor)
  {
    for (unsigned int c = 0; c < law.component_names.size(); ++c)
      if (const std::string &own = law.component_names[c]; own.rfind(variable, 0) == 0)
      {
        layout.entries.emplace_back(c, layout.names.size(), factor);
        layout.names.push_back(name + own.substr(variable.size()));
      }
  };
  if (kind == SourceKind::force)
    take("velocity", "force", 1);
  if (kind == SourceKind::current)
    take("electric", "current", -1);
  if (kind == SourceKind::volume || kind == SourceKind::moment)
    take("pressure", kind == SourceKind::volume ? "volume per time" : "moment", 1);
  if (kind == SourceKind::moment)
    take("stress", "moment", -1);
  // In a solid, a volume is the same strain in each direction.
  if (kind == SourceKind::volume && law.component_names.back().rfind("stress", 0) == 0)
  {
    layout.names = {"volume per time"};
    for (unsigned int k = 0; k < law.dim; ++k)
      layout.entries.emplace_back(law.dim + k, 0, -1.0 / law.dim);
  }
  if (layout.names.empty())
    throw InputError(kind == SourceKind::current
                         ? "a current is for maxwell. Use volume, force, moment or rate."
                         : "maxwell has no such source. Use current or rate.");
  return layout;
}

Field time_derivative(const Field &field, const double time_step)
{
  if (!field.formulas.empty())
    return Field(field.formulas.derivatives({time_row}));
  return {field.size, [field, time_step](const unsigned int count, const Rows &position,
                                         const Rows & /*state*/, Vec *values)
          {
            std::vector<Vec> rows(std::size_t{n_position_rows} * count);
            std::vector<Vec> earlier(std::size_t{field.size} * count);
            for (const double sign : {-1, 1})
            {
              for (std::size_t i = 0; i < rows.size(); ++i)
                rows[i] =
                    position[i / count][i % count] + (i / count == time_row ? sign * time_step : 0);
              field(count, {rows.data(), count}, sign < 0 ? earlier.data() : values);
            }
            for (std::size_t i = 0; i < earlier.size(); ++i)
              values[i] = (values[i] - earlier[i]) / (2 * time_step);
          }};
}
} // namespace

void PointSources::evaluate(const std::size_t first, const std::vector<double> &times,
                            Vec *result) const
{
  std::vector<Vec> rows(n_position_rows * times.size());
  for (unsigned int k = 0; k < max_dimension; ++k)
    std::fill_n(&rows[k * times.size()], times.size(),
                pick(&locations[0][k], consecutive(first, locations.size(), max_dimension)));
  std::copy(times.begin(), times.end(), &rows[time_row * times.size()]);
  amplitude(times.size(), {rows.data(), times.size()}, result);
}

std::vector<std::string> amplitude_names(const LawTraits &law, const SourceKind kind)
{
  return kind == SourceKind::rate ? law.component_names : layout_of(law, kind).names;
}

Field amplitude_by_variable(const LawTraits &law, const SourceKind kind, const Field &given,
                            const double time_step)
{
  if (kind == SourceKind::rate)
    return given;
  const Field rate = kind == SourceKind::moment ? time_derivative(given, time_step) : given;
  Field result(law.n_components(),
               [rate, entries = layout_of(law, kind).entries,
                m = std::size_t{law.n_components()}](const unsigned int count, const Rows &position,
                                                     const Rows & /*state*/, Vec *values)
               {
                 std::vector<Vec> components(std::size_t{rate.size} * count);
                 rate(count, position, components.data());
                 std::fill_n(values, m * count, Vec(0.0));
                 for (const auto &[variable, component, factor] : entries)
                   for (std::size_t i = 0; i < count; ++i)
                     values[variable * count + i] = factor * components[component * count + i];
               });
  result.depends_on_time = rate.depends_on_time;
  result.formulas = rate.formulas;
  return result;
}
} // namespace ridg::internal
