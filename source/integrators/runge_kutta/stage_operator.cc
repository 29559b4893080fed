#include <numeric>
#include <ridg/integrators/runge_kutta/stage_operator.h>

namespace ridg::internal
{
namespace
{
void grow(std::vector<Vec> &array, const std::size_t size)
{
  if (array.size() < size)
    array.resize(size);
}
} // namespace

StageOperator::StageOperator(const Discretization &discretization)
    : locator(discretization.make_locator()), shared(discretization), basis(shared.basis),
      m(shared.m), instant(1), rate(Runs::longest(shared) * m * basis.cell_size), flux(rate),
      scratch(2 * rate.size())
{
  face_states.fill(std::vector<Vec>(rate.size() / basis.n));
  edge_states.fill(face_states[0]);
}

void StageOperator::set_step_size(const double size)
{
  step_size = size;
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    courant[k] = size / shared.space.box().cell_size(k);
    divergence[k] = basis.divergence(courant[k]);
  }
}

[[gnu::always_inline]] inline void StageOperator::contract(const unsigned int k, const double *row,
                                                           const Cells<const Vec> from,
                                                           const unsigned int count,
                                                           const Cells<Vec> to) const
{
  assert(from.first + count <= from.length && to.first + count <= to.length);
  if (count == from.length && count == to.length)
    return basis.axes[k].contract(row, from.data, to.data, m * count * basis.cell_size);
  for (std::size_t c = 0; c < m && count > 0; ++c)
    basis.axes[k].contract(row, from.data + (c * from.length + from.first) * basis.cell_size,
                           to.data + (c * to.length + to.first) * basis.face_size,
                           count * basis.cell_size);
}

[[gnu::always_inline]] inline void StageOperator::copy(const Cells<const Vec> from,
                                                       const unsigned int count,
                                                       const Cells<Vec> to) const
{
  assert(from.first + count <= from.length && to.first + count <= to.length);
  const std::size_t size = basis.face_size;
  for (std::size_t c = 0, end = count > 0 ? m : 0; c < end; ++c)
    copy_vectors(from.data + (c * from.length + from.first) * size, count * size,
                 to.data + (c * to.length + to.first) * size);
}

void StageOperator::trace(const Runs &runs, const Vec *values, const unsigned int k,
                          const int layer, const unsigned int side, Vec *result) const
{
  runs.for_each_in_layer(
      k, layer,
      [&](const Run &run)
      {
        contract(k, &basis.trace_rows[side * basis.n],
                 {values + runs.start(run, 0, 0), run.length,
                  static_cast<unsigned int>(layer - run.place[k])},
                 run.width(k),
                 {result + run.first_in_layer[k] * m * basis.face_size, run.width(k)});
      });
}

void StageOperator::find_outer_states(const Sweep &sweep, const Run &run, const unsigned int face,
                                      Vec *inside, Vec *outside)
{
  const unsigned int k = face / 2;
  const unsigned int width = run.width(k);
  const std::size_t size = m * width * basis.face_size;
  const Cells<const Vec> cells{sweep.values + sweep.runs.start(run, 0, 0), run.length,
                               face % 2 * (run.length - width)};
  contract(k, &basis.trace_rows[face % 2 * basis.n], cells, width, {inside, width});

  const Vec *fallback = outside;
  if (!sweep.runs.patch.is_on_boundary(face))
    fallback = inside;
  else if (shared.problem.has_inflow(face))
    sweep.inflow.state(run, face, outside);
  if (sweep.runs.patch.is_on_boundary(face) && !shared.problem.is_prescribed(face))
  {
    instant[0] = sweep.time;
    contract(k, basis.rule.weights.data(), cells, width, {scratch.data(), width});
    const Patch own = sweep.runs.patch.part(run.place, {static_cast<int>(run.length), 1, 1});
    shared.problem.respond(face, locator.on_face(own, face, instant), inside, scratch.data(),
                           outside);
  }
  const auto [layer, is_given] = extras.outside[face];
  const Vec *const given =
      layer == nullptr ? fallback : layer + run.first_in_layer[k] * m * basis.face_size;
  for (std::size_t i = 0; i < size; ++i)
    outside[i] = select(is_given, given[i], fallback[i]);
}

