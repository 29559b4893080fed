#include <ridg/equations/layer_rates.h>
#include <ridg/equations/losses.h>
#include <ridg/stepping/layer_echo.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
double norm_of(const std::vector<double> &values)
{
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
}

/// Where a field is largest, by samples. Empty if it is zero at all of them.
std::vector<double> find_peak(const Box &box, const Field &field, const double start,
                              const double duration)
{
  std::vector<double> best;
  double greatest = 0;
  for (unsigned int sample = 1; sample <= 4000; ++sample)
  {
    std::vector<double> point = box.from_unit_cube(scattered_point(sample));
    point[time_row] = start + duration * point[time_row];
    if (const double size = norm_of(field.at(point)); size > greatest)
    {
      greatest = size;
      best = point;
    }
  }
  return best;
}

/// A layer that forgets at the rate a returns exp(-2 strength w^2 / (a^2 + w^2)) at the frequency
/// w. That is about the response of four lags of 2 / a, and low frequencies radiate less than those
/// of the signal.
double long_share_of_signal(const Field &field, std::vector<double> place,
                            const std::array<double, 2> &period, const double crossing,
                            const double cutoff)
{
  const auto n_samples =
      static_cast<std::size_t>(std::min((period[1] - period[0]) / crossing, 1e5)) + 1;
  std::vector<std::array<double, 4>> lags(field.size);
  std::vector<double> last(field.size);
  std::array<double, 3> greatest{}; // of the signal, its change and what passes
  for (std::size_t sample = 0; sample < n_samples; ++sample)
  {
    place[time_row] = period[0] + static_cast<double>(sample) * crossing;
    const std::vector<double> values = field.at(place);
    for (std::size_t c = 0; c < values.size(); ++c)
    {
      double passed = values[c];
      for (double &lag : lags[c])
        passed = lag += cutoff * (passed - lag);
      greatest = {std::max(greatest[0], std::abs(values[c])),
                  std::max(greatest[1], std::abs(values[c] - last[c])),
                  std::max(greatest[2], std::abs(passed))};
    }
    last = values;
  }
  return greatest[1] > 0 ? greatest[2] / greatest[0] *
                               std::min(1.0, std::sqrt(cutoff * greatest[0] / greatest[1]))
                         : 0;
}

/// From the half width of a pulse around its peak, in cells. The factor fits Gaussians in 2D.
double long_share_of_pulse(const Box &box, const Field &field, const std::vector<double> &peak,
                           const double cutoff)
{
  const double half = norm_of(field.at(peak)) / 2;
  double narrowest = HUGE_VAL;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    double width = 0;
    for (const double sign : {-1, 1})
      for (std::vector<double> point = peak;
           point[k] > box.lower[k] && point[k] < box.upper[k] && norm_of(field.at(point)) > half;
           point[k] += sign * box.cell_size(k))
        width += 0.5;
    narrowest = std::min(narrowest, width);
  }
  return std::min(1.0, 0.3 * std::pow(cutoff * narrowest, 1.5));
}

/// By samples. A material that cannot be is refused later.
double greatest_speed(const Box &box, const Problem &problem)
{
  double speed = 0;
  for (unsigned int sample = 1; sample <= (problem.has_materials() ? 200 : 1); ++sample)
  {
    const std::vector<double> point = box.from_unit_cube(scattered_point(sample));
    std::array<Vec, 2> speeds;
    problem.wave_speeds(0, SinglePoint({}, point).points(), nullptr, &speeds[0], &speeds[1]);
    speed = std::max(speed, largest_lane(speeds[1]));
  }
  return speed;
}

std::vector<Coordinates> inner_corners(const Box &box, const Problem &problem)
{
  std::vector<Coordinates> corners;
  for_each_index(cube(box.dim, 2),
                 [&](const Index &end)
                 {
                   Coordinates &corner = corners.emplace_back();
                   for (unsigned int k = 0; k < box.dim; ++k)
                     corner[k] = box.coordinate(
                         k, end[k] == 0 ? problem.layer_cells[2 * k]
                                        : box.cells[k] - problem.layer_cells[2 * k + 1]);
                 });
  return corners;
}

