#include <ridg/levels/hierarchy.h>

#include <ridg/analysis/projection.h>
#include <ridg/levels/prolongation.h>
#include <ridg/levels/restriction.h>
#include <ridg/levels/tile_choice.h>
#include <ridg/mesh/widen.h>

namespace ridg::internal
{
namespace
{
/// Those with a cell on a face that has a far state.
TileSet tiles_at_open_faces(const Level &level)
{
  const TileSet &all = *level.mesh().tiles;
  TileSet found(all.box, 1, {}, 1);
  found.grid = all.grid;
  for (std::size_t place = 0; place < all.numbers.size(); ++place)
  {
    const Sides sides = all.box.sides_of(all.first_cell(place), all.extent(place));
    bool is_found = false;
    for (unsigned int face = 0; face < 2 * all.box.dim; ++face)
      is_found = is_found || (sides[face] && level.setup.problem.condition(face).has(is_open));
    if (!is_found)
      continue;
    found.numbers.push_back(all.numbers[place]);
    found.owners.push_back(all.owners[place]);
  }
  return found;
}

/// The usual step of a level with a linear law, which the next finer one divides.
double usual_step(Level &level)
{
  const double interval = level.stepper->interval;
  return level.setup.fixed_steps > 0
             ? interval
             : interval / std::max(1.0, std::ceil(interval *
                                                  level.stepper->integrator().begin_step(
                                                      level.state, level.time()) /
                                                  (level.setup.cfl * (1 + 1e-12))));
}
} // namespace

const LevelPlan::Bounds &Hierarchy::bounds_of(const unsigned int level)
{
  if (level + 1 == plan.setups.size() || ranks.any(!bounds[level].is_allowed.empty()))
    return bounds[level];
  Level &own = *levels[level];
  bounds[level] = plan.bounds_on(own.space, level, own.time());
  // A shore that changed its level would keep either its water or its rest. So it ignores a bound
  // that moves.
  if (plan.refinement().greatest.depends_on_time && own.setup.problem.has_datum)
  {
    const unsigned int rings = 3; // which hold the finer levels
    own.fill_ghosts();
    CellFlags shores = find_shores(own);
    widen(own.mesh(), shores, rings);
    std::transform(shores.begin(), shores.end(), bounds[level].is_allowed.begin(),
                   bounds[level].is_allowed.begin(),
                   [](const double a, const double b) { return std::max(a, b); });
  }
  return bounds[level];
}

std::vector<TileSet::Numbers> Hierarchy::choose_tiles(const unsigned int base)
{
  TileChoice choice(plan);
  for (auto number = static_cast<unsigned int>(levels.size()); number-- > base;)
  {
    Level &level = *levels[number];
    level.travel = 0;
    if (plan.has_moving_bounds())
      bounds[number] = {};
    choice.add(level,
               plan.refinement().is_fixed ? CellFlags(level.core.size()) : indicator.flag(level),
               bounds_of(number),
               number + 1 < levels.size() ? levels[number + 1]->mesh().tiles.get() : nullptr);
  }
  return choice.finish(*levels[base]);
}

/// A new level is made while the old one is still there.
bool Hierarchy::fits_memory(const unsigned int base,
                            const std::vector<TileSet::Numbers> &tiles) const
{
  double cells = 0;
  double largest_old = 0;
  for (unsigned int number = 0; number < plan.setups.size(); ++number)
  {
    const auto old =
        static_cast<double>(number < levels.size() ? levels[number]->mesh().n_global() : 0);
    cells += number <= base ? old
                            : static_cast<double>(tiles[number].size()) *
                                  power(plan.tile_size, coarsest().space.dim());
    largest_old = std::max(largest_old, number > base ? old : 0);
  }
  return cells + largest_old <= most_cells;
}

/// They come from the initial data, which only the tiles at those faces need.
void Hierarchy::set_far_states(Level &level, const Level *earlier) const
{
  if (!level.stepper->beyond_open_faces())
    return;
  const auto tiles = std::make_shared<TileSet>(tiles_at_open_faces(level));
  if (tiles->numbers.empty())
    return;
  if (earlier != nullptr)
    if (const TileSet old = tiles_at_open_faces(*earlier);
        old.numbers == tiles->numbers && old.owners == tiles->owners)
      return level.stepper->set_far_states(*earlier->stepper->beyond_open_faces());
  Level strip(level.setup, plan.make_space(level.setup.problem.level, tiles, ranks.get()), nullptr);
  if (strip.mesh().n_global() == 0)
    return;
  Projection projection =
      project(strip.space, level.setup.problem, level.setup.initial, strip.time());
  strip.stepper->start(projection, level.setup.initial);
  level.stepper->set_far_states(*strip.stepper->beyond_open_faces());
}

std::shared_ptr<const TileSet> Hierarchy::divide(const unsigned int number,
                                                 TileSet::Numbers tiles) const
{
  const std::vector<double> weights = number < levels.size() && ranks.size() > 1
                                          ? weigh_tiles(plan.grid(number), tiles, *levels[number])
                                          : std::vector<double>();
  return plan.divide(number, std::move(tiles), ranks.size(), weights);
}

/// The new level has the cells that the old one had, and no link.
void Hierarchy::replace_level(const unsigned int number, std::shared_ptr<const TileSet> tiles,
                              std::vector<std::string> *start_warnings)
{
  const Setup &setup = plan.setups[number];
  Level &coarser = *levels[number - 1];
  levels.resize(std::max<std::size_t>(levels.size(), number + 1));
  std::unique_ptr<Level> earlier = std::move(levels[number]);
  levels[number] =
      std::make_unique<Level>(setup, plan.make_space(number, std::move(tiles), ranks.get()),
                              number == plan.feature_level ? start_warnings : nullptr);
  Level &level = *levels[number];
  bounds[number] = {};
  if (setup.scheme.is_linear())
    level.stepper->interval = usual_step(coarser);
  if (has_diagnostics)
    level.keep_diagnostics();

  if (std::vector<std::string> ignored; start_warnings != nullptr)
    level.state = launch(setup, level.space, setup.initial, *level.stepper,
                         number + 1 == plan.setups.size() ? *start_warnings : ignored);
  else
  {
    level.state = level.space.zero_state();
    setup.problem.parts->write_datum(level.space, setup.problem, level.state);
    level.stepper->clock = earlier ? earlier->stepper->clock : Clock{coarser.time()};
    level.stepper->longest_step = earlier ? earlier->stepper->longest_step : HUGE_VAL;
    if (level.limiter() != nullptr)
      level.limiter()->take_bounds(*coarser.limiter(), true);
  }
  set_far_states(level, earlier.get());
  if (earlier && start_warnings == nullptr)
  {
    std::vector<double> cells = earlier->pack();
    earlier.reset();
    level.unpack(std::move(cells));
  }
  if (level.limiter() != nullptr)
    level.limiter()->follow(*coarsest().limiter(), level.state);
}

void Hierarchy::drop_levels_from(const unsigned int first)
{
  links.resize(first - 1);
  levels.resize(first);
  std::fill(levels.back()->covered.begin(), levels.back()->covered.end(), 0.0);
  levels.back()->find_active_cells();
}

void Hierarchy::watch_edges(const unsigned int first)
{
  for (std::size_t number = first; number < levels.size(); ++number)
  {
    FluxRegister::Faces faces =
        number > 0 ? links[number - 1]->fluxes->fine_faces : FluxRegister::Faces();
    if (number < links.size())
      faces.insert(faces.end(), links[number]->fluxes->coarse_faces.begin(),
                   links[number]->fluxes->coarse_faces.end());
    levels[number]->stepper->ledger().watch_edges(faces);
  }
}

/// Chooses the levels finer than `base` anew, and returns whether any has changed.
bool Hierarchy::regrid(const unsigned int base, std::vector<std::string> *start_warnings)
{
  const Stopwatch watch;
  std::vector<TileSet::Numbers> tiles = choose_tiles(base);
  const auto is_new = [&](const unsigned int number)
  {
    return number < levels.size() ? tiles[number] != levels[number]->mesh().tiles->numbers
                                  : !tiles[number].empty();
  };
  unsigned int first = base + 1;
  while (first < plan.setups.size() && !is_new(first) && !plan.has_moving_bounds())
    ++first;
  const bool fits = first == plan.setups.size() || fits_memory(base, tiles);
  lacks_memory = lacks_memory || !fits;
  if (first == plan.setups.size() || !fits)
  {
    regridding_seconds += watch.seconds();
    return false;
  }

  const bool has_datum = coarsest().setup.problem.has_datum;
  for (std::size_t number = links.size(); number >= first && has_datum && start_warnings == nullptr;
       --number)
    restrict_to_parents(links[number - 1]->kinship, Keep::totals);
  links.resize(first - 1);
  unsigned int number = first;
  for (; !tiles[number].empty(); ++number)
  {
    if (is_new(number))
      replace_level(number, divide(number, std::move(tiles[number])), start_warnings);
    Level &coarse = *levels[number - 1];
    Level &fine = *levels[number];
    const CellFlags old_core = fine.core;
    coarse.covered = find_covered_cells(plan, coarse, bounds_of(number - 1), *fine.mesh().tiles);
    Link &link = *links.emplace_back(std::make_unique<Link>(coarse, fine, *maps));
    link.kinship.tell_children();
    link.fluxes.emplace(link.kinship);
    if (start_warnings == nullptr)
      fill_new_cells(link.kinship, old_core);
    if (has_diagnostics)
      fine.diagnostics->track(fine.solution(), fine.time());
  }
  drop_levels_from(number);
  watch_edges(first - 1);
  for (number = links.size(); number > base && (has_datum || start_warnings != nullptr); --number)
    restrict_to_parents(links[number - 1]->kinship, Keep::level);
  regridding_seconds += watch.seconds();
  return true;
}
} // namespace ridg::internal
