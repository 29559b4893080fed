#include <ridg/integrators/regional/sweep_predictor.h>

namespace ridg::internal
{
namespace
{
// A batch's kind has these two bits for each direction.
constexpr unsigned int leftward_bit = 1;
constexpr unsigned int two_way_bit = 2;

/// A generous bound on a solve that fails: seven rounds of the eight orders of a sweep in 3D.
constexpr unsigned int max_sweeps = 60;

} // namespace

SweepPredictor::Region::Region(const Batch &batch, const unsigned int dim)
    : batch(batch), extent(batch.extent)
{
  for (unsigned int k = 0; k < dim; ++k)
  {
    is_leftward[k] = (batch.kind >> (2 * k) & leftward_bit) != 0;
    is_two_way[k] = (batch.kind >> (2 * k) & two_way_bit) != 0;
    needs_sweeps = needs_sweeps || is_two_way[k];
    const int low_rim = (is_two_way[k] || !is_leftward[k]) && !batch.is_on_boundary(2 * k) ? 1 : 0;
    const int high_rim =
        (is_two_way[k] || is_leftward[k]) && !batch.is_on_boundary(2 * k + 1) ? 1 : 0;
    first[k] = -low_rim;
    extent[k] += low_rim + high_rim;
    strides[k] =
        static_cast<int>(flatten(with({0, 0, 0}, k, 1), extent)) * (is_leftward[k] ? -1 : 1);
  }
}

/// Successive sweeps run through all combinations of senses in the two-way directions.
Index SweepPredictor::Region::place_in_sweep(const Index &step, unsigned int sweep) const
{
  Index place{};
  for (unsigned int k = 0; k < max_dimension; ++k)
  {
    const bool is_reversed = is_leftward[k] != (is_two_way[k] && sweep % 2 == 1);
    sweep /= is_two_way[k] ? 2 : 1;
    place[k] = first[k] + (is_reversed ? extent[k] - 1 - step[k] : step[k]);
  }
  return place;
}

SweepPredictor::SweepPredictor(const NodalStep &step, const Survey &survey)
    : step(step), shared(step.fixed), basis(shared.basis), survey(survey), residual(step),
      inverse(basis), guess(basis), correction(basis.n * basis.cell_size), failed(no_lanes())
{
  const Tiling &tiling = shared.tiling;
  cells.resize(volume(tiling.largest_extent + tiling.rim + tiling.rim));
  old_states.resize(cells.size() * basis.cell_size);
  rim_values.resize((cells.size() - volume(tiling.largest_extent)) * correction.size());

  // A rim cell extrapolates towards its outer faces, where rounding grows by orders of magnitude.
  // What the tile feels is its layer of nodes on the inner side.
  const Index nodes = cube(shared.dim, basis.n);
  for_each_index(cube(shared.dim, 3),
                 [&](const Index &zone)
                 {
                   std::vector<unsigned int> &watched = watched_by_place.emplace_back();
                   for (unsigned int i = 0; i < correction.size(); ++i)
                   {
                     const Index node = unflatten(i % basis.cell_size, nodes);
                     bool is_inner = true;
                     for (unsigned int k = 0; k < shared.dim; ++k)
                       is_inner = is_inner &&
                                  (zone[k] == 1 || node[k] == (zone[k] == 0 ? nodes[k] - 1 : 0));
                     if (is_inner)
                       watched.push_back(i);
                   }
                 });
}

std::uint8_t SweepPredictor::kind(const Tile &tile, const Bounds &region) const
{
  // Whether a speed can change its sign during the step.
  const Problem &problem = shared.problem;
  bool is_driven = problem.has_source() || problem.coefficients;
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    is_driven = is_driven || (tile.sides[face] && problem.has_inflow(face));
  const bool may_turn = problem.coefficients.depends_on_time ||
                        (problem.linearity == Linearity::nonlinear && is_driven);

  unsigned int bits = 0;
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    const bool is_two_way = problem.flux_kind != NumericalFlux::upwind || may_turn ||
                            (region.leftward[k] > 0 && region.rightward[k] > 0);
    bits |= ((region.leftward[k] > region.rightward[k] ? leftward_bit : 0) |
             (is_two_way ? two_way_bit : 0))
            << (2 * k);
  }
  return bits;
}

const std::vector<unsigned int> &SweepPredictor::watched_nodes(const Region &region,
                                                               const Index &place) const
{
  Index zone{};
  for (unsigned int k = 0; k < shared.dim; ++k)
    zone[k] = place[k] < 0 ? 0 : (place[k] < region.batch.extent[k] ? 1 : 2);
  return watched_by_place[flatten(zone, cube(shared.dim, 3))];
}

