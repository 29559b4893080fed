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
      m(shared.m), terms(shared), instant(1), rate(Runs::longest(shared) * m * basis.cell_size),
      flux(rate), scratch(2 * rate.size())
{
  face_states.fill(std::vector<Vec>(rate.size() / basis.n));
  edge_states.fill(face_states[0]);
}

[[gnu::always_inline]] inline void StageOperator::contract(const unsigned int k, const double *row,
                                                           const Cells<const Vec> from,
                                                           const unsigned int count,
                                                           const Cells<Vec> to) const
{
  assert(from.first + count <= from.length && to.first + count <= to.length);
  if (count == from.length && count == to.length)
    return basis.axes[k].contract(row, from.data, to.data, m * count * basis.cell_size);
  if (count == 0)
    return;
  for (std::size_t c = 0; c < m; ++c)
    basis.axes[k].contract(row, from.data + (c * from.length + from.first) * basis.cell_size,
                           to.data + (c * to.length + to.first) * basis.face_size,
                           count * basis.cell_size);
}

[[gnu::always_inline]] inline void StageOperator::copy(const Cells<const Vec> from,
                                                       const unsigned int count,
                                                       const Cells<Vec> to) const
{
  assert(from.first + count <= from.length && to.first + count <= to.length);
  if (count == 0)
    return;
  const std::size_t size = basis.face_size;
  for (std::size_t c = 0, end = m; c < end; ++c)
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
  const auto points = [&]
  {
    instant[0] = sweep.time;
    return locator.on_face(sweep.runs.patch.part(run.place, {static_cast<int>(run.length), 1, 1}),
                           face, instant);
  };
  if (!sweep.runs.patch.is_on_boundary(face))
  {
    if (shared.defects() == nullptr || all(extras.outside[face].is_given))
      fallback = inside;
    else
    {
      copy_vectors(inside, size, outside);
      shared.defects()->add_jumps(face, points(), outside);
    }
  }
  else if (shared.problem.has_inflow(face))
    sweep.inflow.state(run, face, outside);
  if (sweep.runs.patch.is_on_boundary(face) && !shared.problem.is_prescribed(face))
  {
    contract(k, basis.rule.weights.data(), cells, width, {scratch.data(), width});
    shared.problem.respond(face, points(), {inside, scratch.data()}, outside);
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
    extras.ledger->add(2 * k, run.first, run.width(k), result, sweep.weight * terms.courant[k],
                       scratch.data());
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
    extras.ledger->add(2 * k + 1, run.first, length, result, sweep.weight * terms.courant[k],
                       scratch.data());
  if (run.holds(k, extras.means[2 * k].layer - 1) ||
      run.holds(k, extras.means[2 * k + 1].layer - 1))
    add_to_means(sweep, run, k, result);
}

void StageOperator::add_to_means(const Sweep &sweep, const Run &run, const unsigned int k,
                                 const Vec *fluxes)
{
  const std::array<const Vec *, 3> parts{face_states[0].data(), face_states[1].data(), fluxes};
  const std::size_t size = run.width(k) * basis.face_size;
  const Vec weight(sweep.share * sweep.weight);
  for (const unsigned int face : {2 * k, 2 * k + 1})
    if (FaceMeans &means = extras.means[face]; run.holds(k, means.layer - 1))
      for (std::size_t term = 0; term < parts.size(); ++term)
        for (std::size_t c = 0; c < m; ++c)
        {
          const Vec *const from =
              parts[term] + (c * run.length + means.layer - 1 - run.place[k]) * basis.face_size;
          Vec *const sum =
              &means.sums[term][run.first_in_layer[k] * m * basis.face_size + c * size];
          for (std::size_t i = 0; i < size; ++i)
            sum[i] = fma(weight, from[i], sum[i]);
        }
}

void StageOperator::freeze(const Runs &runs, const CellFlags *flags,
                           const std::vector<Offsets> &cells)
{
  extras.frozen.clear();
  if (flags != nullptr)
    for (const Offsets &place : cells)
      extras.frozen.push_back(pick(flags->data(), place) > Vec(0.0));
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
    if (none(is_frozen))
      continue;
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t i = (c * run.length + cell) * size, end = i + size; i < end; ++i)
        rate[i] = select(is_frozen, Vec(0.0), rate[i]);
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
    const std::size_t per_component = run.length * basis.cell_size;
    const std::size_t moving = shared.n_moving * per_component;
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
      terms.apply({k, flux.data(), low, high, per_component}, k > 0, rate.data());
    }
    std::fill(rate.begin() + moving, rate.begin() + size, Vec(0.0));
    terms.couple(per_component, sweep.values + first, rate.data(), flux.data());
    if (extras.ledger != nullptr)
      for (std::size_t i = 0, n_coupled = shared.problem.n_coupled; i < n_coupled * run.length; ++i)
        extras.ledger->add_one(2 * shared.dim, run.first + i % run.length,
                               shared.problem.n_named() - n_coupled + i / run.length,
                               &flux[i * basis.cell_size], sweep.weight);
    if (terms.has_cell_terms())
    {
      std::fill_n(flux.begin(), size, Vec(0.0));
      terms.add_cell_terms(points, sweep.values + first, flux.data(), scratch.data());
      for (std::size_t i = 0; i < size; ++i)
        rate[i] += flux[i];
      if (extras.ledger != nullptr && (shared.problem.has_source() || shared.defects() != nullptr))
        extras.ledger->add(2 * shared.dim, run.first, run.length, flux.data(), sweep.weight,
                           scratch.data());
    }
    basis.truncate(rate.data(), moving);
    if (!extras.frozen.empty())
      hold_frozen_cells(run);
    update_registers(stage, rate.data(), 1, registers, first, size);
  }
}
} // namespace ridg::internal
