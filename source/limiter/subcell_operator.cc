#include <ridg/limiter/subcell_operator.h>

#include <ridg/limiter/admissibility.h>

namespace ridg::internal
{
namespace
{
/// `steepness` is 2 for the monotonised central slope, and 1 for minmod.
Vec limited_slope(const Vec &behind, const Vec &ahead, const double steepness)
{
  const Vec size = min(steepness * min(abs(behind), abs(ahead)), 0.5 * abs(behind + ahead));
  // With AVX-512, xsimd 8.1 takes ^ on masks for |, so the signs are compared without it.
  const Vec zero(0.0);
  return select(min(behind, ahead) > zero, size, select(max(behind, ahead) < zero, -size, zero));
}

/// The lines along direction k in arrays whose other directions all have `side` entries.
struct Lines
{
  Lines(const std::size_t side, const unsigned int k) : stride(power(side, k)) {}

  /// Where a line starts, in an array with `length` entries per line. Lines count on through the
  /// components.
  std::size_t start(const std::size_t line, const std::size_t length) const
  {
    const unsigned int outer = static_cast<unsigned int>(line) / stride;
    return line + outer * stride * (length - 1);
  }

  unsigned int stride;
};
} // namespace

SubcellOperator::SubcellOperator(const Subcells &subcells, const Problem &problem)
    : values(subcells.record_size), subcells(subcells), problem(problem), m(problem.n_components()),
      side(subcells.side), n_lines(subcells.count / side),
      locator(subcells.fine_box, problem, {0.5}), guard(subcells, problem), instant(1),
      start(values), physical(values), neighbor(values), padded(m * n_lines * (side + 4)),
      flux(m * n_lines * (side + 1)), scratch(2 * padded.size())
{
  ledger.resize((2 * problem.dim + 1) * m);
  extremes.resize(2 * m);
  face_states.fill(flux);
}

void SubcellOperator::load(const PerLane<std::size_t> &slots, const double *records,
                           std::vector<Vec> &target) const
{
  gather(records, record_offsets(slots, subcells.record_size), subcells.record_size, target.data());
}

void SubcellOperator::load_physical(const SubcellGroup &group, const double *records)
{
  load(group.slots, records, start);
  physical = start;
  problem.to_physical(subcells.count, physical.data());
}

void SubcellOperator::pad(const SubcellGroup &group, const double *records, const unsigned int k)
{
  const Lines lines(side, k);
  const std::size_t step = lines.stride;
  for (std::size_t line = 0; line < m * n_lines; ++line)
  {
    const Vec *const from = &physical[lines.start(line, side)];
    Vec *const to = &padded[lines.start(line, side + 4) + 2 * step];
    for (std::size_t i = 0; i < side; ++i)
      to[i * step] = from[i * step];
  }

  for (unsigned int end = 0; end < 2; ++end)
  {
    load(group.neighbor_slots[2 * k + end], records, neighbor);
    for (std::size_t line = 0; line < m * n_lines; ++line)
      for (std::size_t i = 0; i < 2; ++i)
        scratch[2 * line + i] =
            neighbor[lines.start(line, side) + (end == 0 ? side - 2 + i : i) * step];
    problem.to_physical(2 * n_lines, scratch.data());

    // Without a neighbour, the outermost subcell repeats.
    for (std::size_t line = 0; line < m * n_lines; ++line)
    {
      Vec *const to = &padded[lines.start(line, side + 4)];
      const Vec outermost = to[(end == 0 ? 2 : side + 1) * step];
      for (std::size_t i = 0; i < 2; ++i)
        to[(end * (side + 2) + i) * step] =
            select(group.has_neighbor[2 * k + end], scratch[2 * line + i], outermost);
    }
  }
}

void SubcellOperator::reconstruct(const unsigned int k, const Slopes slopes)
{
  const Lines lines(side, k);
  const std::size_t step = lines.stride;
  const double reach = slopes == Slopes::none ? 0 : 0.5;
  const double steepness = slopes == Slopes::central ? 2 : 1;
  const Vec *const shares = guard.slope_shares();
  for (std::size_t line = 0; line < m * n_lines; ++line)
  {
    const Vec *const from = &padded[lines.start(line, side + 4)];
    const std::size_t first_share = shares == nullptr ? 0 : lines.start(line % n_lines, side + 4);
    Vec *const below = &face_states[0][lines.start(line, side + 1)];
    Vec *const above = &face_states[1][lines.start(line, side + 1)];
    for (std::size_t i = 0; i < side + 2; ++i)
    {
      const Vec centre = from[(i + 1) * step];
      Vec change =
          reach * limited_slope(centre - from[i * step], from[(i + 2) * step] - centre, steepness);
      if (shares != nullptr)
        change *= shares[first_share + (i + 1) * step];
      if (i <= side)
        below[i * step] = centre + change;
      if (i > 0)
        above[(i - 1) * step] = centre - change;
    }
  }
  for (std::vector<Vec> &states : face_states)
    problem.to_conserved(n_lines * (side + 1), states.data());
}

void SubcellOperator::apply_boundary(const SubcellGroup &group, const unsigned int face)
{
  const Lines lines(side, face / 2);
  const unsigned int end = face % 2;
  const auto entry = [&](const std::size_t line)
  { return lines.start(line, side + 1) + end * side * lines.stride; };
  Vec *const inside = scratch.data();
  Vec *const outside = inside + m * n_lines;
  for (std::size_t line = 0; line < m * n_lines; ++line)
    inside[line] = face_states[1 - end][entry(line)];
  problem.state_beyond(face, locator.on_face(group.subcells, face, instant), inside, inside,
                       outside);
  for (std::size_t line = 0; line < m * n_lines; ++line)
    face_states[end][entry(line)] = outside[line];
  for (std::size_t line = 0; line < n_lines && problem.is_prescribed(face); ++line)
    entered = {std::min(entered[0], -largest_lane(-outside[line])),
               std::max(entered[1], largest_lane(outside[line]))};
}

/// Returns the points of the faces.
Points SubcellOperator::find_face_states(const SubcellGroup &group, const double *records,
                                         const unsigned int k, const Slopes slopes)
{
  pad(group, records, k);
  guard.inspect(group.subcells, k, instant, padded.data());
  reconstruct(k, slopes);
  for (const unsigned int face : {2 * k, 2 * k + 1})
    if (group.subcells.is_on_boundary(face))
      apply_boundary(group, face);
  return locator.on_low_faces(
      group.subcells.part({0, 0, 0}, with(subcells.extent, k, subcells.side + 1)), k, instant);
}

void SubcellOperator::euler_step(const SubcellGroup &group, const double *records,
                                 const double time, const double step_size, const Slopes slopes)
{
  instant[0] = time;
  load_physical(group, records);
  values = start;
  std::fill(ledger.begin(), ledger.end(), Vec(0.0));
  const double share = 1.0 / static_cast<double>(subcells.count);
  if (problem.has_source())
  {
    std::fill(neighbor.begin(), neighbor.end(), Vec(0.0));
    problem.add_source(locator.in_cells(group.subcells, instant), start.data(), step_size,
                       neighbor.data(), scratch.data());
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      values[i] += neighbor[i];
      ledger[2 * problem.dim * m + i / subcells.count] += share * neighbor[i];
    }
  }

  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    const Points points = find_face_states(group, records, k, slopes);
    problem.numerical_flux(k, points, face_states[0].data(), face_states[1].data(), flux.data());
    guard.damp_fluxes(k, points, face_states[0].data(), face_states[1].data(), flux.data());

