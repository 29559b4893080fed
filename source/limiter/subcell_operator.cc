#include <ridg/limiter/subcell_operator.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
/// The slope `wanted`, kept within `steepness` times both differences. For the central one, 2 gives
/// the monotonised central slope, and 1 minmod.
Vec limited_slope(const Vec &behind, const Vec &ahead, const Vec &wanted, const Vec &steepness)
{
  const Vec zero(0.0);
  const Vec lowest = min(steepness * max(behind, ahead), zero);
  const Vec highest = max(steepness * min(behind, ahead), zero);
  return min(max(wanted, lowest), highest);
}

/// An array with `length` layers across direction k is a row of sheets. Each has those layers one
/// after the other, of `width` values each. Sheets count on through the components.
struct Sheets
{
  Sheets(const Subcells &subcells, const unsigned int k)
      : width(power(subcells.side, k)), count(subcells.record_size / (subcells.side * width))
  {
  }

  /// Calls `visit(place in an array of one layer, place in one of `length`)`.
  template <typename Visitor>
  void for_layer(const std::size_t layer, const std::size_t length, const Visitor &visit) const
  {
    if (width == 1)
      for (std::size_t sheet = 0; sheet < count; ++sheet)
        visit(sheet, sheet * length + layer);
    else
      for (std::size_t sheet = 0; sheet < count; ++sheet)
        for (std::size_t i = 0; i < width; ++i)
          visit(sheet * width + i, (sheet * length + layer) * width + i);
  }

  std::size_t width;
  std::size_t count;
};
} // namespace

SubcellOperator::SubcellOperator(const Subcells &subcells, const Problem &problem)
    : subcells(subcells), problem(problem), m(problem.n_components()), side(subcells.side),
      count(subcells.count), locator(subcells.fine_box, problem, {0.5}), guard(subcells, problem),
      instant(1), physical(subcells.record_size), padded(m * subcells.n_lines * (side + 2)),
      change(physical)
{
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    states[k].fill(physical);
    dampings[k].resize(side + 1);
  }
  if (problem.water)
    water.emplace(*problem.water, subcells);
  ranges.fill(std::vector<Vec>(m == 1 ? count : 0));
  scratch.fill(std::vector<Vec>(2 * padded.size()));
}

void SubcellOperator::load_physical(const Vec *record)
{
  copy_vectors(record, physical.size(), physical.data());
  problem.to_physical(count, physical.data());
}

/// Where a cell has no neighbour, the water beyond keeps its depth and the bed its slope. A sheet
/// of water would otherwise find the last subcell level. The limited slope of a lake stays zero.
void SubcellOperator::continue_bed(const SubcellGroup::Face &face, const unsigned int k,
                                   const unsigned int end)
{
  Mask is_open = all_lanes();
  for (const SubcellGroup::Piece &piece : face.pieces)
    is_open = is_open & !piece.lanes;
  Sheets sheets(subcells, k);
  sheets.count = any(is_open) ? sheets.count / m : 0;
  const std::ptrdiff_t inward = (end == 0 ? 1 : -1) * static_cast<std::ptrdiff_t>(sheets.width);
  sheets.for_layer(end * (side + 1), side + 2,
                   [&](std::size_t /*i*/, const std::size_t j)
                   {
                     const Vec *const depth = &padded[j];
                     Vec *const surface = &padded[j + padded.size() - padded.size() / m];
                     const Vec rise = (surface[inward] - depth[inward]) -
                                      (surface[2 * inward] - depth[2 * inward]);
                     *surface += select(is_open & (depth[2 * inward] > 0.5 * depth[inward]), rise,
                                        Vec(0.0));
                   });
}