/// Raises an echo to that of one source at one receiver. `reach` is how far waves get in the run.
void include_pair(const Box &box, const Problem &problem, const bool is_quick,
                  const std::vector<double> &source, const Coordinates &receiver,
                  const double reach, LayerEcho &echo)
{
  double direct = 0;
  for (unsigned int k = 0; k < box.dim; ++k)
    direct = std::hypot(direct, source[k] - receiver[k]);
  double sum = 0;
  std::tuple<double, double, unsigned int> worst{}; // its share, its cosine and its face
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
  {
    const unsigned int k = face / 2;
    const double across =
        std::abs(source[k] + receiver[k] - 2 * (face % 2 == 0 ? box.lower[k] : box.upper[k]));
    const double path =
        std::sqrt(direct * direct - std::pow(source[k] - receiver[k], 2) + across * across);
    if (problem.layer_cells[face] == 0 || !(path < reach && across > 0))
      continue;
    const double strength = is_quick ? quick_strength : exact_strength(problem.layer_cells[face]);
    const double share =
        std::exp(-2 * strength * across / path) * std::pow(direct / path, (box.dim - 1) / 2.0);
    sum += share;
    worst = std::max(worst, {share, across / path, face});
  }
  if (sum <= echo.of_grazing_waves)
    return;
  echo.of_grazing_waves = sum;
  echo.degrees = std::acos(std::min(std::get<1>(worst), 1.0)) * 180 / M_PI;
  echo.face = std::get<2>(worst);
}
} // namespace

bool rings_in_layers(const Box &box, const Problem &problem)
{
  if (!problem.has_layers() || problem.wave_form->poles.empty())
    return false;
  for (unsigned int sample = 1; sample <= 4000; ++sample)
  {
    const unsigned int face = sample % (2 * box.dim);
    if (problem.layer_cells[face] == 0)
      continue;
    std::vector<double> point = scattered_point(sample / (2 * box.dim) + 1);
    const double depth = point[face / 2] * problem.layer_cells[face] / box.cells[face / 2];
    point[face / 2] = face % 2 == 0 ? depth : 1 - depth;
    try
    {
      const LocalRates rates =
          local_rates(*problem.wave_form, problem.wave_form->at(box.from_unit_cube(point)));
      if (rates.oscillation > rates.decay / 2)
        return true;
    }
    catch (const MaterialError &)
    {
      // It lies in a solid, or will be refused with its place.
    }
  }
  return false;
}

LayerEcho::LayerEcho(const Box &box, const Problem &problem, const Field &initial,
                     const std::vector<Coordinates> &probes, const bool is_quick,
                     const unsigned int degree)
{
  if (!problem.has_layers() || box.dim == 1)
    return;
  const double duration = problem.period[1] - problem.period[0];
  const bool knows_data = problem.is_known_ahead() && std::isfinite(duration);

  double cell_size = HUGE_VAL;
  for (unsigned int side = 0; side < 2 * box.dim; ++side)
    if (problem.layer_cells[side] > 0)
      cell_size = std::min(cell_size, box.cell_size(side / 2));
  const double cutoff = forgetting_rate(box.dim, problem.thinnest_layer()) / 2 *
                        (is_quick ? 1 : least_forgetting(problem, degree));
  const double speed = greatest_speed(box, problem);

  std::vector<std::vector<double>> sources;
  const auto add_signal = [&](const Field &field, const std::vector<double> &place)
  {
    if (knows_data && cutoff > 0 && speed > 0)
      of_long_waves = std::max(of_long_waves, long_share_of_signal(field, place, problem.period,
                                                                   cell_size / speed, cutoff));
  };
  for (const Coordinates &place : problem.point_sources.locations)
    sources.push_back({place[0], place[1], place[2], 0});
  if (!sources.empty())
    add_signal(problem.point_sources.amplitude, sources.front());
  if (problem.incident_wave)
    add_signal(problem.incident_wave, sources.emplace_back(box.centre()));
  if (const Expressions &formulas = problem.source_formulas();
      knows_data && !formulas.empty() && !problem.source_depends_on_state())
    if (const std::vector<double> peak =
            find_peak(box, Field(formulas), problem.period[0], duration);
        !peak.empty())
      add_signal(Field(formulas), sources.emplace_back(peak));
  if (const std::vector<double> peak =
          initial ? find_peak(box, initial, problem.period[0], 0) : std::vector<double>();
      !peak.empty())
  {
    sources.push_back(peak);
    if (cutoff > 0)
      of_long_waves = std::max(of_long_waves, long_share_of_pulse(box, initial, peak, cutoff));
  }
  if (sources.empty())
    sources.push_back(box.centre());

  for (const Coordinates &receiver : probes.empty() ? inner_corners(box, problem) : probes)
    for (const std::vector<double> &source : sources)
      include_pair(box, problem, is_quick, source, receiver,
                   speed > 0 ? speed * duration : HUGE_VAL, *this);
}
} // namespace ridg::internal
