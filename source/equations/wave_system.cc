#include <ridg/equations/wave_system.h>

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
std::vector<Matrix> matrices_of(const WaveForm &form)
{
  std::vector<Matrix> matrices(form.pairs.size());
  for (unsigned int k = 0; k < matrices.size(); ++k)
    matrices[k] =
        Matrix(form.names.size(), form.names.size(),
               [&](std::size_t i, std::size_t j) { return form.jacobian(form.material, k, i, j); });
  return matrices;
}

class WaveSystem : public LinearSystem
{
public:
  WaveSystem(const WaveForm &form, const NumericalFlux flux_kind)
      : LinearSystem(form.names, matrices_of(form), flux_kind)
  {
    wave_form = std::make_shared<WaveForm>(form);
  }

  void wave_speeds(const unsigned int direction, const Points &points, const Vec *state,
                   Vec *slowest, Vec *fastest) const override
  {
    if (!wave_form->varies())
      return LinearSystem::wave_speeds(direction, points, state, slowest, fastest);
    // This may run on a single rank. A bad material is refused when all sample their cells.
    std::vector<Moduli> moduli(std::size_t{points.count} * n_lanes);
    try
    {
      wave_form->evaluate(points, moduli.data());
    }
    catch (const MaterialError &)
    {
    }
    for (std::size_t i = 0; i < moduli.size(); ++i)
      as_doubles(slowest)[i] = -(as_doubles(fastest)[i] = moduli[i].speed());
  }

  bool has_walls() const override { return true; }
  bool has_free_surfaces() const override { return wave_form->walls_hold_motion; }
  void reflect(const unsigned int direction, const unsigned int count, Vec *state) const override
  {
    negate(direction, count, state, wave_form->walls_hold_motion);
    // A conductor has no normal H either, which is the motion that this direction leaves alone.
    if (const unsigned int n_forces = wave_form->forces().second;
        !wave_form->walls_hold_motion && n_components() > n_forces + 1)
      for (unsigned int i = 0; i < count; ++i)
        state[(n_forces + direction) * count + i] *= -1.0;
  }
  void release(const unsigned int direction, const unsigned int count, Vec *state) const override
  {
    negate(direction, count, state, false);
  }

private:
  void negate(const unsigned int direction, const unsigned int count, Vec *state,
              const bool motions) const
  {
    for (const WaveForm::Pair &pair : wave_form->pairs[direction])
      for (unsigned int i = 0; i < count; ++i)
        state[(motions ? pair.motion : pair.force) * count + i] *= -1.0;
  }
};
} // namespace

double WaveForm::stiffness(const Moduli &moduli, const unsigned int row,
                           const unsigned int column) const
{
  for (const Entry &entry : entries)
    if (entry.row == row && entry.column == column)
      return std::inner_product(moduli.values.begin(), moduli.values.begin() + Moduli::conductivity,
                                entry.multiples.values.begin(), 0.0);
  return 0;
}

double Moduli::distance(const Moduli &other) const
{
  double largest = 0;
  for (unsigned int name = 0; name < n_names; ++name)
    if (values[name] != other.values[name])
      largest = std::max(largest, std::abs(values[name] - other.values[name]) /
                                      std::max(values[name], other.values[name]));
  return largest;
}

bool Moduli::has_poles() const
{
  return *std::max_element(values.begin() + first_strength, values.end()) > 0;
}

std::pair<unsigned int, unsigned int> WaveForm::forces() const
{
  const auto first = static_cast<unsigned int>(names.size());
  std::pair<unsigned int, unsigned int> range{first, 0};
  for (const Entry &entry : entries)
    if (entry.row == entry.column && entry.multiples.values[Moduli::mobility] == 0)
      range = {std::min(range.first, entry.row), range.second + 1};
  return range;
}

unsigned int WaveForm::n_memories() const
{
  unsigned int count = 0;
  for (const Filter &filter : filters)
    count += filter.size * forces().second;
  return count;
}

Matrix WaveForm::stiffness_matrix(const Moduli &moduli) const
{
  return {names.size(), names.size(), [&](const std::size_t row, const std::size_t column) {
            return stiffness(moduli, row, column);
          }};
}

Moduli WaveForm::at(const std::vector<double> &position) const
{
  PerLane<Moduli> found{material};
  if (!properties.empty())
    evaluate(SinglePoint({}, position).points(), found.data());
  return found[0];
}