void SubcellOperator::pad(SubcellGroups &groups, const std::size_t g, const unsigned int k)
{
  const Sheets sheets(subcells, k);
  const std::size_t size = side * sheets.width;
  Vec *const to = padded.data();
  const Vec *const from = physical.data();
  for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
    copy_vectors(from + sheet * size, size, to + sheet * (size + 2 * sheets.width) + sheets.width);
  for (const unsigned int end : {0, 1})
  {
    Vec *const beyond = scratch[0].data();
    groups.read_beyond(groups.now.borders, g, 2 * k + end, beyond);
    sheets.for_layer(end * (side + 1), side + 2,
                     [=](const std::size_t i, const std::size_t j) { to[j] = beyond[i]; });
    if (problem.has_bed)
      continue_bed(groups.list[g].faces[2 * k + end], k, end);
  }
}

/// Unlike a shock, a contact does not steepen itself. Where the density changes and the pressure
/// hardly does (Colella and Woodward, 1984), it takes Roe's superbee slope.
void SubcellOperator::steepen_contacts(const unsigned int k, const Vec &reach)
{
  const Sheets sheets(subcells, k);
  const std::size_t step = sheets.width;
  const std::size_t size = side * step;
  const std::size_t to_pressure = problem.positive_components.back() * padded.size() / m;
  for (std::size_t sheet = 0; sheet < sheets.count / m; ++sheet)
  {
    const Vec *const density = &padded[sheet * (size + 2 * step)];
    const Vec *const pressure = density + to_pressure;
    Vec *const low = &states[k][0][sheet * size];
    Vec *const high = &states[k][1][sheet * size];
    for (std::size_t i = 0; i < size; ++i)
    {
      const Vec centre = density[i + step];
      const Vec behind = centre - density[i];
      const Vec ahead = density[i + 2 * step] - centre;
      const Vec jump = abs(behind + ahead);
      // Both tests are ramps, so that rounding cannot tip them.
      const Vec excess = (jump - 0.02 * centre) * pressure[i + step] -
                         1.5 * abs(pressure[i + 2 * step] - pressure[i]) * centre;
      const Vec weight =
          min(max(excess / (0.02 * centre * pressure[i + step]), Vec(0.0)), Vec(1.0));
      const Vec steepest =
          reach *
          limited_slope(behind, ahead, select(abs(behind) > abs(ahead), behind, ahead), Vec(2.0));
      const Vec more = weight * (steepest - (high[i] - centre));
      low[i] -= more;
      high[i] += more;
    }
  }
}

void SubcellOperator::reconstruct(const unsigned int k, const Vec &reach, const double steepness)
{
  const Sheets sheets(subcells, k);
  const std::size_t step = sheets.width;
  const std::size_t size = side * step;
  const Vec share = reach;
  const Vec steep(steepness);

  for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
  {
    const Vec *const from = &padded[sheet * (size + 2 * step)];
    const Vec *const shares =
        guard.slope_shares() == nullptr
            ? nullptr
            : guard.slope_shares() + sheet % (sheets.count / m) * (size + 2 * step) + step;
    Vec *const low = &states[k][0][sheet * size];
    Vec *const high = &states[k][1][sheet * size];
    for (std::size_t i = 0; i < size; ++i)
    {
      const Vec centre = from[i + step];
      const Vec half = (shares == nullptr ? share : share * shares[i]) *
                       limited_slope(centre - from[i], from[i + 2 * step] - centre,
                                     0.5 * (from[i + 2 * step] - from[i]), steep);
      low[i] = centre - half;
      high[i] = centre + half;
    }
    for (std::size_t i = 0; i < size && m == 1; ++i)
    {
      const std::size_t j = sheet * size + i;
      ranges[0][j] = min(k == 0 ? physical[j] : ranges[0][j], min(from[i], from[i + 2 * step]));
      ranges[1][j] = max(k == 0 ? physical[j] : ranges[1][j], max(from[i], from[i + 2 * step]));
    }
  }
  if (problem.positive_components.size() > 1 && problem.positive_components.front() == 0)
    steepen_contacts(k, reach);
}

/// If the states on its faces lie no farther from a subcell's value than the nearer end of the
/// range around it, a sub-step makes no new extremum while the CFL numbers sum to 1/2 at most.
void SubcellOperator::bound_scalar_faces(const Vec *record)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    const Vec radius = min(record[i] - ranges[0][i], ranges[1][i] - record[i]);
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      Vec &state = states[face / 2][face % 2][i];
      state = min(max(state + change[i], record[i] - radius), record[i] + radius) - change[i];
    }
  }
}