void SweepPredictor::set_up_cell(const Region &region, const Index &place, const unsigned int sweep)
{
  const SweptCell &cell = cells[region.number(place)];
  residual.move_to(region.batch, place);
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    std::array<bool, 2> is_cut{};
    std::array<Mask, 2> is_unseen{no_lanes(), no_lanes()};
    for (const unsigned int face : {2 * k, 2 * k + 1})
    {
      const Index beyond = place + face_offset(face);
      const bool is_downwind = (face % 2 == 0) == region.is_leftward[k];
      // The first sweep ignores the cells ahead. Their crude guess would put a jump on the face,
      // which a rim cell amplifies.
      const bool is_boundary = !region.contains(beyond) && region.batch.is_on_boundary(face);
      is_cut[face % 2] = !is_boundary && (!region.contains(beyond) ||
                                          (is_downwind && (sweep == 0 || !region.is_two_way[k])));
      if (is_boundary)
        residual.use_boundary_flux(face);
      else if (is_cut[face % 2])
        residual.use_own_flux(face);
      else if (region.is_two_way[k])
        residual.use_numerical_flux(face, cells[region.number(beyond)].values);
      else
        residual.use_neighbor_flux(face, cells[region.number(beyond)].values);
      if (obstacles.missing(beyond - region.first) == 0)
        continue;
      const Mask is_missing = lane_mask(obstacles.missing(beyond - region.first));
      const Mask is_solid = lane_mask(obstacles.solid(beyond - region.first));
      residual.use_no_neighbor(face, is_solid, is_missing);
      is_unseen[face % 2] = is_missing & !is_solid;
    }

    const Vec speed = residual.mean_speed(k, cell.mean_state);
    const Mask is_rightward = speed >= Vec(0.0);
    inverse.set_direction(k, step.terms.courant[k] * speed,
                          (is_rightward & (Mask(is_cut[0]) | is_unseen[0])) |
                              ((!is_rightward) & (Mask(is_cut[1]) | is_unseen[1])));
  }
  inverse.factorize();
}

/// Iterates w += M^-1 R(w) on one cell with its neighbours held fixed, where R is the CellResidual
/// and M^-1 the FrozenInverse. w is ordered by time, then node.
void SweepPredictor::visit(const Region &region, const Index &place, const unsigned int sweep,
                           Tolerance &tolerance)
{
  SweptCell &cell = cells[region.number(place)];
  const Mask visited = cell.is_pending & !failed & !step.is_frozen(region.batch, place);
  cell.is_pending = no_lanes();
  if (none(visited))
    return;
  set_up_cell(region, place, sweep);

  const std::vector<unsigned int> &watched = watched_nodes(region, place);

  Mask is_active = visited;
  Vec previous(0.0);
  Vec total_change(0.0);
  for (unsigned int pass = 0; pass < Tolerance::max_iterations && any(is_active); ++pass)
  {
    Vec *const values = cell.values;
    Vec *const update = correction.data();
    residual.evaluate(cell.old_state, values, update);
    inverse.apply(update);
    for (std::size_t i = 0, size = correction.size(); i < size; ++i)
      values[i] = select(is_active, values[i] + update[i], values[i]);

    // The solve spreads a NaN from any node to all, but max() may drop it.
    Vec change(0.0);
    if (watched.size() == correction.size())
      change = largest_magnitude(update, watched.size());
    else
      for (const unsigned int i : watched)
        change = max(change, abs(update[i]));
    change += 0.0 * update[0];

    failed = failed | (is_active & !isfinite(change));
    total_change += select(is_active, change, Vec(0.0));
    tolerance.observe(change, is_active & Mask(pass + sweep == 0));
    is_active = is_active & !failed & !tolerance.is_met(change, previous, pass + sweep);
    previous = change;
    cell_iterations += region.batch.n_filled;
  }
  // With waves both ways the first sweep is only a guess, and every cell gets a second visit.
  const bool is_guess = region.needs_sweeps && sweep == 0;
  cell.is_pending = Mask(is_guess);
  if (!is_guess)
    failed = failed | is_active;
  if (sweep == 0)
    return;

  const Mask has_changed = visited & (total_change > tolerance.allowed(sweep));
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
  {
    const Index beyond = place + face_offset(face);
    const bool is_downwind = (face % 2 == 0) == region.is_leftward[face / 2];
    if (region.contains(beyond) && (is_downwind || region.is_two_way[face / 2]))
    {
      Mask &is_pending = cells[region.number(beyond)].is_pending;
      is_pending = is_pending | has_changed;
    }
  }
}

Mask SweepPredictor::predict(const Batch &batch, const State &state, Vec *prediction)
{
  const Region region(batch, shared.dim);
  obstacles.find(shared.tiling, shared.dim, batch, region.first, region.extent);
  const std::size_t size = correction.size();
  Vec *next_rim = rim_values.data();
  const auto start_cell = [&](const Index &place, const Index &behind)
  {
    SweptCell &cell = cells[region.number(place)];
    const bool is_kept = is_within(place, batch.extent);
    cell.old_state = &old_states[region.number(place) * basis.cell_size];
    cell.values = is_kept ? prediction + flatten(place, batch.extent) * size
                          : std::exchange(next_rim, next_rim + size);
    cell.is_pending = all_lanes();
    shared.load(batch, place, {1, 1, 1}, state, cell.old_state);
    guess.start(&cell, region.strides, behind, step.is_frozen(batch, place));
    // Only a nonlinear law's speed depends on the state. `correction` is free between visits.
    cell.mean_state = 0.0;
    if (shared.problem.linearity == Linearity::nonlinear)
    {
      basis.axes[basis.dim].contract(basis.rule.weights.data(), cell.values, correction.data(),
                                     size);
      cell.mean_state = basis.mean(correction.data(), basis.dim);
    }
  };
  Tolerance tolerance(shared, survey, batch);
  failed = no_lanes();
  Mask is_pending = all_lanes();
  for (unsigned int sweep = 0; sweep < max_sweeps && any(is_pending); ++sweep)
  {
    for_each_index(region.extent,
                   [&](const Index &behind)
                   {
                     const Index place = region.place_in_sweep(behind, sweep);
                     if (sweep == 0)
                       start_cell(place, behind);
                     visit(region, place, sweep, tolerance);
                   });
    is_pending = no_lanes();
    for (std::size_t i = 0; i < volume(region.extent); ++i)
      is_pending = is_pending | (cells[i].is_pending & !failed);
  }
  return failed | is_pending;
}
} // namespace ridg::internal
