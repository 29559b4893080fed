#include <ridg/limiter/limiter.h>

#include <fmt/format.h>
#include <ridg/base/threads.h>
#include <ridg/limiter/detector.h>
#include <ridg/limiter/polynomial_fit.h>
#include <ridg/limiter/subcell_fluxes.h>
#include <ridg/limiter/wall_records.h>

namespace ridg::internal
{
namespace
{

/// A cell whose subcells span this share of the range still holds a jump.
constexpr double steepest_smooth = 0.03;
/// Enough work to repay a thread's turn.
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

std::shared_ptr<LimiterRules> rules_of(const Space &space, const Problem &problem)
{
  const std::shared_ptr<LimiterRules> own = problem.parts->limiter_rules(space, problem);
  return own ? own : std::make_shared<LimiterRules>(space, problem);
}
} // namespace

Limiter::Limiter(const Space &space, const Problem &problem, const unsigned int tile_size)
    : space(space), problem(problem), bounds(space.box(), problem), subcells(space),
      detector(std::make_unique<Detector>(space, problem)), rules(rules_of(space, problem)),
      fit(std::make_unique<PolynomialFit>(space, problem, *detector, *rules)),
      solver(std::make_unique<SubcellSolver>(space, problem, tile_size)),
      fluxes(std::make_unique<SubcellFluxes>(space, subcells,
                                             problem.has_datum ? 1 : space.n_components)),
      walls(space.walls ? std::make_unique<WallRecords>(space) : nullptr),
      state_exchange(Exchange::of_cells(*space.mesh, space.dofs_per_cell())),
      flag_exchange(Exchange::of_cells(*space.mesh, 1)), kept{SubcellRecords(space)},
      old_state(space.zero_state()), rough(space.mesh->n_local()), was_limited(rough),
      troubled(rough), near_jumps(rough), marks(rough)
{
}

Limiter::~Limiter() = default;

double Limiter::memory_per_cell(const Modes &modes, const unsigned int n_components)
{
  return n_components * (modes.size() + 4.0 * modes.dim + 4);
}

void Limiter::restore(const SubcellRecords::ByCell &limited,
                      const std::array<double, 2> stored_bounds, const bool enforces_bounds)
{
  // Bounds only ever widen.
  if (stored_bounds[0] < stored_bounds[1])
    bounds.admit(stored_bounds);
  kept.limited.assign(limited);
  kept.bounds = bounds.range;
  kept.enforces_bounds = enforces_bounds || bounds.hold_from_the_start();
}

void Limiter::flag_walls()
{
  for (std::size_t number = 0; walls && number < space.walls->n_owned; ++number)
    rough[space.walls->cells[number]] = 1;
}

void Limiter::flag_rings(const Step &step)
{
  for (int cell = 0; cell < static_cast<int>(rough.size()); ++cell)
    if (rough[cell] > 0)
      space.mesh->for_each_touching(cell,
                                    [&, is_jump = wall_in(space, cell) == nullptr](const int other)
                                    {
                                      troubled[other] = step.is_covered(other) ? 0 : 1;
                                      near_jumps[other] += is_jump ? 1 : 0;
                                    });
}

/// Tells the ghost cells whether they are rough and whether they were limited. Returns whether any
/// rank has a rough cell.
bool Limiter::share_rough_cells(Traffic &traffic)
{
  const std::size_t n_owned = space.mesh->n_owned();
  const bool has_rough =
      std::find(rough.begin(), rough.begin() + n_owned, 1.0) != rough.begin() + n_owned;
  const double most =
      space.communicator().max(has_rough ? 2 : (kept.limited.cells.empty() ? 0 : 1));
  std::fill(marks.begin() + n_owned, marks.end(), 0.0);
  if (most > 0)
  {
    for (std::size_t cell = 0; cell < n_owned; ++cell)
      marks[cell] = 2 * rough[cell] + (kept.limited.slot(cell) < 0 ? 0 : 1);
    flag_exchange.start(marks.data(), traffic);
    flag_exchange.finish(marks.data());
  }
  for (std::size_t ghost = n_owned; ghost < marks.size(); ++ghost)
  {
    rough[ghost] = std::floor(marks[ghost] / 2);
    was_limited[ghost] = marks[ghost] - 2 * rough[ghost];
  }
  return most > 1;
}

Limits Limiter::global_limits(const bool has_slack) const
{
  Limits limits;
  if (kept.enforces_bounds && bounds.is_finite())
  {
    const ScalarBounds::Range range =
        has_slack ? bounds.with_slack(detector->scales[0]) : bounds.range;
    limits.lowest[0] = std::max(limits.lowest[0], range[0] - 1e-14 * std::abs(range[0]));
    limits.highest[0] = std::min(limits.highest[0], range[1] + 1e-14 * std::abs(range[1]));
  }
  return limits;
}

/// Marks the cells whose mean is inadmissible as troubled. Returns whether it found new ones here.
bool Limiter::flag_bad_means(const State &state, const Step &step)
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
    means[0] += rules->rounding;
    const Mask is_within =
        (means[0] >= Vec(limits.lowest[0])) & (means[0] <= Vec(limits.highest[0]));
    const Mask is_good = is_within & is_admissible(problem, 1, means.data());
    if (all(is_good))
      continue;
    const PerLane<double> verdicts = lanes_of(select(is_good, Vec(0.0), Vec(1.0)));
    for (unsigned int lane = 0; lane < count; ++lane)
      if (verdicts[lane] > troubled[first + lane] && !step.is_covered(first + lane))
      {
        troubled[first + lane] = near_jumps[first + lane] = 1;
        has_found = true;
      }
  }
  return has_found;
}