void SubcellOperator::drop_inadmissible_faces(const Vec *record)
{
  Vec *const trial = scratch[0].data();
  Vec *const is_bad = scratch[1].data();
  std::fill_n(is_bad, count, Vec(0.0));

  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
  {
    std::transform(change.begin(), change.end(), states[face / 2][face % 2].begin(), trial,
                   std::plus<>());
    problem.to_physical(count, trial);
    for (const std::size_t c : problem.positive_components)
      for (std::size_t i = 0; i < count; ++i)
        is_bad[i] = select(trial[c * count + i] > Vec(0.0), is_bad[i], Vec(1.0));
  }
  for (std::size_t i = 0; i < count; ++i)
    if (const Mask lanes = is_bad[i] > Vec(0.0); any(lanes))
      for (std::size_t j = i; j < m * count; j += count)
      {
        change[j] = select(lanes, Vec(0.0), change[j]);
        for (unsigned int face = 0; face < 2 * problem.dim; ++face)
          states[face / 2][face % 2][j] = select(lanes, record[j], states[face / 2][face % 2][j]);
      }
}

void SubcellOperator::predict(const SubcellGroup &group, const Vec *record, const SubStep &step)
{
  Vec *const low = scratch[0].data();
  Vec *const high = scratch[1].data();
  Vec *const sum = change.data();
  if (water)
  {
    water->predict(locator.in_cells(group.subcells, instant), physical.data(), step.size / 2,
                   states);
    std::fill(change.begin(), change.end(), Vec(0.0));
  }
  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    problem.to_conserved(count, states[face / 2][face % 2].data());
  for (unsigned int k = 0; k < problem.dim && !water; ++k)
  {
    for (const unsigned int end : {0, 1})
      problem.flux(k,
                   locator
                       .on_low_faces(group.subcells.part(with({0, 0, 0}, k, static_cast<int>(end)),
                                                         subcells.extent),
                                     k, instant)
                       .on_side(1 - end),
                   states[k][end].data(), end == 0 ? low : high);
    const Vec courant(step.size / 2 / subcells.fine_box.cell_size(k));
    for (std::size_t i = 0, size = change.size(); i < size; ++i)
      sum[i] = fma(courant, low[i] - high[i], k == 0 ? Vec(0.0) : sum[i]);
  }
  if (m == 1)
    bound_scalar_faces(record);
  if (problem.has_source())
    problem.add_source(locator.in_cells(group.subcells, instant), record, step.size / 2, sum,
                       scratch[0].data());
  if (step.checks_faces && !water)
    drop_inadmissible_faces(record);
}

void SubcellOperator::add_source(SubcellGroups &groups, const std::size_t g, const SubStep &step)
{
  Vec *const middle = scratch[0].data();
  Vec *const added = scratch[1].data();
  std::transform(change.begin(), change.end(), groups.record(groups.now, g), middle, std::plus<>());
  std::fill_n(added, change.size(), Vec(0.0));
  problem.add_source(locator.in_cells(groups.list[g].subcells, instant), middle, step.size, added,
                     scratch[2].data());
  Vec *const record = groups.record(groups.next, g);
  std::transform(record, record + change.size(), added, record, std::plus<>());
  for (std::size_t c = 0, entry = groups.transfer_size - m; c < m; ++c, ++entry)
    groups.transfers(groups.next, g)[entry] =
        groups.transfers(groups.now, g)[entry] +
        std::accumulate(added + c * count, added + (c + 1) * count, Vec(0.0)) /
            static_cast<double>(count);
}

