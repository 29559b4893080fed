#include <ridg/integrators/regional/region_stepper.h>

namespace ridg::internal
{
namespace
{
/// Speeds may rise somewhat within a step. This factor on the sub-steps that they need is more than
/// the margin of the stability limit.
constexpr double runaway = 1.2;
} // namespace

RegionStepper::RegionStepper(const Discretization &discretization)
    : shared(discretization), rule(shared.dim, shared.m > 1, shared.scheme),
      plan(shared.scheme.sub_step_order()), stage(shared), runs(shared),
      inflow(shared, shared.basis.n + 3), ledger(shared.basis, shared.m),
      scratch((Runs::longest(shared) + 3) * (shared.m + 1) * shared.basis.cell_size)
{
}

void RegionStepper::place(const Tile &tile, const CellFlags *cut_off)
{
  const Patch &patch =
      region.emplace(shared.space.box(), tile.first, tile.extent, n_lanes, tile.ends).patch;
  runs.place(patch);
  cells.clear();
  tile_lanes.clear();
  for_each_index(patch.extent,
                 [&](const Index &place)
                 {
                   Offsets &numbers = cells.emplace_back();
                   unsigned int &lanes = tile_lanes.emplace_back();
                   for (unsigned int lane = 0; lane < n_lanes; ++lane)
                   {
                     const Index in_tile = region->in_tile(lane, place);
                     numbers[lane] = shared.tiling.cell_to_read(tile, in_tile);
                     lanes |=
                         is_within(in_tile, tile.extent) && shared.tiling.cell(tile, in_tile) >= 0
                             ? 1U << lane
                             : 0;
                   }
                 });
  runs.obstacles.clear();
  if (tile.has_gaps || cut_off != nullptr)
    runs.obstacles.find(shared.dim, patch.extent,
                        [&](const unsigned int lane, const Index &place)
                        {
                          return Obstacles::entry(
                              shared.tiling.cell_before_ends(tile, region->in_tile(lane, place)),
                              cut_off);
                        });

  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
  {
    const std::size_t size =
        volume(with(patch.extent, face / 2, 1)) * shared.m * shared.basis.face_size;
    beyond[face].resize(size);
    for (std::vector<Vec> &layer : traces)
      layer.resize(std::max(layer.size(), size + 2));
    const auto &lanes = neighbors[face] = region->neighbors(face);
    const Mask is_given = lanes.adjacent | lanes.overlapping | lanes.wrapped;
    stage.extras.outside[face] = {any(is_given) ? beyond[face].data() : nullptr, is_given};
    stage.extras.means[face].layer =
        !region->has_rim[face] ? -1 : (face % 2 == 0 ? 1 : patch.extent[face / 2] - 1);
  }
  values.resize(std::max(values.size(), (1 + plan.n_registers) * patch.n_cells() * shared.m *
                                            shared.basis.cell_size));
}

/// An unaligned load moves a layer across the lanes. The traces have a spare vector at each end for
/// that.
void RegionStepper::connect_lanes(const Vec *current)
{
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
  {
    if (stage.extras.outside[face].layer == nullptr)
      continue;
    const SplitRegion::Neighbors lanes = neighbors[face];
    const bool has_overlap = any(lanes.overlapping);
    for (int depth = 0; depth < (has_overlap ? 2 : 1); ++depth)
      stage.trace(runs, current, face / 2,
                  face % 2 == 0 ? runs.patch.extent[face / 2] - 1 - depth : depth, 1 - face % 2,
                  &traces[depth][1]);
    const double *const adjacent = as_doubles(&traces[0][1]) + lanes.shift;
    const double *const overlapping = as_doubles(&traces[has_overlap ? 1 : 0][1]) + lanes.shift;
    const double *const wrapped = as_doubles(&traces[0][1]) + lanes.wrap_shift;
    Vec *const result = beyond[face].data();
    for (std::size_t i = 0, size = beyond[face].size(); i < size; ++i)
      result[i] = select(lanes.adjacent, Vec::load_unaligned(adjacent + i * n_lanes),
                         select(lanes.overlapping, Vec::load_unaligned(overlapping + i * n_lanes),
                                Vec::load_unaligned(wrapped + i * n_lanes)));
  }
}

bool RegionStepper::take_sub_steps(const State &state, const Step &step,
                                   const unsigned int n_sub_steps, const Output &output)
{
  ledger.open(output.ledger, runs.patch.extent, runs.patch.sides, cells);
  stage.extras.ledger = ledger.is_open() ? &ledger : nullptr;
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    for (std::vector<Vec> &sums : stage.extras.means[face].sums)
      sums.assign(region->has_rim[face] ? beyond[face].size() : 0, Vec(0.0));
  const std::size_t size = runs.patch.n_cells() * shared.m * shared.basis.cell_size;
  StageOperator::Registers registers{};
  for (unsigned int i = 0; i < plan.n_registers; ++i)
    registers[i] = &values[i * size];
  runs.load(cells, state, registers[0]);

  const double share = 1.0 / n_sub_steps;
  stage.set_step_size(share * step.size);
  for (unsigned int i = 0; i < n_sub_steps; ++i)
  {
    stage.take_sub_step(runs, plan, step, i, n_sub_steps, inflow, registers,
                        [&](const Vec *input) { connect_lanes(input); });
    // The old state is kept, to take the change from.
    if (i == 0)
      registers[plan.result] = &values[plan.n_registers * size];
  }
  // A rim cell extrapolates, and so can outgrow the sub-steps and spoil the tile without any NaN.
  if (!shared.scheme.has_limiter && shared.problem.linearity == Linearity::nonlinear &&
      rule.load({step.size * runs.wave_rate(registers[0], step.start + step.size, scratch.data()),
                 0, 0}) > runaway * n_sub_steps)
    return false;
  return runs.store_change(values.data(), registers[0], cells, tile_lanes, output.changes, false);
}

void RegionStepper::publish(const std::size_t tile, const unsigned int face, const Step &step,
                            SurfaceFluxes &surfaces)
{
  const unsigned int k = face / 2;
  const StageOperator::FaceMeans &means = stage.extras.means[face];
  const std::size_t face_size = shared.basis.face_size;
  const std::size_t size = shared.m * face_size;
  const Index &extent = shared.tiling.tiles[tile].extent;
  const std::vector<double> middle{step.start + step.size / 2};
  Vec *const record = scratch.data();
  Vec *const flux_of_means = record + 3 * size;
  runs.for_each_in_layer(
      k, 0,
      [&](const Run &run)
      {
        const std::size_t first = run.first_in_layer[k] * size;
        const int width = static_cast<int>(run.width(k));
        const Points points = stage.locator.on_low_faces(
            runs.patch.part(with(run.place, k, means.layer), {width, 1, 1}), k, middle);
        shared.problem.numerical_flux(k, points, &means.sums[0][first], &means.sums[1][first],
                                      flux_of_means);
        for (int cell = 0; cell < width; ++cell)
        {
          for (std::size_t c = 0; c < shared.m; ++c)
            for (std::size_t node = 0; node < face_size; ++node)
            {
              const std::size_t from = (c * width + cell) * face_size + node;
              Vec *const to = record + c * face_size + node;
              to[0] = means.sums[1 - face % 2][first + from];
              to[2 * size] = means.sums[2][first + from];
              to[size] = to[2 * size] - flux_of_means[from];
            }
          Offsets records{};
          unsigned int lanes = 0;
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
          {
            const Index place =
                region->in_tile(lane, with(run.place + Index{cell, 0, 0}, k,
                                           means.layer - static_cast<int>(face % 2)));
            if (is_within(place, extent) && !is_within(place + face_offset(face), extent))
            {
              records[lane] = surfaces.record(tile, face, place);
              lanes |= 1U << lane;
            }
          }
          surfaces.publish(record, records, lanes);
        }
      });
}

/// A cell that froze during the step has misled all that touch it.
void RegionStepper::flag_failures(const Tile &tile, const Step &step, State &changes) const
{
  for (std::size_t i = 0; i < cells.size(); ++i)
  {
    const unsigned int is_frozen = lane_bits(stage.extras.frozen[i]) &
                                   ~runs.obstacles.missing(unflatten(i, runs.patch.extent));
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      if ((is_frozen >> lane & 1U) != 0 &&
          (step.frozen == nullptr || (*step.frozen)[cells[i][lane]] == 0))
        shared.space.mesh->for_each_touching(
            static_cast<int>(cells[i][lane]),
            [&](const int cell)
            {
              if (is_within(shared.space.mesh->position(cell) - tile.first, tile.extent))
                changes[(cell + 1) * shared.space.dofs_per_cell() - 1] = NAN;
            });
  }
}

bool RegionStepper::advance(const std::size_t tile, const State &state, const Step &step,
                            const unsigned int n_sub_steps, const Output &output)
{
  place(shared.tiling.tiles[tile], shared.cut_off(step));
  inflow.sample(runs, step, stage.locator);
  stage.freeze(runs, step.frozen, cells);
  stage.extras.freezes_failures = false;
  if (!take_sub_steps(state, step, n_sub_steps, output))
  {
    if (!shared.scheme.has_limiter)
      return false;
    // A NaN spreads by a cell per stage. The second try keeps it where it arose.
    stage.extras.frozen.resize(cells.size(), no_lanes());
    stage.extras.freezes_failures = true;
    take_sub_steps(state, step, n_sub_steps, output);
    flag_failures(shared.tiling.tiles[tile], step, output.changes);
  }

  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
    if (region->has_rim[face])
      publish(tile, face, step, output.surfaces);
  ledger.store(cells, tile_lanes, output.ledger);
  return true;
}
} // namespace ridg::internal