/// Falls back to first order if the result is inadmissible or out of bounds.
bool Limiter::advance_subcells(const Step &step)
{
  const bool is_scalar = space.n_components == 1;

  for (const Slopes slopes : {is_convex_now ? Slopes::central : Slopes::minmod, Slopes::none})
  {
    has_passed_bounds = false;
    const Limits limits = global_limits();
    if (!solver->advance({step,
                          old_state,
                          kept.limited,
                          troubled,
                          {limits.lowest[0], limits.highest[0]},
                          slopes,
                          *rules}))
      continue;
    if (!is_scalar)
      return true;
    const auto [reached, entered] = solver->ranges();
    bounds.admit(entered);
    if (!kept.enforces_bounds || bounds.allows(reached, detector->scales[0]) ||
        (slopes == Slopes::none && bounds.give_way(reached, detector->scales[0])))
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

bool Limiter::fit_polynomials(Integrator &integrator, State &state)
{
  if (walls)
    walls->collect(kept.limited, solver->result, integrator.traffic);
  const bool is_admissible =
      fit->fit_results(*solver, global_limits(), near_jumps, integrator.ledger, old_state, state);
  if (walls)
    walls->spread(solver->result, state, integrator.traffic);
  has_passed_bounds = space.n_components == 1 && kept.enforces_bounds &&
                      !bounds.allows(solver->ranges()[0], detector->scales[0]);
  return is_admissible && !has_passed_bounds;
}

void Limiter::enforce_limits(State &state)
{
  const bool has_floors = !problem.positive_components.empty() && !problem.allows_vacuum;
  if (has_floors || (bounds.is_finite() && kept.enforces_bounds))
    fit->enforce(global_limits(), state);
}

bool Limiter::recompute(Integrator &integrator, State &state, const Step &step)
{
  kept.limited.fetch_ghosts(was_limited, integrator.traffic);
  // A cell that takes over the subcells' flux can turn bad by it, and is then recomputed as well.
  do
  {
    if (!advance_subcells(step))
      return false;
    if (walls)
      walls->to_amounts(solver->wall_loans, solver->result);
    std::fill(marks.begin(), marks.end(), 0.0);
    fluxes->settle(*solver, integrator.ledger, marks, integrator.traffic);
    for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
      if (marks[cell] > 0 && !step.is_covered(cell))
        integrator.ledger.set_means(cell, old_state, state);
  } while (space.communicator().any(flag_bad_means(state, step)));

  if (!fit_polynomials(integrator, state))
    return false;
  for (std::size_t i = 0; i < solver->wall_losses.size(); ++i)
    integrator.ledger.add_input(i % space.n_components, -solver->wall_losses[i]);
  Coordinates &force = solver->result.wall_force.emplace();
  for (const Coordinates &impulse : solver->wall_impulses)
    for (unsigned int k = 0; k < space.dim(); ++k)
      force[k] += impulse[k] * space.box().cell_volume() / step.size;
  kept.bounds = bounds.range;
  std::swap(kept.limited, solver->result);
  enforce_limits(state);
  return true;
}

/// A shock that the subcells have smeared can look smooth, above all at low degree. Where the law
/// is not convex, DG would then carry it on as one that breaks the entropy condition.
void Limiter::keep_steep_cells()
{
  for (const unsigned int cell : kept.limited.cells)
    if (const auto [lowest, highest] =
            std::minmax_element(kept.limited.find(cell), kept.limited.find(cell) + subcells.count);
        *highest - *lowest > steepest_smooth * detector->scales[0])
      rough[cell] = 1;
}

/// Null if there are none.
const CellFlags *Limiter::find_frozen_cells(const State &state, const Step &step, Traffic &traffic)
{
  if (!is_convex_now)
    keep_steep_cells();
  rules->classify(state, detector->scales[0], step.size, rough);
  flag_walls();
  const bool has_rough = share_rough_cells(traffic);
  if (rules->idle.empty())
    return has_rough ? &rough : nullptr;
  frozen.resize(rough.size());
  std::transform(rough.begin(), rough.end(), rules->idle.begin(), frozen.begin(), std::plus<>());
  return std::count(frozen.begin(), frozen.end(), 0.0) < static_cast<std::ptrdiff_t>(frozen.size())
             ? &frozen
             : nullptr;
}

Mask Limiter::read_subcells(const State &state, const Offsets &cells, Vec *record) const
{
  std::vector<Vec> scratch;
  const Limits limits = global_limits();
  return kept.limited.read(
      state, cells, record, scratch,
      [&] {
        rules->prepare(cells, {limits.lowest[0], limits.highest[0]}, record, scratch.data());
      });
}

void Limiter::scale(const std::size_t component, const double factor)
{
  for (std::size_t slot = 0; slot < kept.limited.cells.size(); ++slot)
    for (std::size_t i = 0; i < subcells.count; ++i)
      kept.limited.values[slot * subcells.record_size + component * subcells.count + i] *= factor;
}

void Limiter::restore_covered_cells(const Step &step, State &state) const
{
  const std::size_t dofs = space.dofs_per_cell();
  for (std::size_t cell = 0; cell < space.mesh->n_owned() && step.covered != nullptr; ++cell)
    if (step.is_covered(cell))
      std::copy_n(&old_state[cell * dofs], dofs, &state[cell * dofs]);
}

bool Limiter::advance(Integrator &integrator, State &state, Step step,
                      const std::array<double, 2> &entering)
{
  assert(integrator.ledger.has_entries() && state.size() == old_state.size());
  bounds.admit(entering);
  kept.bounds = bounds.range;
  Traffic &traffic = integrator.traffic;
  if (!integrator.fills_ghosts())
  {
    state_exchange.start(state.data(), traffic);
    state_exchange.finish(state.data());
  }
  old_state = state;
  detector->find_rough_cells(state, step.start, rough);
  detector->range = {std::min(detector->range[0], entering[0]),
                     std::max(detector->range[1], entering[1])};
  is_convex_now = space.n_components > 1 || !problem.has_hidden_speeds ||
                  is_convex(space.box(), problem, detector->range, step.start);
  step.frozen = find_frozen_cells(state, step, traffic);
  if (!integrator.advance(state, step))
    return false;
  integrator.ledger.move_defects();

  // Forces and walls can balance to a small remainder, which the ledger must match to its own
  // rounding.
  if (problem.has_source() || space.box().has_boundary() || problem.has_solids)
    for_each_cell(space.mesh->n_owned(), useful_threads(space.n_owned_dofs()),
                  [&](const std::size_t cell, unsigned int /*worker*/)
                  { integrator.ledger.set_means(cell, old_state, state); });
  restore_covered_cells(step, state);
  detector->add_newly_rough_cells(state, rough);
  rules->review(old_state, step.size, state, integrator.ledger, rough);
  flag_walls();
  for (CellFlags *flags : {&troubled, &near_jumps})
    std::fill(flags->begin(), flags->end(), 0.0);
  const bool has_rough = share_rough_cells(traffic);
  kept.enforces_bounds = kept.enforces_bounds || has_rough;
  if (has_rough)
    flag_rings(step);
  if (const bool has_bad = flag_bad_means(state, step);
      !has_rough && !space.communicator().any(has_bad))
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

void Limiter::tolerate(State &state, const double time, const CellFlags &is_smooth)
{
  Traffic uncounted;
  state_exchange.start(state.data(), uncounted);
  state_exchange.finish(state.data());
  detector->tolerate(state, time, is_smooth);
}

/// Without a sampler, the subcells that it has take on the change in its mean.
std::vector<double> Limiter::first_subcells_at_wall(const unsigned int cell, const State &state,
                                                    const Sampler &sampler) const
{
  std::vector<double> record(subcells.record_size);
  if (sampler && sampler(cell, record.data()))
    return record;
  const WallCell &wall = *wall_in(space, cell);
  Offsets lanes;
  lanes.fill(cell);
  std::vector<Vec> values(subcells.record_size);
  if (any(read_subcells(state, lanes, values.data())))
  {
    for (std::size_t c = 0; c < space.n_components; ++c)
    {
      const double change = state[cell * space.dofs_per_cell() + c * space.modes.size()] -
                            walls->mean(wall, kept.limited.find(cell) + c * subcells.count);
      for (std::size_t i = c * subcells.count; i < (c + 1) * subcells.count; ++i)
        values[i] += change;
    }
    std::vector<Vec> weights(subcells.count);
    std::vector<Vec> scratch(values.size());
    space.walls->read_factors(lanes, 0, subcells.count, weights.data());
    std::array<PointState, 2> reached;
    reached[0].fill(Vec(-std::numeric_limits<double>::max()));
    reached[1].fill(Vec(std::numeric_limits<double>::max()));
    rules->repair(reached, {reached[0][0], reached[1][0]}, {subcells.count, weights.data()},
                  values.data(), scratch.data());
  }
  std::transform(values.begin(), values.end(), record.begin(),
                 [](const Vec &value) { return *as_doubles(&value); });
  return record;
}

void Limiter::start(State &state, const Sampler &sampler, const double time,
                    const std::array<double, 2> range)
{
  Traffic uncounted;
  state_exchange.start(state.data(), uncounted);
  state_exchange.finish(state.data());
  detector->find_rough_cells(state, time, rough);
  rules->classify(state, detector->scales[0], 0, rough);
  SubcellRecords::ByCell records;
  std::vector<double> record(subcells.record_size);
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
  {
    double *const polynomial = &state[cell * space.dofs_per_cell()];
    if (wall_in(space, cell) != nullptr)
    {
      records[cell] = first_subcells_at_wall(cell, state, sampler);
      continue;
    }
    // An idle cell may yet hold a trace of the first variable in one of its subcells.
    const bool needs_subcells =
        rough[cell] > 0 || (!rules->idle.empty() && rules->idle[cell] > 0 && *polynomial > 0);
    if (needs_subcells && sampler && sampler(cell, record.data()))
    {
      fit->fit_sample(record.data(), polynomial);
      records[cell] = record;
    }
    rules->flatten(polynomial);
  }
  kept.limited.assign(records);
  if (walls)
    walls->spread(kept.limited, state, uncounted);

  std::vector<double> ends{-range[0], range[1]};
  for (const double value : kept.limited.values)
    ends = {std::max(ends[0], -value), std::max(ends[1], value)};
  space.communicator().max(ends);
  bounds.start({-ends[0], ends[1]}, time);
  kept.bounds = bounds.range;
  kept.enforces_bounds = share_rough_cells(uncounted) || bounds.hold_from_the_start();
  enforce_limits(state);
}
} // namespace ridg::internal
