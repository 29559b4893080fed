#include <ridg/limiter/limiter.h>

#include <fmt/format.h>
#include <ridg/base/threads.h>

namespace ridg::internal
{
namespace
{
/// A point with far less density than its cell's mean would have a huge sound speed.
constexpr double positive_share = 0.1;

constexpr std::size_t cells_per_task = 64;

template <typename Work>
void for_each_cell(const std::size_t n_cells, const unsigned int n_workers, const Work &work)
{
  parallel_for((n_cells + cells_per_task - 1) / cells_per_task, n_workers,
               [&](const std::size_t task, const unsigned int worker)
               {
                 for (std::size_t i = task * cells_per_task;
                      i < std::min(n_cells, (task + 1) * cells_per_task); ++i)
                   work(i, worker);
               });
}
} // namespace

Limiter::Limiter(const Space &space, const Problem &problem)
    : space(space), problem(problem), bounds(space.box(), problem), subcells(space),
      detector(space, problem), solver(space, subcells, problem),
      checks(useful_threads(space.n_owned_dofs()), PointCheck(space, problem)),
      state_exchange(Exchange::of_cells(*space.mesh, space.dofs_per_cell())),
      flag_exchange(Exchange::of_cells(*space.mesh, 1)), old_state(space.zero_state()),
      rough(space.mesh->n_local()), troubled(rough), active(rough)
{
}

double Limiter::memory_per_cell(const Modes &modes, const unsigned int n_components)
{
  return n_components * (modes.size() + 4.0 * modes.dim + 4);
}

void Limiter::restore(Snapshot stored)
{
  // Bounds only ever widen.
  if (stored.bounds[0] < stored.bounds[1])
    bounds.admit(stored.bounds);
  stored.bounds = bounds.range;
  stored.enforces_bounds = stored.enforces_bounds || bounds.hold_from_the_start();
  kept = std::move(stored);
}

/// Returns whether any rank has a flag set, and if so fills in those of the ghosts.
bool Limiter::share(CellFlags &flags, Traffic &traffic)
{
  const auto ghosts = flags.begin() + space.mesh->n_owned();
  std::fill(ghosts, flags.end(), 0.0);
  if (!space.communicator().any(std::find(flags.begin(), ghosts, 1.0) != ghosts))
    return false;
  flag_exchange.start(flags.data(), traffic);
  flag_exchange.finish(flags.data());
  return true;
}

/// Adds the flagged cells, and all that touch them, to `result`.
void Limiter::dilate(const CellFlags &flags, CellFlags &result) const
{
  for (int cell = 0; cell < static_cast<int>(flags.size()); ++cell)
    if (flags[cell] > 0)
      space.mesh->for_each_touching(cell, [&](const int other) { result[other] = 1; });
}

Limits Limiter::global_limits(const bool has_slack) const
{
  Limits limits;
  if (kept.enforces_bounds && bounds.is_finite())
  {
    const ScalarBounds::Range range =
        has_slack ? bounds.with_slack(detector.scales[0]) : bounds.range;
    limits.lowest[0] = std::max(limits.lowest[0], range[0] - 1e-14 * std::abs(range[0]));
    limits.highest[0] = std::min(limits.highest[0], range[1] + 1e-14 * std::abs(range[1]));
  }
  return limits;
}

/// From the ledger, in which both sides of a face have the same entry, the means are conserved to
/// the rounding of these sums.
void Limiter::set_mean(const unsigned int cell, Ledger &ledger, State &state) const
{
  for (std::size_t c = 0; c < space.n_components; ++c)
  {
    double change = ledger.at(cell, ledger.source_entry())[c];
    for (unsigned int k = 0; k < space.dim(); ++k)
      change += ledger.at(cell, 2 * k)[c] - ledger.at(cell, 2 * k + 1)[c];
    const std::size_t mean = cell * space.dofs_per_cell() + c * space.modes.size();
    state[mean] = old_state[mean] + change;
  }
}

/// Marks the cells whose mean is inadmissible as troubled. Returns whether it found new ones here.
bool Limiter::flag_bad_means(const State &state)
{
  const std::size_t n_owned = space.mesh->n_owned();
  const Limits limits = global_limits(true);
  bool has_found = false;
  for (std::size_t first = 0; first < n_owned; first += n_lanes)
  {
    const unsigned int count = std::min<std::size_t>(n_lanes, n_owned - first);
    const Offsets cells = consecutive(first, n_owned, space.dofs_per_cell());
    std::array<Vec, max_components> means;
    for (std::size_t c = 0; c < space.n_components; ++c)
    {
      // A NaN from a failed solve fills the last mode, even where the fluxes are finite.
      const double *const component = &state[c * space.modes.size()];
      means[c] = pick(component, cells) + 0.0 * pick(component + space.modes.size() - 1, cells);
    }
    const Mask is_within =
        (means[0] >= Vec(limits.lowest[0])) & (means[0] <= Vec(limits.highest[0]));
    const Mask is_good = is_within & is_admissible(problem, 1, means.data());
    if (all(is_good))
      continue;
    const PerLane<double> verdicts = lanes_of(select(is_good, Vec(0.0), Vec(1.0)));
    for (unsigned int lane = 0; lane < count; ++lane)
      if (verdicts[lane] > troubled[first + lane])
      {
        troubled[first + lane] = 1;
        has_found = true;
      }
  }
  return has_found;
}

void Limiter::load_subcells(const unsigned int cell, PointCheck &check)
{
  if (const auto found = kept.limited.find(cell); found != kept.limited.end())
  {
    std::copy(found->second.begin(), found->second.end(), solver.start(cell));
    return;
  }
  const double *const old = &old_state[cell * space.dofs_per_cell()];
  std::vector<double> polynomial(old, old + space.dofs_per_cell());
  check.enforce(polynomial.data(), global_limits(), positive_share);
  double *const record = solver.start(cell);
  subcells.sample(polynomial.data(), record);
  if (space.n_components > 1)
    return;

  // The polynomial may pass a scalar's bounds between the points that were checked.
  const Limits limits = global_limits();
  const double mean = polynomial.front();
  double factor = 1;
  for (std::size_t i = 0; i < subcells.count; ++i)
    if (const double bounded = std::clamp(record[i], std::min(limits.lowest[0], mean),
                                          std::max(limits.highest[0], mean));
        bounded != record[i])
      factor = std::min(factor, (bounded - mean) / (record[i] - mean));
  for (std::size_t i = 0; i < subcells.count && factor < 1; ++i)
    record[i] = mean + factor * (record[i] - mean);
}

/// Every face of a troubled cell takes the subcells' flux, on both sides.
void Limiter::settle_fluxes(Ledger &ledger, State &state) const
{
  for (const unsigned int cell : solver.owned_cells)
  {
    for (unsigned int entry = 0; entry <= ledger.source_entry(); ++entry)
    {
      const int beyond =
          entry < ledger.source_entry() ? space.mesh->neighbor(cell, entry) : Mesh::no_cell;
      if (troubled[cell] > 0 || (beyond != Mesh::no_cell && troubled[beyond] > 0))
        std::copy_n(solver.ledger(cell, entry), space.n_components, ledger.at(cell, entry));
    }
    set_mean(cell, ledger, state);
  }
}

/// The fit, scaled into the range of the subcells. That range is widened by a trace of each
/// variable's size, or else the noise in a variable that is constant here would flatten the others.
void Limiter::fit_polynomial(const double *record, Limits limits, PointCheck &check,
                             double *cell) const
{
  const std::size_t m = space.n_components;
  subcells.fit(record, cell);
  std::array<Vec, max_components> mean;
  for (std::size_t c = 0; c < m; ++c)
    mean[c] = cell[c * space.modes.size()];
  std::array<Vec, max_components> physical = mean;
  problem.to_physical(1, physical.data());
  for (std::size_t c = 0; c < m; ++c)
  {
    std::array<Vec, max_components> shifted = mean;
    shifted[c] += (m > 1 ? 2e-4 : 1e-12) * detector.scale(c, mean[c]);
    problem.to_physical(1, shifted.data());
    const double slack = largest_lane(abs(shifted[c] - physical[c]));
    limits.lowest[c] -= slack;
    limits.highest[c] += slack;
  }
  check.enforce(cell, limits, positive_share);
}

void Limiter::enforce_limits(State &state)
{
  if (problem.positive_components.empty() && !(bounds.is_finite() && kept.enforces_bounds))
    return;
  const Limits limits = global_limits();
  const std::size_t n_owned = space.mesh->n_owned();
  parallel_for(n_vectors(n_owned), checks.size(),
               [&](const std::size_t group, const unsigned int worker)
               {
                 checks[worker].for_each_doubtful(
                     state, group * n_lanes, n_owned, limits, positive_share,
                     [&](const std::size_t cell) {
                       checks[worker].enforce(&state[cell * space.dofs_per_cell()], limits,
                                              positive_share);
                     });
               });
}

/// Falls back to first order if the result is inadmissible or out of bounds.
bool Limiter::advance_subcells(const Step &step, Traffic &traffic)
{
  const bool is_scalar = space.n_components == 1;

  for (const Slopes slopes : {is_convex_now ? Slopes::central : Slopes::minmod, Slopes::none})
  {
    has_passed_bounds = false;
    if (!solver.advance(step, slopes, traffic))
      continue;
    if (!is_scalar)
      return true;
    const auto [reached, entered] = solver.ranges();
    bounds.admit(entered);
    if (!kept.enforces_bounds || bounds.allows(reached, detector.scales[0]) ||
        (slopes == Slopes::none && bounds.give_way(reached, detector.scales[0])))
      return true;
    has_passed_bounds = true;
  }
  return false;
}

std::string Limiter::failure() const
{
  return has_passed_bounds
             ? fmt::format("{} does not stay between {:.6g} and {:.6g}", problem.component_names[0],
                           bounds.range[0], bounds.range[1])
             : "the limiter finds no admissible state";
}

bool Limiter::recompute(Integrator &integrator, State &state, const Step &step)
{
  // A cell that takes over the subcells' flux can turn bad by it, and is then recomputed as well.
  do
  {
    active = troubled;
    dilate(troubled, active);
    share(active, integrator.traffic);
    solver.select(active);
    for_each_cell(solver.owned_cells.size(), checks.size(),
                  [&](const std::size_t i, const unsigned int worker)
                  { load_subcells(solver.owned_cells[i], checks[worker]); });
    if (!advance_subcells(step, integrator.traffic))
      return false;
    settle_fluxes(integrator.ledger, state);
  } while (space.communicator().any(flag_bad_means(state)) && share(troubled, integrator.traffic));

  solver.find_extremes();
  kept.bounds = bounds.range;
  kept.limited.clear();
  for (const unsigned int cell : solver.owned_cells)
    if (troubled[cell] > 0)
      kept.limited[cell].assign(solver.result(cell), solver.result(cell) + subcells.record_size);
  for_each_cell(solver.owned_cells.size(), checks.size(),
                [&](const std::size_t i, const unsigned int worker)
                {
                  const unsigned int cell = solver.owned_cells[i];
                  if (troubled[cell] == 0)
                    return;
                  fit_polynomial(solver.result(cell), solver.extremes(cell), checks[worker],
                                 &state[cell * space.dofs_per_cell()]);
                  set_mean(cell, integrator.ledger, state);
                });
  enforce_limits(state);
  return true;
}

/// A shock that the subcells have smeared can look smooth, above all at low degree. Where the law
/// is not convex, DG would then carry it on as one that breaks the entropy condition.
void Limiter::keep_steep_cells()
{
  for (const auto &[cell, record] : kept.limited)
    if (const auto [lowest, highest] = std::minmax_element(record.begin(), record.end());
        *highest - *lowest > 0.03 * detector.scales[0])
      rough[cell] = 1;
}

bool Limiter::advance(Integrator &integrator, State &state, Step step,
                      const std::array<double, 2> &entering)
{
  assert(integrator.ledger.is_kept() && state.size() == old_state.size());
  bounds.admit(entering);
  kept.bounds = bounds.range;
  Traffic &traffic = integrator.traffic;
  if (!integrator.fills_ghosts())
  {
    state_exchange.start(state.data(), traffic);
    state_exchange.finish(state.data());
  }
  old_state = state;
  detector.find_rough_cells(state, step.start, rough);
  detector.range = {std::min(detector.range[0], entering[0]),
                    std::max(detector.range[1], entering[1])};
  is_convex_now = space.n_components > 1 || !problem.has_hidden_speeds ||
                  is_convex(space.box(), problem, detector.range, step.start);
  if (!is_convex_now)
    keep_steep_cells();
  step.frozen = share(rough, traffic) ? &rough : nullptr;
  if (!integrator.advance(state, step))
    return false;

  // Forces and walls can balance to a small remainder, which the ledger must match to its own
  // rounding.
  if (problem.has_source() || space.box().has_boundary())
    for_each_cell(space.mesh->n_owned(), checks.size(),
                  [&](const std::size_t cell, unsigned int /*worker*/)
                  { set_mean(cell, integrator.ledger, state); });
  detector.add_newly_rough_cells(state, rough);
  std::fill(troubled.begin(), troubled.end(), 0.0);
  if (share(rough, traffic))
  {
    kept.enforces_bounds = true;
    dilate(rough, troubled);
  }
  flag_bad_means(state);

  if (!share(troubled, traffic))
  {
    kept.limited.clear();
    enforce_limits(state);
    return true;
  }
  if (recompute(integrator, state, step))
    return true;
  state = old_state;
  return false;
}

void Limiter::sample_cell(const unsigned int cell, const Sampler &sampler, double *polynomial)
{
  std::vector<double> record(subcells.record_size);
  if (!sampler(cell, record.data()))
    return;
  std::vector<Vec> values(record.begin(), record.end());
  problem.to_physical(subcells.count, values.data());
  Limits limits;
  for (std::size_t c = 0; c < space.n_components; ++c)
  {
    const double *const first = as_doubles(&values[c * subcells.count]);
    const auto [lowest, highest] = std::minmax_element(first, first + subcells.count * n_lanes);
    limits.lowest[c] = *lowest;
    limits.highest[c] = *highest;
  }
  fit_polynomial(record.data(), limits, checks.front(), polynomial);
  kept.limited[cell] = std::move(record);
}

void Limiter::start(State &state, const Sampler &sampler, const double time,
                    const std::array<double, 2> range)
{

  Traffic uncounted;
  state_exchange.start(state.data(), uncounted);
  state_exchange.finish(state.data());
  detector.find_rough_cells(state, time, rough);
  kept.limited.clear();
  for (unsigned int cell = 0; cell < space.mesh->n_owned() && sampler; ++cell)
    if (rough[cell] > 0)
      sample_cell(cell, sampler, &state[cell * space.dofs_per_cell()]);
  std::vector<double> ends{-range[0], range[1]};
  for (const auto &[cell, record] : kept.limited)
    for (const double value : record)
      ends = {std::max(ends[0], -value), std::max(ends[1], value)};
  space.communicator().max(ends);
  bounds.start({-ends[0], ends[1]}, time);
  kept.bounds = bounds.range;
  kept.enforces_bounds = share(rough, uncounted) || bounds.hold_from_the_start();
  enforce_limits(state);
}
} // namespace ridg::internal