    const Lines lines(side, k);
    const std::size_t step = lines.stride;
    const double courant = step_size / subcells.fine_box.cell_size(k);
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t line = c * n_lines; line < (c + 1) * n_lines; ++line)
      {
        const Vec *const faces = &flux[lines.start(line, side + 1)];
        Vec *const cells = &values[lines.start(line, side)];
        for (std::size_t i = 0; i < side; ++i)
          cells[i * step] += courant * (faces[i * step] - faces[(i + 1) * step]);
        ledger[2 * k * m + c] += courant * share * faces[0];
        ledger[(2 * k + 1) * m + c] += courant * share * faces[side * step];
      }
  }
}

double SubcellOperator::wave_rate(const SubcellGroup &group, const double *records,
                                  const double time, const double later)
{
  load(group.slots, records, start);
  physical = start;
  if (!all(is_admissible(problem, subcells.count, physical.data())))
    return HUGE_VAL;

  Vec rate(0.0);
  const auto include = [&](const Points &points, const Vec *states)
  {
    Vec sum(0.0);
    for (unsigned int k = 0; k < problem.dim; ++k)
    {
      problem.wave_speeds(k, points, states, scratch.data(), &scratch[points.count]);
      sum += largest_magnitude(scratch.data(), 2 * points.count) / subcells.fine_box.cell_size(k);
    }
    rate = max(rate, sum);
  };
  for (const double moment : {time, later})
  {
    instant[0] = moment;
    if (moment == time || problem.coefficients.depends_on_time)
      include(locator.in_cells(group.subcells, instant), start.data());
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (group.subcells.is_on_boundary(face) && problem.is_prescribed(face))
      {
        const Points points = locator.on_face(group.subcells, face, instant);
        problem.state_beyond(face, points, nullptr, nullptr, neighbor.data());
        include(points, neighbor.data());
      }
  }

  instant[0] = time;
  Vec in_fans(0.0);
  for (unsigned int k = 0; k < problem.dim && problem.has_hidden_speeds; ++k)
  {
    const Points points = find_face_states(group, records, k, Slopes::none);
    problem.fan_speeds(k, points, face_states[0].data(), face_states[1].data(), scratch.data(),
                       &scratch[points.count]);
    in_fans += largest_magnitude(scratch.data(), 2 * points.count) / subcells.fine_box.cell_size(k);
  }
  return largest_lane(max(rate, in_fans));
}

void SubcellOperator::find_extremes(const SubcellGroup &group, const double *records)
{
  load_physical(group, records);
  std::fill_n(extremes.begin(), m, Vec(HUGE_VAL));
  std::fill_n(extremes.begin() + m, m, Vec(-HUGE_VAL));
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    pad(group, records, k);
    const Lines lines(side, k);
    for (std::size_t line = 0; line < m * n_lines; ++line)
      for (std::size_t i = 1; i < side + 3; ++i)
      {
        const Vec value = padded[lines.start(line, side + 4) + i * lines.stride];
        extremes[line / n_lines] = min(extremes[line / n_lines], value);
        extremes[m + line / n_lines] = max(extremes[m + line / n_lines], value);
      }
  }
}
} // namespace ridg::internal
