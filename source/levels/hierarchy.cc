#include <ridg/levels/hierarchy.h>

#include <ridg/levels/pace.h>
#include <ridg/levels/prolongation.h>
#include <ridg/levels/restriction.h>
#include <ridg/stepping/uniform_space.h>

namespace ridg::internal
{
Hierarchy::Hierarchy(const Setup &setup, MPI_Comm communicator, const double most_cells,
                     std::vector<std::string> &warnings)
    : plan(setup, warnings), ranks(communicator), most_cells(most_cells),
      bounds(plan.setups.size()), balances(plan.setups.size())
{
  if (plan.setups.size() == 1)
  {
    levels.push_back(std::make_unique<Level>(plan.setups[0],
                                             make_uniform_space(setup, communicator), &warnings));
    return;
  }
  const std::shared_ptr<const TileSet> tiles = divide(0, TileSet::all_of(plan.grid(0)));
  levels.push_back(std::make_unique<Level>(plan.setups[0], plan.make_space(0, tiles, communicator),
                                           plan.feature_level == 0 ? &warnings : nullptr));
  maps.emplace(coarsest().space);
}

void Hierarchy::start(const double interval, std::vector<std::string> &warnings)
{
  Level &first = coarsest();
  first.stepper->interval = interval;
  std::vector<std::string> of_coarsest;
  first.state = launch(first.setup, first.space, first.setup.initial, *first.stepper, of_coarsest);
  // A pass adds one level at most, and a new level may ask more of the coarser ones.
  std::vector<std::string> of_finer;
  for (std::size_t pass = 0; pass < 2 * plan.refinement().n_levels; ++pass)
  {
    share_scales();
    if (!regrid(0, &of_finer))
      break;
  }
  if (lacks_memory)
    first.setup.naming.refuse("Mesh/Levels",
                              "the initial data asks for more cells than the memory holds. Give "
                              "fewer levels, a Greatest level or a larger Tolerance.");
  for (const std::string &text : levels.size() > 1 ? of_finer : of_coarsest)
    if (std::count(warnings.begin(), warnings.end(), text) == 0)
      warnings.push_back(text);
  balance_ranks(HUGE_VAL);
  regridding_seconds = 0;
}

/// From the cores of the levels.
void Hierarchy::relink()
{
  links.clear();
  for (std::size_t number = 1; number < levels.size(); ++number)
  {
    Link &link =
        *links.emplace_back(std::make_unique<Link>(*levels[number - 1], *levels[number], *maps));
    link.kinship.tell_parents();
    link.fluxes.emplace(link.kinship);
  }
  if (!links.empty())
    watch_edges(0);
}

/// The work of a linear law does not move, and its set-up is dear.
void Hierarchy::balance_ranks(const double n_steps)
{
  if (ranks.size() == 1 || coarsest().setup.scheme.is_linear())
    return;
  const Stopwatch watch;
  bool has_moved = false;
  for (unsigned int number = 0; number < levels.size(); ++number)
  {
    std::shared_ptr<const TileSet> tiles =
        balances[number].review(*levels[number], std::ldexp(n_steps, static_cast<int>(number)));
    if (!tiles)
      continue;
    has_moved = true;
    links.clear();
    bounds[number] = {};
    const double travel = levels[number]->travel;
    if (number > 0)
      replace_level(number, std::move(tiles), nullptr);
    else
      coarsest().move_to(plan.make_space(0, std::move(tiles), ranks.get()));
    levels[number]->travel = travel;
  }
  if (has_moved)
    relink();
  regridding_seconds += watch.seconds();
}

/// All levels judge the solution against the sizes that it has in the whole box.
void Hierarchy::share_scales()
{
  if (Limiter *const leader = coarsest().limiter())
  {
    leader->survey(coarsest().state, coarsest().time());
    for (std::size_t level = 1; level < levels.size(); ++level)
      levels[level]->limiter()->follow(*leader, levels[level]->state);
  }
  if (!plan.refinement().is_fixed)
    indicator.take_ranges(coarsest());
}

void Hierarchy::step_towards(const double target)
{
  const unsigned int steps_between_reviews = 4;
  if (const std::uint64_t steps = coarsest().stepper->clock.steps;
      steps > 0 && steps % steps_between_reviews == 0)
    balance_ranks(steps_between_reviews);
  if (plan.setups.size() > 1)
    share_scales();
  step(0, target);
  // Only now do its covered cells hold the solution.
  if (plan.setups.size() > 1)
    coarsest().stepper->check_growth_if_due(coarsest().state);
}

/// The steps of a linear law keep their size, for the sake of its stencils.
void Hierarchy::set_pace()
{
  coarsest().stepper->economize = nullptr;
  if (levels.size() == 1 || coarsest().setup.scheme.is_linear())
    return;
  std::vector<Pace> paces;
  for (const std::unique_ptr<Level> &level : levels)
    paces.push_back({level->stepper->longest_step, static_cast<double>(level->mesh().n_global())});
  coarsest().stepper->economize = [paces](const double longest) mutable
  {
    paces.front().longest_step = longest;
    return most_economical_step(paces);
  };
}

void Hierarchy::step(const unsigned int number, const double target)
{
  // With the next step, a wave has then crossed about one cell.
  const double travel_between_choices = 0.45;
  Level &level = *levels[number];
  if (number + 1 < plan.setups.size() && !plan.refinement().is_fixed &&
      (level.travel > travel_between_choices || (number == 0 && plan.has_moving_bounds())))
    regrid(number);
  const bool has_finer = number + 1 < levels.size();
  if (has_finer)
    fill_padding(links[number]->kinship);
  if (number == 0)
    set_pace();

  const Clock before = level.stepper->clock;
  level.stepper->step_towards(level.state, target);
  account_for_step(level, before);
  if (number > 0)
    links[number - 1]->fluxes->add_fine_step();

  if (has_finer)
  {
    levels[number + 1]->stepper->follow(*level.stepper);
    while (levels[number + 1]->time() < level.time())
      step(number + 1, level.time());
    links[number]->fluxes->settle();
    restrict_to_parents(links[number]->kinship, Keep::level);
  }
  if (number > 0 && has_diagnostics)
    level.diagnostics->track(level.solution(), level.time());
}

void Hierarchy::account_for_step(Level &level, const Clock &before)
{
  TimeStepper &own = *level.stepper;
  level.travel += own.last_cfl;
  cell_steps += level.mesh().n_global();
  if (own.probes)
    for (const auto &[time, values] : std::exchange(own.probes->samples, {}))
      if (const auto [entry, is_new] = samples.try_emplace(time, values); !is_new)
        std::transform(values.begin(), values.end(), entry->second.begin(), entry->second.begin(),
                       std::plus<>());

  TimeStepper &all = *coarsest().stepper;
  if (&own == &all)
    return;
  all.clock.retries += own.clock.retries - before.retries;
  all.clock.limited_cells += own.clock.limited_cells - before.limited_cells;
  all.clock.most_limited_cells =
      std::max(all.clock.most_limited_cells, own.clock.most_limited_cells);
  for (std::size_t c = 0; c < own.ledger().inputs.size(); ++c)
    all.ledger().inputs[c] += std::exchange(own.ledger().inputs[c], 0);
  all.growth.include_inputs({}, own.ledger().source_sizes);
  const Traffic traffic = std::exchange(own.integrator().traffic, {});
  Traffic &sum = all.integrator().traffic;
  sum = {sum.exchanges + traffic.exchanges, sum.messages + traffic.messages,
         sum.bytes + traffic.bytes};
  all.integrator().cell_iterations += std::exchange(own.integrator().cell_iterations, 0);
}

SolutionParts Hierarchy::parts() const
{
  SolutionParts result;
  for (const std::unique_ptr<Level> &level : levels)
    result.push_back({level->space, level->solution()});
  return result;
}

std::vector<std::size_t> Hierarchy::cells_per_level() const
{
  std::vector<std::size_t> counts(plan.setups.size());
  for (std::size_t number = 0; number < levels.size(); ++number)
    counts[number] = levels[number]->n_active_cells();
  return counts;
}

void Hierarchy::keep_diagnostics()
{
  has_diagnostics = true;
  for (const std::unique_ptr<Level> &level : levels)
    level->keep_diagnostics();
}

SavedLevels Hierarchy::save() const
{
  SavedLevels saved{{}, indicator.widest_ranges, cell_steps};
  for (std::size_t i = 0; i < levels.size() && plan.setups.size() > 1; ++i)
    saved.levels.push_back({i > 0 ? levels[i]->mesh().tiles->numbers : TileSet::Numbers(),
                            levels[i]->stepper->clock, levels[i]->travel,
                            levels[i]->stepper->longest_step});
  return saved;
}

void Hierarchy::restore(const SavedLevels &saved, std::vector<std::vector<double>> cells)
{
  cell_steps = coarsest().stepper->clock.steps * coarsest().mesh().n_global();
  if (saved.levels.empty())
    return;
  drop_levels_from(1);
  cell_steps = saved.cell_steps;
  indicator.widest_ranges = saved.widest_ranges;
  coarsest().travel = saved.levels[0].travel;
  for (unsigned int number = 1; number < saved.levels.size(); ++number)
  {
    replace_level(number, divide(number, saved.levels[number].tiles), nullptr);
    Level &level = *levels[number];
    level.stepper->clock = saved.levels[number].clock;
    level.travel = saved.levels[number].travel;
    level.stepper->longest_step = saved.levels[number].longest_step;
    level.unpack(std::move(cells[number - 1]));
  }
  relink();
}
} // namespace ridg::internal
