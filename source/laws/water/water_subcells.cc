#include <ridg/laws/water/water_subcells.h>
#include <ridg/limiter/limited_slope.h>

namespace ridg::internal
{
namespace
{
/// A neighbour with less than this share of a subcell's depth is a sheet, whose velocity says
/// nothing of the deep water.
constexpr double sheet_share = 0.01;

/// Finds the Sheets along k in the workspace. Depth is the first variable, and the surface the
/// last.
struct WaterSheets
{
  WaterSheets(SubcellWorkspace &work, const unsigned int k)
      : step(Sheets(work.subcells, k).width), size(work.side * step),
        n_sheets(Sheets(work.subcells, k).count / work.m), surface(work.m - 1), work(work), k(k)
  {
  }

  /// The means, from a layer of padding on.
  const Vec *padded(const std::size_t variable, const std::size_t sheet) const
  {
    return &work.padded[(variable * n_sheets + sheet) * (size + 2 * step)];
  }
  /// The values on the low (0) or high (1) face of each subcell.
  Vec *on_faces(const unsigned int end, const std::size_t variable, const std::size_t sheet) const
  {
    return &work.states[k][end][(variable * n_sheets + sheet) * size];
  }
  /// Takes a variable's slope from subcell i, in some lanes.
  void flatten(const std::size_t variable, const std::size_t sheet, const std::size_t i,
               const Mask &lanes) const
  {
    for (const unsigned int end : {0, 1})
    {
      Vec &value = on_faces(end, variable, sheet)[i];
      value = select(lanes, padded(variable, sheet)[step + i], value);
    }
  }