double WaveForm::jacobian(const Moduli &moduli, const unsigned int direction,
                          const unsigned int row, const unsigned int column) const
{
  for (const Pair &pair : pairs[direction])
    if ((column == pair.force || column == pair.motion) && moduli.values[pair.modulus] > 0)
      return pair.sign * stiffness(moduli, row, column == pair.force ? pair.motion : pair.force);
  return 0;
}

bool WaveForm::varies() const
{
  return std::any_of(properties.begin(), properties.end(),
                     [](const auto &property) { return property.second.depends_on_space; });
}

std::vector<Moduli::Name> WaveForm::varying_names() const
{
  std::vector<Moduli::Name> result{Moduli::normal};
  if (std::any_of(entries.begin(), entries.end(),
                  [](const Entry &entry) { return entry.multiples.values[Moduli::shear] != 0; }))
    result.push_back(Moduli::shear);
  for (const auto &[name, field] : properties)
    if ((name == "Density" || name == "Permeability") && field.depends_on_space)
      result.push_back(Moduli::mobility);
  for (unsigned int name = Moduli::first_strength; name < n_names(); ++name)
    result.push_back(static_cast<Moduli::Name>(name));
  if (material.values[Moduli::conductivity] > 0)
    result.push_back(Moduli::conductivity);
  return result;
}

bool WaveForm::is_weighted(const unsigned int row) const
{
  for (const Moduli::Name name : varying_names())
    for (const Entry &entry : entries)
      if (entry.row == row && entry.multiples.values[name] != 0)
        return true;
  return false;
}

bool WaveForm::is_damped(const unsigned int row) const
{
  return material.values[Moduli::conductivity] > 0 &&
         std::any_of(entries.begin(), entries.end(),
                     [&](const Entry &entry)
                     { return entry.row == row && entry.multiples.values[Moduli::normal] != 0; });
}

double positive_property(const double *values, const std::size_t number)
{
  if (!(values[number] >= 1e-150 && values[number] <= 1e150))
    throw BadProperty{number, values[number] > 0 ? "give a number from 1e-150 to 1e150"
                                                 : fmt::format("give a number above 0, not {:.6g}",
                                                               values[number])};
  return values[number];
}

void WaveForm::evaluate(const Points &points, Moduli *result) const
{
  const Rows position = points.position();
  std::vector<Vec> rows(properties.size() * points.count);
  for (std::size_t p = 0; p < properties.size(); ++p)
    properties[p].second(points.count, position, &rows[p * points.count]);
  std::vector<double> values(properties.size());
  for (std::size_t i = 0; i < std::size_t{points.count} * n_lanes; ++i)
  {
    bool repeats = i > 0;
    for (std::size_t p = 0; p < properties.size(); ++p)
      repeats = std::exchange(values[p], as_doubles(&rows[p * points.count])[i]) ==
                    as_doubles(&rows[p * points.count])[i] &&
                repeats;
    try
    {
      result[i] = repeats ? result[i - 1] : moduli_of(values.data());
    }
    catch (const BadProperty &fault)
    {
      std::string place;
      if (varies())
        for (unsigned int k = 0; k < pairs.size(); ++k)
          place += fmt::format("{} {} = {:.6g}", k == 0 ? ", at" : ",", "xyz"[k],
                               as_doubles(position[k])[i]);
      throw MaterialError(properties[fault.number].first, fault.reason + place + '.');
    }
  }
}

EquationPointer frozen_at(WaveForm form, const std::vector<double> &position,
                          const NumericalFlux flux)
{
  form.material = form.at(position);
  form.properties.clear();
  return std::make_shared<WaveSystem>(form, flux);
}

EquationPointer make_wave_system(WaveForm form, const NumericalFlux flux)
{
  if (!form.as_given)
    form.as_given = std::make_shared<WaveForm>(form);
  if (!form.varies())
    return frozen_at(std::move(form), {0, 0, 0, 0}, flux);
  // The matrices of this stand-in serve only to show which entries there are. Its shear modulus is
  // any that makes none of them vanish.
  form.material = {{1, 0.3, 1}};
  for (const auto &[name, field] : form.properties)
    if (name == "Conductivity" && (field.depends_on_space || field.at({0, 0, 0, 0})[0] != 0))
      form.material.values[Moduli::conductivity] = 1;
  return std::make_shared<WaveSystem>(form, NumericalFlux::upwind);
}
} // namespace ridg::internal
