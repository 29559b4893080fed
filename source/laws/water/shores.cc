#include <ridg/laws/water/shores.h>

#include <ridg/mesh/source_cells.h>
#include <ridg/mesh/wall_cells.h>

#include <numeric>

namespace ridg::internal
{
namespace
{

/// A cell whose depth may fall by this share of its mean is a shore. Within a step it may fall
/// further.
constexpr double shore_dip = 0.7;
constexpr double deepest_dip = 0.9;
} // namespace

Shores::Shores(const Space &space, const Problem &problem, const WaterForm &form,
               std::shared_ptr<const Terrain> terrain)
    : LimiterRules(space, problem), form(form), terrain(std::move(terrain)),
      is_fed(problem.has_source() ? *problem.source_cells : CellFlags(space.mesh->n_local()))
{
  idle.resize(is_fed.size());
  const Mesh &mesh = *space.mesh;

  const Matrix at_corner = space.modes.values_at({{1, 1, 1}});
  mode_bounds.assign(at_corner.data(), at_corner.data() + space.modes.size());
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    for (const CellGroup &group : group_inflow_cells(mesh, problem, mesh.n_local(), face))
      for (const unsigned int cell : group.cells)
        is_fed[cell] = 1;

  if (!form.manning)
    return;
  roughness.resize(mesh.n_owned());
  Locator locator(space.box(), problem, GaussRule(space.modes.n).points);
  std::vector<Vec> values(space.modes.tensor_size);
  for (const CellGroup &group : group_cells(mesh, mesh.n_owned()))
  {
    form.roughness(locator.in_cells(group, {0}), values.data());
    const Vec largest = largest_magnitude(values.data(), values.size());
    scatter(&largest, 1, roughness.data(), group.numbers());
  }
}

double Shores::dip(const double *cell) const
{
  double sum = 0;
  for (std::size_t i = 1; i < mode_bounds.size(); ++i)
    sum += mode_bounds[i] * std::abs(cell[i]);
  return sum;
}

void Shores::flag_shallow_cells(const State &state, const double share, const double step_size,
                                CellFlags &rough)
{
  const std::size_t n_owned = space.mesh->n_owned();
  for (std::size_t cell = 0; cell < n_owned; ++cell)
  {
    const double *const own = &state[cell * space.dofs_per_cell()];
    if (idle[cell] > 0)
      rough[cell] = 0;
    else if (*own <= negligible || dip(own) + (terrain ? terrain->misfits[cell] : 0) > share * *own)
      rough[cell] = 1;
  }
  for (std::size_t first = 0; first < roughness.size(); first += n_lanes)
  {
    const Offsets cells = consecutive(first, n_owned, 1);
    const PointState means = cell_means(space, state, cells);
    const Vec drag = WaterForm::drag(pick(roughness.data(), cells), means[0],
                                     largest_magnitude(&means[1], space.dim()) / means[0]);
    const Vec flags =
        select((step_size * drag > Vec(share)) & (pick(idle.data(), cells) == Vec(0.0)), Vec(1.0),
               pick(rough.data(), cells));
    scatter(&flags, 1, rough.data(), cells);
  }
}

void Shores::classify(const State &state, const double deepest, const double step_size,
                      CellFlags &rough)
{
  const Mesh &mesh = *space.mesh;
  negligible = form.film(deepest);
  rounding = 1e-14 * deepest;
  for (std::size_t cell = 0; cell < idle.size(); ++cell)
    idle[cell] = state[cell * space.dofs_per_cell()] <= negligible && is_fed[cell] == 0 ? 1 : 0;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      if (const int other = mesh.neighbor(cell, face); other != Mesh::no_cell && idle[other] > 0)
        rough[cell] = 1;
  flag_shallow_cells(state, shore_dip, step_size, rough);
}

void Shores::review(const State &old_state, const double step_size, State &state, Ledger &ledger,
                    CellFlags &rough)
{
  const std::size_t dofs = space.dofs_per_cell();
  for (std::size_t cell = 0; cell < space.mesh->n_owned(); ++cell)
    if (idle[cell] > 0)
    {
      std::copy_n(&old_state[cell * dofs], dofs, &state[cell * dofs]);
      flatten(&state[cell * dofs]);
      ledger.clear(cell);
    }
  flag_shallow_cells(state, deepest_dip, step_size, rough);
}

void Shores::lay_on_bed(const Offsets &cells, Vec *record, Vec *scratch) const
{
  if (!terrain)
    return;
  terrain->read(cells, scratch);
  Vec *const bed = record + (space.dim() + 1) * count;
  // A film is thinner than the rounding of the bed, and has no surface to keep.
  const Mask is_wet = std::accumulate(record, record + count, Vec(0.0)) >
                      Vec(negligible * static_cast<double>(count));
  for (std::size_t i = 0; i < count; ++i)
  {
    record[i] += select(is_wet, bed[i] - scratch[i], Vec(0.0));
    bed[i] = scratch[i];
  }
}

void Shores::prepare(const Offsets &cells, const std::array<Vec, 2> & /*allowed*/, Vec *record,
                     Vec *scratch) const
{
  lay_on_bed(cells, record, scratch);
  fill_hollows({count}, record, nullptr);
}

void Shores::revise_sources(const unsigned int cell, double *record, Ledger &ledger) const
{
  double &added = *ledger.at(cell, ledger.source_entry());
  if (!problem.has_source())
    return;
  static const double whole = 1;
  const WallCell *const wall = wall_in(space, cell);
  const double *const weights = wall != nullptr ? space.walls->geometry->weights(*wall) : &whole;
  const double *const fullest = std::max_element(weights, weights + (wall != nullptr ? count : 1));
  const double mean = (wall != nullptr ? std::inner_product(record, record + count, weights, 0.0)
                                       : std::accumulate(record, record + count, 0.0)) /
                      static_cast<double>(count);
  if (mean >= 0 || added >= 0)
    return;
  const double returned = std::min(-mean, -added);
  added += returned;
  record[fullest - weights] += returned * static_cast<double>(count) / *fullest;
}

Mask Shores::repair(const std::array<PointState, 2> &reached,
                    const std::array<Vec, 2> & /*allowed*/, const SubcellWeights &weights,
                    Vec *record, Vec * /*scratch*/) const
{
  return fill_hollows(weights, record, &reached);
}

Mask Shores::fill_hollows(const SubcellWeights &weights, Vec *record,
                          const std::array<PointState, 2> *range) const
{
  Vec water(0.0);
  Vec lack(0.0);
  for (std::size_t i = 0; i < count; ++i)
  {
    water += weights.of(i) * max(record[i], Vec(0.0));
    lack -= weights.of(i) * min(record[i], Vec(0.0));
  }
  const Vec share = select(water > lack, 1.0 - lack / water, Vec(0.0));
  for (std::size_t i = 0; i < count; ++i)
  {
    const Vec factor = select(record[i] > Vec(0.0), share, Vec(0.0));
    record[i] *= factor;
    for (std::size_t c = 1; c <= space.dim(); ++c)
    {
      Vec &discharge = record[c * count + i];
      discharge *= factor;
      // In deeper water, the bounds would only cost momentum.
      if (range != nullptr)
        discharge = select(
            record[i] * static_cast<double>(count) < (1 - shore_dip) * water,
            min(max(discharge, record[i] * (*range)[0][c]), record[i] * (*range)[1][c]), discharge);
    }
  }

  return !(lack - water <= Vec(rounding));
}

bool Shores::flatten(double *cell) const
{
  const std::size_t n_modes = mode_bounds.size();
  const double depth = cell[0] = std::max(cell[0], 0.0);
  const double fall = dip(cell);
  if (depth > negligible && fall <= shore_dip * depth)
    return false;
  const double factor = depth <= negligible ? 0 : std::min(1.0, deepest_dip * depth / fall);
  for (std::size_t i = 1; i < n_modes; ++i)
    cell[i] *= factor;
  for (double *discharge = cell + n_modes; discharge <= cell + space.dim() * n_modes;
       discharge += n_modes)
  {
    const double velocity = depth <= negligible ? 0 : discharge[0] / depth;
    std::transform(cell, cell + n_modes, discharge,
                   [&](const double mode) { return velocity * mode; });
  }
  return true;
}
} // namespace ridg::internal
