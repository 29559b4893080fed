#include <ridg/limiter/limiter.h>

#include <ridg/base/threads.h>

namespace ridg::internal
{
namespace
{
/// A point with far less density than its cell's mean would have a huge sound speed.
constexpr double positive_share = 0.1;

/// The share of their distance by which a scalar's cell mean may pass its bounds.
constexpr double bounds_slack = 1e-6;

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
    : space(space), problem(problem),
      has_maximum_principle(space.n_components == 1 && !problem.has_source() &&
                            !problem.compresses),
      subcells(space), detector(space, problem), solver(space, subcells, problem),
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
  if (!(stored.bounds[0] < stored.bounds[1]))
    stored.bounds = kept.bounds;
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

Limits Limiter::global_limits(const double slack) const
{
  Limits limits;
  if (has_maximum_principle && kept.enforces_bounds)
  {
    const double margin = slack * (kept.bounds[1] - kept.bounds[0]) +
                          1e-14 * std::max(-kept.bounds[0], kept.bounds[1]);
    limits.lowest[0] = kept.bounds[0] - margin;
    limits.highest[0] = kept.bounds[1] + margin;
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
  const Limits limits = global_limits(bounds_slack);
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
  subcells.sample(polynomial.data(), solver.start(cell));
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
    shifted[c] += (m > 1 ? 2e-4 : 1e-12) * detector.scales[c];
    problem.to_physical(1, shifted.data());
    const double slack = largest_lane(abs(shifted[c] - physical[c]));
    limits.lowest[c] -= slack;
    limits.highest[c] += slack;
  }
  check.enforce(cell, limits, positive_share);
}

void Limiter::enforce_limits(State &state)
{
  if (problem.positive_components.empty() && !(has_maximum_principle && kept.enforces_bounds))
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
    if (!solver.advance(step.start, step.size, integrator.traffic))
      return false;
    settle_fluxes(integrator.ledger, state);
  } while (space.communicator().any(flag_bad_means(state)) && share(troubled, integrator.traffic));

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

bool Limiter::advance(Integrator &integrator, State &state, Step step,
                      const std::array<double, 2> &entering)
{
  assert(integrator.ledger.is_kept() && state.size() == old_state.size());
  kept.bounds = {std::min(kept.bounds[0], entering[0]), std::max(kept.bounds[1], entering[1])};
  Traffic &traffic = integrator.traffic;
  if (!integrator.fills_ghosts())
  {
    state_exchange.start(state.data(), traffic);
    state_exchange.finish(state.data());
  }
  old_state = state;
  detector.find_rough_cells(state, step.start, rough);
  step.frozen = share(rough, traffic) ? &rough : nullptr;
  if (!integrator.advance(state, step))
    return false;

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

void Limiter::sample_field(const unsigned int cell, const Field &field, const double time,
                           double *polynomial)
{
  const std::size_t m = space.n_components;
  Locator locator(subcells.fine_box, problem, {0.5});
  Patch patch{subcells.extent};
  for (Index &first : patch.first)
    for (unsigned int k = 0; k < space.dim(); ++k)
      first[k] = space.mesh->position(cell)[k] * subcells.side;
  std::vector<Vec> values(subcells.record_size);
  field(subcells.count, locator.in_cells(patch, {time}).position(), values.data());

  Limits limits;
  for (std::size_t c = 0; c < m; ++c)
  {
    const double *const first = as_doubles(&values[c * subcells.count]);
    const auto [lowest, highest] = std::minmax_element(first, first + subcells.count * n_lanes);
    limits.lowest[c] = *lowest;
    limits.highest[c] = *highest;
  }
  problem.to_conserved(subcells.count, values.data());
  // The field may be singular at a subcell's centre. The projection then stays.
  if (std::vector<Vec> copy = values; !all(is_admissible(problem, subcells.count, copy.data())))
    return;
  std::vector<double> &record = kept.limited[cell];
  for (const Vec &value : values)
    record.push_back(lanes_of(value)[0]);
  fit_polynomial(record.data(), limits, checks.front(), polynomial);
}

void Limiter::start(State &state, const Field &field, const double time,
                    const std::array<double, 2> range)
{
  kept.bounds = range;
  if (problem.admits_zero())
    kept.bounds = {std::min(kept.bounds[0], 0.0), std::max(kept.bounds[1], 0.0)};

  Traffic uncounted;
  state_exchange.start(state.data(), uncounted);
  state_exchange.finish(state.data());
  detector.find_rough_cells(state, time, rough);
  kept.limited.clear();
  for (unsigned int cell = 0; cell < space.mesh->n_owned() && field; ++cell)
    if (rough[cell] > 0)
      sample_field(cell, field, time, &state[cell * space.dofs_per_cell()]);
  kept.enforces_bounds = share(rough, uncounted);
  enforce_limits(state);
}
} // namespace ridg::internal
