#include <ridg/mesh/wave_features.h>
#include <ridg/stepping/data_scan.h>

namespace ridg::internal
{
namespace
{
/// The misfit that is allowed, from degree 0 on. It follows the error that a user of that degree
/// expects.
constexpr std::array<double, 4> misfit_by_degree{0.05, 0.01, 3e-3, 1e-3};
/// A shorter pulse may be missed. More would cost a short run more than its steps.
constexpr double samples_per_run = 2048;

/// No polynomial fits a jump. The steps around it shrink to about this share of the run.
constexpr double finest_step = 2e-5;

constexpr std::size_t times_per_call = 32;

unsigned int degree_in_time(const Scheme &scheme)
{
  return std::clamp(scheme.degree, 1U, scheme.method == Method::RKDG ? 3 : max_degree);
}
} // namespace

DataScan::DataScan(const Space &space, const Problem &problem, const Scheme &scheme)
    : space(space), problem(problem), rule(degree_in_time(scheme) + 1),
      tolerance(misfit_by_degree[std::min(scheme.degree, 3U)])
{
  const auto add = [&](const Kind kind, const unsigned int face, const std::size_t size,
                       std::vector<CellGroup> groups)
  {
    // As many points per cell as a small mesh can afford.
    const bool is_on_face = kind == Kind::inflow || kind == Kind::incident_wave;
    const Index cells = is_on_face ? with(space.box().cells, face / 2, 1) : space.box().cells;
    const unsigned int dim = space.dim() - (is_on_face ? 1 : 0);
    unsigned int n = space.modes.n;
    while (n > 1 && volume(cells) * power(n, dim) > 2048)
      --n;
    signals.push_back({kind, face, size, std::move(groups),
                       Locator(space.box(), problem, GaussRule(n).points),
                       static_cast<double>(volume(cells) * power(n, dim))});
    ranges.resize(ranges.size() + size);
  };
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    if (problem.has_inflow(face) && !problem.has_steady_inflow(face))
      add(Kind::inflow, face, space.n_components,
          group_inflow_cells(*space.mesh, problem, space.mesh->n_owned(), face));
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    if (problem.incident_wave.depends_on_time && problem.layer_cells[face] > 0)
      add(Kind::incident_wave, face, space.n_components,
          group_cells(*space.mesh, cells_before_layer(*space.mesh, problem, face)));
  if (problem.source_depends_on_time())
    add(Kind::source, 0, space.n_components,
        problem.drain.depends_on_time ? group_cells(*space.mesh, space.mesh->n_owned())
                                      : group_flagged_cells(*space.mesh, *problem.source_cells));
  if (problem.point_sources.amplitude.depends_on_time)
  {
    signals.push_back(
        {Kind::point_sources, 0, space.n_components, {}, Locator(space.box(), problem, {0.5})});
    ranges.resize(ranges.size() + space.n_components);
  }
  if (problem.coefficients.depends_on_time)
    add(Kind::coefficients, 0, problem.coefficients.size,
        group_cells(*space.mesh, space.mesh->n_owned()));
}

/// Of its cells or, on the root, of its point sources.
std::size_t DataScan::count(const Signal &signal) const
{
  if (signal.kind == Kind::point_sources)
    return space.communicator().is_root() ? problem.point_sources.locations.size() : 0;
  return signal.groups.empty()
             ? 0
             : (signal.groups.size() - 1) * n_lanes + signal.groups.back().n_filled;
}

/// At `times`, ordered by value, time and point. Returns the points. A source sees the cell's mean.
std::size_t DataScan::evaluate(Signal &signal, const std::size_t number, const State &state,
                               std::vector<Vec> &result)
{
  if (signal.kind == Kind::point_sources)
  {
    result.resize(signal.size * times.size());
    problem.point_sources.evaluate(number * n_lanes, times, result.data());
    return 1;
  }
  const CellGroup &group = signal.groups[number];
  const Points points = signal.kind == Kind::inflow || signal.kind == Kind::incident_wave
                            ? signal.locator.on_face(group, signal.face, times)
                            : signal.locator.in_cells(group, times);
  result.assign(signal.size * points.count, Vec(0.0));
  if (signal.kind == Kind::inflow)
    problem.inflow_state(signal.face, points, result.data());
  else if (signal.kind == Kind::incident_wave)
    problem.incident_wave(points.count, points.position(), result.data());
  else if (signal.kind == Kind::coefficients)
    copy_vectors(points.coefficients().data, result.size(), result.data());
  else
  {
    scratch.resize(std::max(scratch.size(), 3 * result.size()));
    const PointState means = cell_means(space, state, group.numbers());
    for (std::size_t c = 0; c < signal.size; ++c)
      std::fill_n(&scratch[c * points.count], points.count, means[c]);
    problem.add_source(points, scratch.data(), 1, result.data(), &scratch[result.size()]);
  }
  return points.count / times.size();
}

void DataScan::scan_group(Signal &signal, const std::size_t group, const State &state,
                          const double time, const double step_size, double *sums)
{
  const auto set_times = [&](const double *first, const std::size_t count)
  {
    times.resize(count);
    std::transform(first, first + count, times.begin(),
                   [&](const double fraction) { return time + fraction * step_size; });
  };
  const std::size_t n = rule.points.size();
  set_times(rule.points.data(), n);
  const std::size_t n_points = evaluate(signal, group, state, at_gauss_points);

  // The largest misfit, the negated least value and the greatest one, for each value and point.
  extremes.assign(3 * signal.size * n_points, Vec(-HUGE_VAL));
  for (std::size_t first = 0; first < fractions.size(); first += times_per_call)
  {
    set_times(&fractions[first], std::min(times_per_call, fractions.size() - first));
    evaluate(signal, group, state, samples);
    for (std::size_t v = 0; v < signal.size; ++v)
      for (std::size_t t = 0; t < times.size(); ++t)
        for (std::size_t i = 0; i < n_points; ++i)
        {
          const Vec value = samples[(v * times.size() + t) * n_points + i];
          Vec error(0.0);
          for (std::size_t g = 0; g < n; ++g)
            error +=
                interpolation(first + t, g) * (value - at_gauss_points[(v * n + g) * n_points + i]);
          Vec *const own = &extremes[3 * (v * n_points + i)];
          own[0] = max(own[0], abs(error));
          own[1] = max(own[1], -value);
          own[2] = max(own[2], value);
        }
  }
  const Vec share = covered == nullptr || signal.groups.empty()
                        ? Vec(1.0)
                        : select(pick(covered->data(), signal.groups[group].numbers()) > Vec(0.0),
                                 Vec(1.0 / (1U << n)), Vec(1.0));
  for (std::size_t i = 0; i < signal.size * n_points; ++i)
  {
    const Vec *const own = &extremes[3 * i];
    const std::array<Vec, n_figures> terms{share * own[0], own[1] + own[2], max(own[1], own[2])};
    for (unsigned int f = 0; f < n_figures; ++f)
      for (unsigned int lane = 0;
           lane < std::min<std::size_t>(n_lanes, count(signal) - group * n_lanes); ++lane)
        if (const double term = as_doubles(&terms[f])[lane]; std::isfinite(term))
          sums[i / n_points * n_figures + f] += term;
  }
}

void DataScan::scan(const State &state, const double time, const double step_size,
                    const std::size_t n_samples)
{
  if (fractions.size() != n_samples + 2)
  {
    // The ends stay just inside, so that a jump between two steps belongs to neither.
    fractions = {1e-6, 1 - 1e-6};
    for (std::size_t i = 0; i < n_samples; ++i)
      fractions.push_back((static_cast<double>(i) + 0.45) / static_cast<double>(n_samples));
    interpolation = legendre_values(rule.points.size(), fractions) *
                    legendre_projection(rule.points.size(), rule);
  }
  figures.assign(n_figures * ranges.size(), 0.0);
  double *sums = figures.data();
  for (Signal &signal : signals)
  {
    for (std::size_t group = 0; group * n_lanes < count(signal); ++group)
      scan_group(signal, group, state, time, step_size, sums);
    sums += n_figures * signal.size;
  }
  space.communicator().sum(figures);
}

void DataScan::preview(const State &state, const double time, const double horizon)
{
  if (!is_needed() || !problem.is_known_ahead() || !(horizon > 0))
    return;
  // A range that is too small only makes the steps more careful.
  scan(state, time, horizon, 256);
  for (std::size_t i = 0; i < ranges.size(); ++i)
    ranges[i] = figures[i * n_figures + range];
}

void DataScan::follow(const DataScan &coarser)
{
  assert(ranges.size() == coarser.ranges.size());
  for (std::size_t s = 0, i = 0; s < signals.size(); ++s)
    for (const std::size_t end = i + signals[s].size; i < end; ++i)
      ranges[i] = coarser.ranges[i] * signals[s].points_in_box / coarser.signals[s].points_in_box;
}

double DataScan::load(const State &state, const double time, const double step_size,
                      const double horizon)
{
  scan(state, time, step_size,
       1 + static_cast<std::size_t>(samples_per_run * std::min(step_size / horizon, 1.0)));
  double worst = 0;
  for (std::size_t i = 0; i < ranges.size(); ++i)
  {
    const double *const own = &figures[i * n_figures];
    const double scale = std::max(ranges[i], own[range]);
    // A resumed run must find the same ranges, and only the library has data that is not known
    // ahead.
    if (!problem.is_known_ahead())
      ranges[i] = scale;
    if (own[misfit] > 1e-12 * own[magnitude])
      worst =
          std::max(worst, own[misfit] / (scale * (tolerance + finest_step * horizon / step_size)));
  }
  return std::pow(worst, 1.0 / static_cast<double>(rule.points.size()));
}
} // namespace ridg::internal