void SubcellOperator::cross_interior(SubcellGroups &groups, const std::size_t g,
                                     const unsigned int k, const SubStep &step)
{
  const Sheets sheets(subcells, k);
  const std::size_t width = sheets.width;
  const std::size_t size = (side - 1) * width;
  const Vec *const shift = change.data();
  Vec *const low = scratch[0].data();
  Vec *const high = scratch[1].data();
  Vec *const flux = scratch[2].data();
  for (const unsigned int end : {0, 1})
  {
    const Vec *const from = states[k][end].data();
    Vec *const outer = groups.on_face(groups.face_states, g, 2 * k + end);
    Vec *const inner = end == 0 ? high : low;
    sheets.for_layer(end * (side - 1), side,
                     [=](const std::size_t i, const std::size_t j)
                     { outer[i] = from[j] + shift[j]; });
    for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
      for (std::size_t i = 0, j = sheet * (size + width) + (1 - end) * width; i < size; ++i, ++j)
        inner[sheet * size + i] = from[j] + shift[j];
  }

  const Points points =
      locator.on_low_faces(groups.list[g].subcells.part(
                               with({0, 0, 0}, k, 1), with(subcells.extent, k, subcells.side - 1)),
                           k, instant);
  problem.numerical_flux(k, points, low, high, flux);
  guard.damp_fluxes(k, points, &dampings[k][1], side - 1, low, high, flux);

  const Vec courant(step.size / subcells.fine_box.cell_size(k));
  Vec *to = groups.record(groups.next, g);
  const Vec *from = k == 0 ? groups.record(groups.now, g) : to;
  if (problem.has_bed)
  {
    copy_vectors(std::exchange(from, to), k == 0 ? subcells.record_size : 0, to);
    water->add_bed_forces(k, step.size / subcells.fine_box.cell_size(k), flux, to);
  }
  for (const Vec *faces = flux, *const end = flux + sheets.count * size; faces < end;
       faces += size, from += size + width, to += size + width)
  {
    for (std::size_t i = 0; i < width; ++i)
    {
      to[i] = fnma(courant, faces[i], from[i]);
      to[size + i] = fma(courant, faces[size - width + i], from[size + i]);
    }
    for (std::size_t i = width; i < size; ++i)
      to[i] = fma(courant, faces[i - width] - faces[i], from[i]);
  }
}

void SubcellOperator::advance_interior(SubcellGroups &groups, const std::size_t g,
                                       const SubStep &step)
{
  SubcellGroup &group = groups.list[g];
  const Vec *const record = groups.record(groups.now, g);
  instant[0] = step.start;
  load_physical(record);
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    pad(groups, g, k);
    guard.inspect(group.subcells, k, instant, padded.data(), dampings[k].data());
    group.faces[2 * k].damping = dampings[k].front();
    group.faces[2 * k + 1].damping = dampings[k].back();
    reconstruct(k,
                select(group.is_first_order, Vec(0.0), Vec(step.slopes == Slopes::none ? 0 : 0.5)),
                step.slopes == Slopes::central ? 2 : 1);
  }
  predict(group, record, step);

  instant[0] = step.start + step.size / 2;
  for (unsigned int k = 0; k < problem.dim; ++k)
    cross_interior(groups, g, k, step);
  if (problem.has_source())
    add_source(groups, g, step);
}

void SubcellOperator::apply_conditions(const SubcellGroup &group, const unsigned int face,
                                       const Vec *inside, Vec *outside)
{
  const std::size_t size = m * subcells.n_lines;
  Vec *const beyond = scratch[3].data();
  const auto take = [&](const Mask &lanes)
  {
    for (std::size_t i = 0; i < size; ++i)
      outside[i] = select(lanes, beyond[i], outside[i]);
  };
  if (const Mask lanes = group.faces[face].is_solid; any(lanes))
  {
    copy_vectors(inside, size, beyond);
    problem.reflect(Boundary::wall, face / 2, subcells.n_lines, beyond);
    take(lanes);
  }
  if (const Mask lanes = group.faces[face].is_boundary; any(lanes))
  {
    problem.state_beyond(face, locator.on_face(group.subcells, face, instant), inside, inside,
                         beyond);
    take(lanes);
    for (std::size_t i = 0; i < size && m == 1 && problem.has_inflow(face); ++i)
      entered = {std::min(entered[0], -largest_lane(select(lanes, -beyond[i], Vec(-HUGE_VAL)))),
                 std::max(entered[1], largest_lane(select(lanes, beyond[i], Vec(-HUGE_VAL))))};
  }
}

