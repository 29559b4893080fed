#include <ridg/limiter/subcell_operator.h>
#include <ridg/limiter/subcell_sheets.h>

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

} // namespace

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

/// Where a slope bends, steep reconstructions of the bed cross at a face, and the ledge would trap
/// a sheet of water. So the surface of water that is thin against its rise takes the minmod slope.
/// Deep water takes no velocity slope from a sheet beside it, which would stir up a lake at rest.
void SubcellOperator::smooth_thin_sheets(const unsigned int k, const Vec &reach)
{
  const Sheets sheets(subcells, k);
  const std::size_t step = sheets.width;
  const std::size_t size = side * step;
  for (std::size_t sheet = 0, n_sheets = sheets.count / m; sheet < n_sheets; ++sheet)
  {
    const std::size_t of_surface = sheets.count - n_sheets + sheet;
    const Vec *const depth = &padded[sheet * (size + 2 * step) + step];
    const Vec *const surface = &padded[of_surface * (size + 2 * step)];
    for (std::size_t i = 0; i < size; ++i)
    {
      const Vec centre = surface[i + step];
      const Vec rise = 0.5 * (surface[i + 2 * step] - surface[i]);
      const Vec steepness = select(depth[i] < abs(rise), 1.0 + depth[i] / abs(rise), Vec(2.0));
      const Vec half = reach * limited_slope(centre - surface[i], surface[i + 2 * step] - centre,
                                             rise, steepness);
      states[k][0][of_surface * size + i] = centre - half;
      states[k][1][of_surface * size + i] = centre + half;

      const Vec thinnest = min(*(depth + i - step), depth[i + step]);
      const Mask is_beside_sheet = (thinnest > Vec(0.0)) & (thinnest < 0.01 * depth[i]);
      for (std::size_t of_velocity = sheet + n_sheets;
           of_velocity < of_surface && any(is_beside_sheet); of_velocity += n_sheets)
        for (auto &on_face : states[k])
          on_face[of_velocity * size + i] =
              select(is_beside_sheet, padded[of_velocity * (size + 2 * step) + step + i],
                     on_face[of_velocity * size + i]);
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
  if (problem.has_bed)
    smooth_thin_sheets(k, reach);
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
} // namespace ridg::internal
