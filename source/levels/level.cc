#include <ridg/levels/level.h>

#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/wave_features.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
namespace
{
/// The energy outside the layers.
class WaveDiagnostics : public Diagnostics
{
public:
  explicit WaveDiagnostics(const Level &level) : level(level)
  {
    history_names = {"energy"};
    adds_up = true;
  }

  std::vector<double> history(const Solution &solution) override
  {
    if (level.stepper->energy)
      return {level.stepper->energy->energy(solution.state)};
    const Problem &problem = level.setup.problem;
    const std::vector<double> by_cell =
        WaveEnergy(level.space, problem, level.stepper->integrator().materials())
            .by_cell(solution.state);
    long double sum = 0;
    for (std::size_t cell = 0; cell < by_cell.size(); ++cell)
      if (level.space.is_active(cell) &&
          !is_in_layer(level.space.box(), problem, level.mesh().position(cell)))
        sum += by_cell[cell];
    return {level.space.communicator().sum(static_cast<double>(sum))};
  }

private:
  const Level &level;
};
} // namespace

Level::Level(const Setup &setup, Space cells, std::vector<std::string> *warnings)
    : setup(setup), space(std::move(cells)),
      stepper(warnings != nullptr ? make_stepper(setup, space, *warnings)
                                  : make_stepper(setup, space)),
      probes(space, setup.probes), core(mesh().n_local(), setup.problem.level == 0 ? 1 : 0),
      covered(core.size())
{
  if (setup.problem.n_finer_levels > 0)
    stepper->set_covered(covered);
}

unsigned int Level::tile_size() const
{
  if (setup.scheme.level_tile > 0)
    return setup.scheme.level_tile;
  // Single cells would make the list of tiles, which each rank has, as long as the mesh. Other
  // sizes must stay, since the tiles of a multiple do not hold theirs whole.
  const unsigned int size = internal::tile_size(space.box(), setup.problem, setup.scheme);
  return size > 1 ? size : 4;
}

Mask Level::allows(PointState means) const
{
  const Mask is_within = limiter() != nullptr ? limiter()->allows(means[0]) : !no_lanes();
  return is_within & is_admissible(setup.problem, 1, means.data());
}

void Level::fill_ghosts()
{
  Traffic uncounted;
  Exchange exchange = Exchange::of_cells(mesh(), space.dofs_per_cell());
  exchange.start(state.data(), uncounted);
  exchange.finish(state.data());
}

void Level::find_active_cells()
{
  for (std::size_t cell = 0; cell < core.size(); ++cell)
    (*space.active)[cell] = core[cell] * (1 - covered[cell]);
}

std::size_t Level::n_active_cells() const
{
  if (!space.active)
    return mesh().n_global();
  return static_cast<std::size_t>(space.communicator().sum(
      std::accumulate(space.active->begin(), space.active->begin() + mesh().n_owned(), 0.0)));
}

void Level::keep_diagnostics()
{
  diagnostics = setup.problem.wave_form ? std::make_shared<WaveDiagnostics>(*this)
                                        : setup.problem.parts->diagnostics(space, setup.problem);
  if (!diagnostics)
    diagnostics = std::make_shared<Diagnostics>();
}

std::size_t Level::n_tracked() const
{
  return diagnostics ? diagnostics->tracked_names.size() *
                           power(Subcells::side_of(space.modes), space.dim())
                     : 0;
}

/// The keys of elements follow those of all cells of the box.
std::vector<double> Level::pack() const
{
  Parcels parcels = make_parcels();
  const std::size_t size = n_tracked();
  const PoleCells *const poles = space.poles.get();
  std::vector<double> extra(1 + size + (poles != nullptr ? poles->size : 0));
  const auto add_memory = [&](const int slot)
  {
    for (std::size_t i = 0; i < poles->size; ++i)
      extra[1 + size + i] = slot == PoleCells::none ? 0 : state[poles->start(slot) + i];
  };
  const Solution all = solution();
  for (unsigned int cell = 0; cell < mesh().n_owned(); ++cell)
  {
    extra[0] = core[cell];
    if (size > 0)
      std::copy_n(&diagnostics->tracked[cell * size], size, &extra[1]);
    if (poles != nullptr)
      add_memory(poles->of_cells[cell]);
    parcels.add(0, {mesh().global_number(cell), &state[cell * space.dofs_per_cell()],
                    all.subcells(cell), extra.data()});
  }
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
  {
    if (poles != nullptr)
      add_memory(poles->of_elements[e]);
    parcels.add(0, {volume(space.box().cells) + space.cuts->elements[e].number,
                    &state[space.cuts->start(e)], nullptr, extra.data()});
  }
  return std::move(parcels.lists[0]);
}

void Level::unpack(std::vector<double> list)
{
  const Index &counts = space.box().cells;
  Parcels given = make_parcels();
  given.lists[0] = std::move(list);
  Parcels parcels = make_parcels();
  if (space.communicator().size() == 1)
    parcels.lists.swap(given.lists);
  given.for_each(
      [&](int /*rank*/, const Parcel &parcel)
      {
        const int owner = parcel.key < volume(counts)
                              ? mesh().tiles->owner_of(unflatten(parcel.key, counts))
                              : space.cuts->owners[parcel.key - volume(counts)];
        if (owner >= 0)
          parcels.add(owner, parcel);
      });
  given.lists.clear();
  parcels.deliver();

  RecordEdits edits;
  const std::size_t size = n_tracked();
  const std::size_t record_size = Subcells(space).record_size;
  const auto take_memory = [&](const int slot, const Parcel &parcel)
  {
    if (slot != PoleCells::none)
      std::copy_n(parcel.extra + 1 + size, space.poles->size, &state[space.poles->start(slot)]);
  };
  parcels.for_each(
      [&](int /*rank*/, const Parcel &parcel)
      {
        if (parcel.key >= volume(counts))
        {
          const int element = space.cuts->local[parcel.key - volume(counts)];
          std::copy_n(parcel.polynomial, space.dofs_per_cell(), &state[space.cuts->start(element)]);
          if (space.poles)
            take_memory(space.poles->of_elements[element], parcel);
          return;
        }
        const int cell = mesh().find_owned(unflatten(parcel.key, counts));
        if (cell == Mesh::no_cell)
          return;
        std::copy_n(parcel.polynomial, space.dofs_per_cell(), polynomial(cell));
        core[cell] = parcel.extra[0];
        if (space.poles)
          take_memory(space.poles->of_cells[cell], parcel);
        if (size > 0)
          std::copy_n(parcel.extra + 1, size, &diagnostics->tracked[cell * size]);
        if (parcel.record == nullptr)
          return;
        edits.cells.push_back(cell);
        edits.values.insert(edits.values.end(), parcel.record, parcel.record + record_size);
      });
  if (limiter() != nullptr)
    limiter()->edit(edits, state, false);
}

void Level::move_to(Space cells)
{
  std::vector<double> packed = pack();
  const std::unique_ptr<TimeStepper> earlier = std::move(stepper);
  space = std::move(cells);
  stepper = make_stepper(setup, space);
  stepper->interval = earlier->interval;
  probes = ProbePoints(space, setup.probes);
  core.assign(mesh().n_local(), 1);
  covered.assign(core.size(), 0);
  if (setup.problem.n_finer_levels > 0)
    stepper->set_covered(covered);
  std::vector<std::string> ignored;
  state = launch(setup, space, setup.initial, *stepper, ignored);
  if (diagnostics)
    keep_diagnostics();

  stepper->take_over(*earlier);
  unpack(std::move(packed));
  stepper->resume(state);
}
} // namespace ridg::internal