/// An error in div B can drain the heat of a cold plasma, however short the sub-step. The pressure
/// then keeps a tenth of its last value, and the energy that this takes counts as a source.
void SubcellOperator::lift_pressure(SubcellGroups &groups, const std::size_t g)
{
  const std::size_t c = problem.positive_components.back();
  Vec *const record = groups.record(groups.next, g);
  Vec *const lifted = scratch[0].data();
  load_physical(groups.record(groups.now, g));
  copy_vectors(record, physical.size(), lifted);
  problem.to_physical(count, lifted);
  for (std::size_t i = c * count; i < (c + 1) * count; ++i)
    lifted[i] = max(lifted[i], 0.1 * physical[i]);
  problem.to_conserved(count, lifted);
  Vec added(0.0);
  for (std::size_t i = c * count; i < (c + 1) * count; ++i)
    added += lifted[i] - std::exchange(record[i], lifted[i]);
  const std::size_t entry = groups.transfer_size - m + c;
  groups.transfers(groups.next, g)[entry] =
      groups.transfers(problem.has_source() ? groups.next : groups.now, g)[entry] +
      added / static_cast<double>(count);
}

void SubcellOperator::advance_faces(SubcellGroups &groups, const std::size_t g, const SubStep &step)
{
  const SubcellGroup &group = groups.list[g];
  Vec *const record = groups.record(groups.next, g);
  Vec *const outside = scratch[0].data();
  Vec *const flux = scratch[1].data();
  instant[0] = step.start + step.size / 2;
  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
  {
    const unsigned int k = face / 2;
    const Vec *const inside = groups.on_face(groups.face_states, g, face);
    groups.read_beyond(groups.face_states, g, face, outside);
    apply_conditions(group, face, inside, outside);
    const Vec *const low = face % 2 == 0 ? outside : inside;
    const Vec *const high = face % 2 == 0 ? inside : outside;
    const Points points = locator.on_face(group.subcells, face, instant);
    problem.numerical_flux(k, points, low, high, flux);
    guard.damp_fluxes(k, points, &group.faces[face].damping, 1, low, high, flux);
    for (std::size_t i = 0; i < subcells.n_lines && m == 1; ++i)
      flux[i] = select(group.faces[face].is_solid, Vec(0.0), flux[i]);

    const Vec courant(step.size / subcells.fine_box.cell_size(k));

    if (problem.has_bed)
      problem.water->take_side(k, 1 - face % 2, subcells.n_lines, flux);
    const Vec inward = face % 2 == 0 ? courant : -courant;
    const Vec *const before = groups.transfers(groups.now, g) + face * groups.face_size;
    Vec *const after = groups.transfers(groups.next, g) + face * groups.face_size;
    Sheets(subcells, k)
        .for_layer(face % 2 * (side - 1), side,
                   [=](const std::size_t i, const std::size_t j)
                   {
                     record[j] = fma(inward, flux[i], record[j]);
                     after[i] = fma(courant, flux[i], before[i]);
                   });
  }
  if (water)
    water->relax(locator.in_cells(group.subcells, instant), step.size, step.film, record);
  if (step.lifts_pressure)
    lift_pressure(groups, g);
  inspect(groups, groups.next, g, step.start + step.size, step.end_of_step);
}