void StageOperator::find_low_flux(const Sweep &sweep, const std::size_t r, const unsigned int k,
                                  Vec *result)
{
  const Run &run = sweep.runs.list[r];
  find_outer_states(sweep, run, 2 * k, edge_states[1].data(), edge_states[0].data());
  sweep.runs.obstacles.numerical_flux(shared.problem, k, run.place,
                                      {static_cast<int>(run.width(k)), 1, 1},
                                      sweep.runs.on_low_face(r, k, sweep.time),
                                      edge_states[0].data(), edge_states[1].data(), result);
  if (extras.ledger != nullptr)
    add_to_ledger(run, 2 * k, {result, run.width(k)}, shared.dim - 1, sweep.weight * courant[k]);
}

[[gnu::always_inline]] inline void StageOperator::find_high_fluxes(const Sweep &sweep,
                                                                   const std::size_t r,
                                                                   const unsigned int k,
                                                                   Vec *result)
{
  const Run &run = sweep.runs.list[r];
  const unsigned int length = run.length;
  const unsigned int width = run.width(k);
  const Vec *const values = sweep.values + sweep.runs.start(run, 0, 0);
  const double *const low_row = basis.trace_rows.data();
  const Cells<Vec> last{face_states[1].data(), length, length - width};
  contract(k, low_row + basis.n, {values, length}, length, {face_states[0].data(), length});
  if (width < length)
    contract(k, low_row, {values, length, 1}, length - 1, {face_states[1].data(), length});
  if (run.holds(k, sweep.runs.patch.extent[k] - 1))
  {
    find_outer_states(sweep, run, 2 * k + 1, edge_states[0].data(), edge_states[1].data());
    copy({edge_states[1].data(), width}, width, last);
  }
  else
  {
    const Run &next = sweep.runs.list[r + sweep.runs.strides[k]];
    contract(k, low_row, {sweep.values + sweep.runs.start(next, 0, 0), next.length}, width, last);
  }
  sweep.runs.obstacles.numerical_flux(shared.problem, k, run.place + face_offset(2 * k + 1),
                                      {static_cast<int>(length), 1, 1},
                                      sweep.runs.on_high_faces(r, k, sweep.time),
                                      face_states[0].data(), face_states[1].data(), result);
  if (extras.ledger != nullptr)
    add_to_ledger(run, 2 * k + 1, {result, length}, shared.dim - 1, sweep.weight * courant[k]);
  if (run.holds(k, extras.means[2 * k].layer - 1) ||
      run.holds(k, extras.means[2 * k + 1].layer - 1))
    add_to_means(sweep, run, k, result);
}

void StageOperator::add_to_means(const Sweep &sweep, const Run &run, const unsigned int k,
                                 const Vec *fluxes)
{
  const std::array<const Vec *, 3> terms{face_states[0].data(), face_states[1].data(), fluxes};
  const std::size_t size = run.width(k) * basis.face_size;
  const Vec weight(sweep.share * sweep.weight);
  for (const unsigned int face : {2 * k, 2 * k + 1})
    if (FaceMeans &means = extras.means[face]; run.holds(k, means.layer - 1))
      for (std::size_t term = 0; term < terms.size(); ++term)
        for (std::size_t c = 0; c < m; ++c)
        {
          const Vec *const from =
              terms[term] + (c * run.length + means.layer - 1 - run.place[k]) * basis.face_size;
          Vec *const sum =
              &means.sums[term][run.first_in_layer[k] * m * basis.face_size + c * size];
          for (std::size_t i = 0; i < size; ++i)
            sum[i] = fma(weight, from[i], sum[i]);
        }
}

