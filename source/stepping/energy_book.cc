#include <ridg/mesh/wave_features.h>
#include <ridg/stepping/energy_book.h>

#include <fmt/format.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
/// The scheme does not lower the energy in every step, and a layer may return a little of what
/// starts in it. Neither comes near this.
constexpr double tolerated_growth = 2;
} // namespace

EnergyBook::EnergyBook(const Space &space, const Problem &problem, const Materials *materials,
                       const std::vector<PointShare> &points)
    : space(space), problem(problem), meter(space, problem, materials),
      rates(space, problem, points, meter)
{
}

double EnergyBook::sum_outside_layers(const std::vector<double> &by_cell,
                                      const bool has_points) const
{
  const bool has_layers = problem.has_layers();
  long double sum = 0;
  for (std::size_t cell = 0; cell < by_cell.size(); ++cell)
    if ((has_points || rates.near_points[cell] == 0) &&
        (!has_layers || !is_in_layer(space.box(), problem, space.mesh->position(cell))))
      sum += by_cell[cell];
  return space.communicator().sum(static_cast<double>(sum));
}

double EnergyBook::energy(const State &state)
{
  return sum_outside_layers(meter.by_cell(state));
}

void EnergyBook::include_state(const State &state)
{
  const std::vector<double> by_cell = meter.by_cell(state);
  const double now = sum_outside_layers(by_cell);
  const double away = sum_outside_layers(by_cell, false);
  if (!has_stepped)
  {
    figures = {now};
    last_energy = now;
  }
  if (space.communicator().is_root())
    figures.totals[WavePowers::supplied] += away - last_energy;
  last_energy = away;
  figures.greatest = std::max(figures.greatest, now);
  figures.excused =
      std::max(figures.excused,
               space.communicator().sum(std::accumulate(by_cell.begin(), by_cell.end(), 0.0)));
  figures.even_steps = 0;
  knows_powers = false;
}

void EnergyBook::before_step(const State &state, const Step &step)
{
  if (!std::exchange(knows_powers, true))
    figures.powers = rates.measure(state, step.time_at(0));
}

/// The rule errs by dt^3 / 12 times the second derivative. The first of some even steps is
/// corrected along with the second.
void EnergyBook::after_step(const State &state, const Step &step, const bool resolves_data)
{
  const bool is_even = std::abs(step.size - figures.last_step) < 0.3 * step.size;
  figures.even_steps = is_even ? figures.even_steps + 1 : 1;
  const double corrections = figures.even_steps == 2 ? 2 : (figures.even_steps > 2 ? 1 : 0);
  const WavePowers::Entries powers = rates.measure(state, step.time_at(1));
  for (std::size_t i = 0; i < powers.size(); ++i)
  {
    const double slope = (powers[i] - figures.powers[i]) / step.size;
    figures.totals[i] += step.size * (powers[i] + figures.powers[i]) / 2;
    if (i != WavePowers::turnover)
      figures.totals[i] -= corrections * step.size * step.size / 12 * (slope - figures.slopes[i]);
    figures.slopes[i] = slope;
  }
  figures.powers = powers;
  figures.last_step = step.size;
  has_stepped = true;
  is_excused = is_excused || !resolves_data;
}

WavePowers::Entries EnergyBook::all_totals() const
{
  std::vector<double> sums(figures.totals.begin(), figures.totals.end());
  space.communicator().sum(sums);
  WavePowers::Entries result{};
  std::copy(sums.begin(), sums.end(), result.begin());
  return result;
}

EnergyBalance EnergyBook::balance(const State &state)
{
  const WavePowers::Entries totals = all_totals();
  const std::vector<double> by_cell = meter.by_cell(state);
  const double now = sum_outside_layers(by_cell);
  EnergyBalance result{figures.initial, now,
                       totals[WavePowers::supplied] + (now - sum_outside_layers(by_cell, false)),
                       std::accumulate(totals.begin() + WavePowers::left, totals.end(), 0.0),
                       totals[WavePowers::lost]};
  result.numerical_loss =
      result.initial + result.supplied - result.final - result.left - result.physical_loss;
  // Energy that starts in a layer may come in through its edge.
  const double all = std::max({result.initial + result.supplied - std::min(result.left, 0.0),
                               figures.greatest, result.final});
  result.numerical_share = all > 0 ? result.numerical_loss / all : 0;
  return result;
}

std::optional<EnergyBook::Growth> EnergyBook::excess(const State &state)
{
  const std::vector<double> by_cell = meter.by_cell(state);
  const double now = sum_outside_layers(by_cell);
  figures.greatest = std::max(figures.greatest, now);
  if (space.communicator().any(std::exchange(is_excused, false)))
    figures.excused = std::max(figures.excused, now);
  const WavePowers::Entries totals = all_totals();
  const double explained = figures.excused + totals[WavePowers::turnover];
  // The squares of a source that is only beginning underflow, and would explain nothing.
  if (!(now > tolerated_growth * explained) || explained < 1e-200)
    return std::nullopt;

  const std::string place = space.mesh->describe_greatest(by_cell);
  Growth growth{fmt::format("the energy grew to {:.3g}, of which the start and the sources explain "
                            "{:.3g}, and is densest near {}",
                            now, explained, place),
                {}};
  const auto *const least = std::min_element(totals.begin() + WavePowers::left, totals.end());
  if (-*least > 0.1 * (now - explained))
    growth.face = least - totals.begin() - WavePowers::left;
  return growth;
}

std::vector<double> EnergyBook::save() const
{
  std::vector<double> record;
  for (const WavePowers::Entries &entries : {figures.totals, figures.powers, figures.slopes})
    record.insert(record.end(), entries.begin(), entries.end());
  space.communicator().sum(record);
  record.insert(record.end(), {figures.initial, figures.greatest, figures.excused,
                               figures.last_step, figures.even_steps});
  return record;
}

void EnergyBook::restore(const std::vector<double> &record, const State &state)
{
  has_stepped = false;
  include_state(state);
  const std::size_t n = WavePowers::n_entries;
  if (record.size() != 3 * n + 5)
    return;
  const double *const rest = &record[3 * n];
  figures = {rest[0], rest[1], std::max(rest[2], figures.excused), {}, {}, {}, rest[3], rest[4]};
  knows_powers = has_stepped = figures.last_step > 0;
  if (!space.communicator().is_root())
    return;
  std::copy_n(record.begin(), n, figures.totals.begin());
  std::copy_n(record.begin() + n, n, figures.powers.begin());
  std::copy_n(record.begin() + 2 * n, n, figures.slopes.begin());
}
} // namespace ridg::internal