void SubcellOperator::inspect(SubcellGroups &groups, SubcellGroups::Level &level,
                              const std::size_t g, const double time, const double later)
{
  SubcellGroup &group = groups.list[g];
  const Vec *const record = groups.record(level, g);
  Vec *const values = physical.data();
  copy_vectors(record, physical.size(), values);
  group.has_failed = !is_admissible(problem, count, values);
  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    Sheets(subcells, face / 2)
        .for_layer(face % 2 * (side - 1), side,
                   [values, border = groups.on_face(level.borders, g, face)](
                       const std::size_t i, const std::size_t j) { border[i] = values[j]; });

  Vec rate(0.0);
  const auto include = [&](const Points &points, const Vec *given, const Mask &lanes)
  {
    Vec *const slowest = scratch[0].data();
    Vec *const fastest = slowest + points.count;
    Vec *const sums = scratch[1].data();
    for (unsigned int k = 0; k < problem.dim; ++k)
    {
      problem.wave_speeds(k, points, given, slowest, fastest);
      const Vec per_size(1 / subcells.fine_box.cell_size(k));
      for (std::size_t i = 0, size = points.count; i < size; ++i)
        sums[i] = fma(max(-slowest[i], fastest[i]), per_size, k == 0 ? Vec(0.0) : sums[i]);
    }
    rate = select(lanes, max(rate, largest_magnitude(sums, points.count)), rate);
  };
  for (const double moment : {time, later})
  {
    instant[0] = moment;
    if (moment == time || problem.coefficients.depends_on_time)
      include(locator.in_cells(group.subcells, instant), record, all_lanes());
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (any(group.faces[face].is_boundary) && problem.has_inflow(face))
      {
        const Points points = locator.on_face(group.subcells, face, instant);
        problem.inflow_state(face, points, scratch[2].data());
        include(points, scratch[2].data(), group.faces[face].is_boundary);
      }
  }
  group.wave_rate = largest_lane(rate);
}

void SubcellOperator::include_fans(SubcellGroups &groups, const std::size_t g, const double time)
{
  assert(m == 1 && "a scalar's physical variable is the conserved one");
  SubcellGroup &group = groups.list[g];
  instant[0] = time;
  load_physical(groups.record(groups.now, g));
  Vec rate(0.0);
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    pad(groups, g, k);
    const Sheets sheets(subcells, k);
    const std::size_t size = (side + 1) * sheets.width;
    for (const unsigned int end : {0, 1})
    {
      Vec *const sides = scratch[1 + end].data();
      Vec *const outside = scratch[0].data();
      for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
        copy_vectors(&padded[sheet * (size + sheets.width) + end * sheets.width], size,
                     sides + sheet * size);
      groups.read_beyond(groups.now.borders, g, 2 * k + end, outside);
      apply_conditions(group, 2 * k + end, groups.on_face(groups.now.borders, g, 2 * k + end),
                       outside);
      sheets.for_layer(end * side, side + 1,
                       [=](const std::size_t i, const std::size_t j) { sides[j] = outside[i]; });
    }
    const Points points = locator.on_low_faces(
        group.subcells.part({0, 0, 0}, with(subcells.extent, k, subcells.side + 1)), k, instant);
    problem.fan_speeds(k, points, scratch[1].data(), scratch[2].data(), scratch[0].data(),
                       &scratch[0][points.count]);
    rate += largest_magnitude(scratch[0].data(), 2 * points.count) / subcells.fine_box.cell_size(k);
  }
  group.wave_rate = std::max(group.wave_rate, largest_lane(rate));
}

const Vec *SubcellOperator::find_extremes(SubcellGroups &groups, const std::size_t g)
{
  Vec *const extremes = scratch[1].data();
  std::fill_n(extremes, m, Vec(HUGE_VAL));
  std::fill_n(extremes + m, m, Vec(-HUGE_VAL));
  const auto include = [&](const Vec *values, const std::size_t size)
  {
    for (std::size_t c = 0; c < m; ++c)
      for (const Vec *const end = values + size; values < end; ++values)
      {
        extremes[c] = min(extremes[c], *values);
        extremes[m + c] = max(extremes[m + c], *values);
      }
  };
  load_physical(groups.record(groups.now, g));
  include(physical.data(), count);
  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
  {
    groups.read_beyond(groups.now.borders, g, face, scratch[0].data());
    include(scratch[0].data(), subcells.n_lines);
  }
  return extremes;
}
} // namespace ridg::internal