/// `values` lie on the nodes of faces or of cells, which have `n_axes` axes.
void StageOperator::add_to_ledger(const Run &run, const unsigned int entry,
                                  const Cells<const Vec> values, const unsigned int n_axes,
                                  const double weight)
{
  const Vec *means = values.data;
  for (std::size_t axes = n_axes, size = m * values.length * power(basis.n, n_axes); axes > 0;
       --axes, size /= basis.n)
  {
    basis.axes[0].contract(basis.rule.weights.data(), means, scratch.data(), size);
    means = scratch.data();
  }
  const std::size_t record_size = (2 * shared.dim + 1) * m;
  Vec *const first = extras.ledger + run.first * record_size + entry * m;
  for (std::size_t cell = 0, n_components = m; cell < values.length; ++cell)
    for (std::size_t c = 0; c < n_components; ++c)
      first[cell * record_size + c] += weight * means[c * values.length + cell];
}

void StageOperator::complete_ledger(const Runs &runs) const
{
  const std::size_t record_size = (2 * shared.dim + 1) * m;
  const Index &extent = runs.patch.extent;
  for_each_index(extent,
                 [&](const Index &place)
                 {
                   for (unsigned int k = 0; k < shared.dim; ++k)
                     if (place[k] > 0)
                       copy_vectors(
                           extras.ledger +
                               flatten(with(place, k, place[k] - 1), extent) * record_size +
                               (2 * k + 1) * m,
                           m, extras.ledger + flatten(place, extent) * record_size + 2 * k * m);
                 });
}

void StageOperator::freeze(const Runs &runs, const CellFlags *flags,
                           const std::vector<Offsets> &cells)
{
  extras.frozen.clear();
  for (std::size_t i = 0; i < cells.size() && flags != nullptr; ++i)
    extras.frozen.push_back(pick(flags->data(), cells[i]) > Vec(0.0));
  if (runs.obstacles.empty())
    return;
  extras.frozen.resize(cells.size(), no_lanes());
  auto is_frozen = extras.frozen.begin();
  for_each_index(runs.patch.extent,
                 [&](const Index &place)
                 {
                   *is_frozen = *is_frozen | lane_mask(runs.obstacles.missing(place));
                   ++is_frozen;
                 });
}

void StageOperator::hold_frozen_cells(const Run &run)
{
  const std::size_t size = basis.cell_size;
  for (std::size_t cell = 0; cell < run.length; ++cell)
  {
    Mask &is_frozen = extras.frozen[run.first + cell];
    if (extras.freezes_failures)
    {
      Vec sum(0.0);
      for (std::size_t c = 0; c < m; ++c)
        sum = std::accumulate(&rate[(c * run.length + cell) * size],
                              &rate[(c * run.length + cell) * size] + size, sum);
      is_frozen = is_frozen | !isfinite(sum);
    }
    for (std::size_t c = 0; c < m && any(is_frozen); ++c)
      for (std::size_t i = (c * run.length + cell) * size, end = i + size; i < end; ++i)
        rate[i] = select(is_frozen, Vec(0.0), rate[i]);
  }
}

/// Two updates at a time read the rate once.
[[gnu::always_inline]] inline void StageOperator::update(const StagePlan::Stage &stage,
                                                         const Registers &registers,
                                                         const std::size_t first,
                                                         const std::size_t size) const
{
  const Vec *const rates = rate.data();
  const std::vector<StagePlan::Update> &updates = stage.updates;
  for (std::size_t u = 0; u < updates.size(); u += 2)
  {
    const std::size_t v = std::min(u + 1, updates.size() - 1);
    const std::array<Vec, 2> weights{Vec(updates[u].weight), Vec(updates[v].weight)};
    const std::array<const Vec *, 2> bases{registers[updates[u].base] + first,
                                           registers[updates[v].base] + first};
    const std::array<Vec *, 2> targets{registers[updates[u].target] + first,
                                       registers[updates[v].target] + first};
    if (u == v)
      for (std::size_t i = 0; i < size; ++i)
        targets[0][i] = fma(weights[0], rates[i], bases[0][i]);
    else
      for (std::size_t i = 0; i < size; ++i)
      {
        const Vec second = fma(weights[1], rates[i], bases[1][i]);
        targets[0][i] = fma(weights[0], rates[i], bases[0][i]);
        targets[1][i] = second;
      }
  }
}