  std::size_t step; ///< from a subcell to the next along k
  std::size_t size;
  std::size_t n_sheets; ///< per variable
  std::size_t surface;
  SubcellWorkspace &work;
  unsigned int k;
};
} // namespace

WaterSubcells::WaterSubcells(const WaterForm &form, SubcellWorkspace &work)
    : form(form), work(work), subcells(work.subcells), count(subcells.count),
      forces(form.dim * count), roughness(count)
{
}

/// Where a cell has no neighbour, the water beyond keeps its depth and the bed its slope. A sheet
/// of water would otherwise find the last subcell level. The limited slope of a lake stays zero.
void WaterSubcells::continue_bed(const SubcellGroup::Face &face, const unsigned int k,
                                 const unsigned int end)
{
  Mask is_open = all_lanes();
  for (const SubcellGroup::Piece &piece : face.pieces)
    is_open = is_open & !piece.lanes;
  if (none(is_open))
    return;
  const std::size_t m = work.m;
  const std::size_t side = work.side;
  std::vector<Vec> &padded = work.padded;
  Sheets sheets(subcells, k);
  sheets.count /= m;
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

void WaterSubcells::extend(const SubcellGroup &group, const unsigned int k)
{
  if (form.bed)
    for (const unsigned int end : {0, 1})
      continue_bed(group.faces[2 * k + end], k, end);
}

/// Where a slope bends, steep reconstructions of the bed cross at a face, and the ledge would trap
/// a sheet of water. So the surface of water that is thin against its rise takes the minmod slope.
/// So does that beside a bank, whose height would pass for a steep surface and feed the waves.
void WaterSubcells::smooth_thin_sheets(const unsigned int k, const Vec &reach)
{
  const WaterSheets sheets(work, k);
  const std::size_t step = sheets.step;
  for (std::size_t sheet = 0; sheet < sheets.n_sheets; ++sheet)
  {
    const Vec *const depth = sheets.padded(0, sheet) + step;
    const Vec *const surface = sheets.padded(sheets.surface, sheet);
    Vec *const low = sheets.on_faces(0, sheets.surface, sheet);
    Vec *const high = sheets.on_faces(1, sheets.surface, sheet);
    for (std::size_t i = 0; i < sheets.size; ++i)
    {
      const Vec centre = surface[i + step];
      const Vec rise = 0.5 * (surface[i + 2 * step] - surface[i]);
      const Mask is_beside_bank = min((depth - step)[i], depth[i + step]) < sheet_share * depth[i];
      const Vec steepness =
          select(is_beside_bank, Vec(1.0),
                 select(depth[i] < abs(rise), 1.0 + depth[i] / abs(rise), Vec(2.0)));
      const Vec half = reach * limited_slope(centre - surface[i], surface[i + 2 * step] - centre,
                                             rise, steepness);
      low[i] = centre - half;
      high[i] = centre + half;
      if (none(is_beside_bank))
        continue;

      // Beside a cliff, even those slopes would. On a beach, the last subcell has less than half
      // the depth of the one before.
      const Mask is_beside_cliff =
          is_beside_bank & (max((depth - step)[i], depth[i + step]) < 2.0 * depth[i]) &
          (select(depth[i + step] < (depth - step)[i], surface[i + 2 * step], surface[i]) > centre);
      for (std::size_t c = 0; c < work.m; ++c)
        sheets.flatten(c, sheet, i, is_beside_cliff);
    }
  }
}

/// The slopes of surface and depth imply one of the bed. Beside a step that can rise above both
/// subcells' beds, and act as a weir. Whichever slope causes the excess gives it up.
void WaterSubcells::remove_ledges(const unsigned int k)
{
  const WaterSheets sheets(work, k);
  const std::size_t step = sheets.step;
  for (std::size_t sheet = 0; sheet < sheets.n_sheets; ++sheet)
  {
    const Vec *const depth = sheets.padded(0, sheet);
    const Vec *const surface = sheets.padded(sheets.surface, sheet);
    Vec *const low = sheets.on_faces(0, 0, sheet);
    Vec *const high = sheets.on_faces(1, 0, sheet);
    Vec *const low_level = sheets.on_faces(0, sheets.surface, sheet);
    Vec *const high_level = sheets.on_faces(1, sheets.surface, sheet);
    for (std::size_t i = 0; i < sheets.size; ++i)
    {
      const Vec bed = surface[i + step] - depth[i + step];
      const Vec of_level = high_level[i] - surface[i + step];
      const Vec implied = of_level - (high[i] - depth[i + step]);
      const Vec excess =
          implied - limited_slope(bed - (surface[i] - depth[i]),
                                  (surface[i + 2 * step] - depth[i + 2 * step]) - bed, implied,
                                  Vec(1.0));
      const Vec from_level = limited_slope(excess, of_level, excess, Vec(1.0));
      // Rounding must not make a depth negative.
      const Vec from_depth = min(max(excess - from_level, -high[i]), low[i]);
      low_level[i] += from_level;
      high_level[i] -= from_level;
      low[i] -= from_depth;
      high[i] += from_depth;
    }
  }
}

/// Deep water takes no velocity slope from a sheet beside it, or from the faster water on a ledge
/// of half its depth. Either would stir up a lake at rest.
void WaterSubcells::calm_beside_sheets(const unsigned int k)
{
  const WaterSheets sheets(work, k);
  const std::size_t step = sheets.step;
  for (std::size_t sheet = 0; sheet < sheets.n_sheets; ++sheet)
  {
    const Vec *const depth = sheets.padded(0, sheet);
    const Vec *const surface = sheets.padded(sheets.surface, sheet);
    for (std::size_t i = 0; i < sheets.size; ++i)
    {
      const Vec own = depth[i + step];
      const auto is_sheet = [&](const std::size_t j)
      {
        return (depth[j] > Vec(0.0)) & ((depth[j] < sheet_share * own) |
                                        (surface[j] - depth[j] > surface[i + step] - 0.5 * own));
      };
      const Mask is_beside_sheet = is_sheet(i) | is_sheet(i + 2 * step);
      if (none(is_beside_sheet))
        continue;
      for (std::size_t c = 1; c <= form.dim; ++c)
        sheets.flatten(c, sheet, i, is_beside_sheet);
    }
  }
}

void WaterSubcells::adjust_slopes(const unsigned int k, const Vec &reach)
{
  if (!form.bed)
    return;
  smooth_thin_sheets(k, reach);
  remove_ledges(k);
  calm_beside_sheets(k);
}

/// h_t = -u . grad h - h div u and u_t = -u . grad u - g grad(surface) - friction, with the slopes
/// as gradients.
void WaterSubcells::predict(const SubcellGroup &group, const double duration)
{
  const Vec *const physical = work.physical.data();
  SubcellWorkspace::FaceStates &states = work.states;
  if (form.manning)
    form.roughness(work.centres(group), roughness.data());
  const auto run = [&](const auto fixed_dim)
  {
    constexpr unsigned int dim = fixed_dim;
    const std::size_t n = count;
    const std::size_t surface = form.bed ? (dim + 1) * n : 0;
    const std::array<Vec, 2> courant{Vec(duration / subcells.fine_box.cell_size(0)),
                                     Vec(duration / subcells.fine_box.cell_size(1))};
    for (std::size_t i = 0; i < n; ++i)
    {
      std::array<Vec, dim + 1> change;
      std::array<Vec, dim> rises;
      change.fill(Vec(0.0));
      for (unsigned int k = 0; k < dim; ++k)
      {
        const auto rise = [&](const std::size_t first)
        { return states[k][1][first + i] - states[k][0][first + i]; };
        for (unsigned int c = 0; c <= dim; ++c)
          change[c] -= courant[k] * physical[(1 + k) * n + i] * rise(c * n);
        rises[k] = form.gravity * rise(surface);
        change[0] -= courant[k] * physical[i] * rise((1 + k) * n);
        change[1 + k] -= courant[k] * rises[k];
      }
      if (form.manning)
      {
        Vec square(0.0);
        for (unsigned int c = 1; c <= dim; ++c)
          square += (physical[c * n + i] + change[c]) * (physical[c * n + i] + change[c]);
        const Vec loss =
            1.0 - WaterForm::share_after(WaterForm::drag(roughness[i], physical[i], sqrt(square)),
                                         duration);
        for (unsigned int c = 1; c <= dim; ++c)
          change[c] -= loss * (physical[c * n + i] + change[c]);
      }

      for (unsigned int k = 0; k < dim; ++k)
      {
        for (std::vector<Vec> &face : states[k])
        {
          const Vec gain = max(change[0], -face[i]);
          face[i] += gain;
          if (surface > 0)
            face[surface + i] += gain;
          for (unsigned int c = 1; c <= dim; ++c)
            face[c * n + i] += change[c];
        }
        forces[k * n + i] = 0.5 * (states[k][0][i] + states[k][1][i]) * rises[k];
      }
    }
  };
  form.dim == 1 ? run(std::integral_constant<unsigned int, 1>())
                : run(std::integral_constant<unsigned int, 2>());
}

void WaterSubcells::add_forces(const unsigned int k, const double courant, Vec *flux,
                               Vec *record) const
{
  const std::size_t width = power(subcells.side, k);
  const std::size_t size = (subcells.side - 1) * width;
  Vec *const discharge = record + (1 + k) * count;
  Vec *jump = flux + (form.dim + 1) * (count - subcells.n_lines);
  for (std::size_t first = 0; first < count; first += size + width)
    for (std::size_t i = first; i < first + size; ++i)
    {
      const Vec push = courant * std::exchange(*jump++, Vec(0.0));
      discharge[i] -= push;
      discharge[i + width] -= push;
    }
  for (std::size_t i = 0; i < count; ++i)
    discharge[i] -= courant * work.weights.of(i) * forces[k * count + i];
}

/// Sinks take what is there. Infiltration takes the momentum along, and so does any sink from
/// water so thin that it would otherwise race.
void WaterSubcells::drain(SubcellGroups &groups, const std::size_t g, const SubStep &step)
{
  Vec *const record = groups.record(groups.next, g);
  Vec *const soaking = work.scratch[0].data();
  if (form.infiltration)
    form.infiltration(count, work.centres(groups.list[g]).position(), soaking);
  Vec total(0.0);
  for (std::size_t i = 0; i < count; ++i)
  {
    const Vec taken = min(groups.demands[g * count + i], max(record[i], Vec(0.0)));
    const Vec per_depth = select(record[i] > Vec(WaterForm::shallowest), 1.0 / record[i], Vec(0.0));
    // It sets in fully where a sub-step takes a hundredth of the depth.
    Vec lost = taken * per_depth * min(100.0 * taken * per_depth, Vec(1.0));
    if (form.infiltration)
      lost = max(lost, min(step.size * soaking[i] * per_depth, Vec(1.0)));
    record[i] -= taken;
    total += work.weights.of(i) * taken;
    for (std::size_t c = 1; c <= form.dim; ++c)
      record[c * count + i] *= 1.0 - lost;
  }
  groups.transfers(groups.next, g)[groups.transfer_size - work.m] -=
      total / static_cast<double>(count);
}

void WaterSubcells::finish(SubcellGroups &groups, const std::size_t g, const SubStep &step)
{
  Vec *const record = groups.record(groups.next, g);
  if (work.problem.has_source())
    drain(groups, g, step);
  if (form.manning)
    form.roughness(work.centres(groups.list[g]), roughness.data());
  // While nothing else is wet, the cell itself sets the scale.
  const Vec thin = max(Vec(std::max(step.negligible, WaterForm::shallowest)),
                       form.dry_depth ? Vec(0.0) : form.film(1) * largest_magnitude(record, count));
  const Vec per_thin = 1.0 / thin;
  for (std::size_t i = 0; i < count; ++i)
  {
    // Only rounding is cleared, and traces that would slow the arithmetic. A depth that is truly
    // negative fails the sub-step.
    const Vec depth = record[i] =
        select((record[i] > -1e-6 * thin) & (record[i] < 1e-17 * thin), Vec(0.0), record[i]);
    // The discharge fades between the film and half of it, since a sudden stop would ring.
    Vec share = min(max(2.0 * depth * per_thin - 1.0, Vec(0.0)), Vec(1.0));
    if (form.manning)
    {
      Vec square(0.0);
      for (std::size_t c = 1; c <= form.dim; ++c)
        square += record[c * count + i] * record[c * count + i];
      share *= WaterForm::share_after(WaterForm::drag(roughness[i], depth, sqrt(square) / depth),
                                      step.size);
    }
    for (std::size_t c = 1; c <= form.dim; ++c)
      record[c * count + i] *= share;
  }
}
} // namespace ridg::internal