void StageOperator::apply(Runs &runs, const StagePlan::Stage &stage, const double time,
                          const double share, const InflowSamples &inflow,
                          const Registers &registers)
{
  assert(extras.frozen.empty() ? !extras.freezes_failures
                               : extras.frozen.size() == runs.patch.n_cells());
  const Sweep sweep{runs, registers[stage.input], time, stage.weight, share, inflow};
  const std::size_t per_face = m * basis.face_size;
  const Index &extent = runs.patch.extent;
  for (unsigned int k = 0; k < shared.dim; ++k)
    for (std::vector<Vec> &fluxes : face_fluxes[k])
      grow(fluxes, per_face * extent[0] * (k == 2 ? extent[1] : 1));

  for (std::size_t r = 0; r < runs.list.size(); ++r)
  {
    const Run &run = runs.list[r];
    const std::size_t first = runs.start(run, 0, 0);
    const std::size_t size = m * run.length * basis.cell_size;
    const std::size_t moving = shared.problem.has_bed ? size - size / m : size;
    const Points points = runs.in_cells(r, time);
    for (unsigned int k = 0; k < shared.dim; ++k)
    {
      const unsigned int parity = (k == 0 ? r : run.place[k]) % 2;
      const std::size_t offset =
          k == 0 ? 0 : per_face * (k == 1 ? run.place[0] : run.first_in_layer[2]);
      Vec *low = &face_fluxes[k][parity][offset];
      Vec *const high = &face_fluxes[k][1 - parity][offset];
      if (run.place[k] == 0)
        find_low_flux(sweep, r, k, low);
      find_high_fluxes(sweep, r, k, high);

      // Along x, the low faces are the last face so far and all high ones but the last.
      if (const unsigned int before = k > 0 || run.place[0] == 0 ? 1 : runs.list[r - 1].length;
          k == 0 && before + run.length > 2)
      {
        copy({low, before, before - 1}, 1, {face_states[0].data(), run.length});
        copy({high, run.length}, run.length - 1, {face_states[0].data(), run.length, 1});
        low = face_states[0].data();
      }
      shared.problem.flux(k, points, sweep.values + first, flux.data());
      const LineKernels &axis = basis.axes[k];
      (k == 0 ? axis.set_folded_divergence : axis.add_folded_divergence)(
          divergence[k].data(), flux.data(), low, high, rate.data(), moving);
      if (const std::size_t count = size / m; shared.problem.has_bed)
        shared.water->add_jumps(k, courant[k], low + moving / basis.n, high + moving / basis.n,
                                &rate[(1 + k) * count], count);
    }
    std::fill(rate.begin() + moving, rate.begin() + size, Vec(0.0));
    if (shared.has_cell_terms())
    {
      std::fill_n(flux.begin(), size, Vec(0.0));
      shared.add_cell_terms(points, sweep.values + first, step_size, flux.data(), scratch.data());
      for (std::size_t i = 0; i < size; ++i)
        rate[i] += flux[i];
      if (extras.ledger != nullptr && shared.problem.has_source())
        add_to_ledger(run, 2 * shared.dim, {flux.data(), run.length}, shared.dim, sweep.weight);
    }
    basis.truncate(rate.data(), moving);
    if (!extras.frozen.empty())
      hold_frozen_cells(run);
    update(stage, registers, first, size);
  }
}
} // namespace ridg::internal
