#include <ridg/limiter/subcell_inspection.h>

#include <ridg/limiter/admissibility.h>

namespace ridg::internal
{
void SubcellInspection::inspect(SubcellGroups &groups, SubcellGroups::Level &level,
                                const std::size_t g, const double time, const double later)
{
  SubcellGroup &group = groups.list[g];
  const Vec *const record = groups.record(level, g);
  Vec *const values = work.physical.data();
  work.load_walls(groups, g);
  copy_vectors(record, work.physical.size(), values);
  group.has_failed = !is_admissible(problem, count, values);
  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    work.read_layer(values, face, groups.on_face(level.borders, g, face));

  Vec rate(0.0);
  Coordinates per_size{};
  for (unsigned int k = 0; k < problem.dim; ++k)
    per_size[k] = 1 / subcells.fine_box.cell_size(k);
  const auto include = [&](const Points &points, const Vec *given, const Mask &lanes)
  {
    rate = select(
        lanes,
        max(rate, problem.law().crossing_rate(points, given, per_size, work.scratch[0].data())),
        rate);
  };
  for (const double moment : {time, later})
  {
    work.instant[0] = moment;
    if (moment == time || problem.coefficients.depends_on_time)
      include(work.locator.in_cells(group.subcells, work.instant), record, all_lanes());
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
      if (any(group.faces[face].is_boundary) && problem.has_inflow(face))
      {
        const Points points = work.openings(group, face);
        problem.inflow_state(face, points, work.scratch[2].data());
        work.read_layer(record, face, work.scratch[1].data());
        work.close(groups, face, work.scratch[1].data(), work.scratch[2].data());
        include(points, work.scratch[2].data(), group.faces[face].is_boundary);
      }
  }
  group.wave_rate = largest_lane(rate);
}

void SubcellInspection::include_fans(SubcellGroups &groups, const std::size_t g, const double time)
{
  assert(m == 1 && "a scalar's physical variable is the conserved one");
  SubcellGroup &group = groups.list[g];
  work.instant[0] = time;
  work.load_walls(groups, g);
  work.load_physical(groups.record(groups.now, g));
  Vec rate(0.0);
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    work.pad(groups, g, k);
    const Sheets sheets(subcells, k);
    const std::size_t size = (side + 1) * sheets.width;
    for (const unsigned int end : {0, 1})
    {
      Vec *const sides = work.scratch[1 + end].data();
      Vec *const outside = work.scratch[0].data();
      for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
        copy_vectors(&work.padded[sheet * (size + sheets.width) + end * sheets.width], size,
                     sides + sheet * size);
      groups.read_beyond(groups.now.borders, g, 2 * k + end, outside);
      work.apply_conditions(groups, g, 2 * k + end,
                            groups.on_face(groups.now.borders, g, 2 * k + end), outside);
      sheets.for_layer(end * side, side + 1,
                       [=](const std::size_t i, const std::size_t j) { sides[j] = outside[i]; });
    }
    const Points points = work.locator.on_low_faces(
        group.subcells.part({0, 0, 0}, with(subcells.extent, k, subcells.side + 1)), k,
        work.instant);
    problem.fan_speeds(k, points, work.scratch[1].data(), work.scratch[2].data(),
                       work.scratch[0].data(), &work.scratch[0][points.count]);
    rate += largest_magnitude(work.scratch[0].data(), 2 * points.count) /
            subcells.fine_box.cell_size(k);
  }
  group.wave_rate = std::max(group.wave_rate, largest_lane(rate));
}

const Vec *SubcellInspection::find_extremes(SubcellGroups &groups, const std::size_t g)
{
  Vec *const extremes = work.scratch[1].data();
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
  work.load_physical(groups.record(groups.now, g));
  include(work.physical.data(), count);
  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
  {
    groups.read_beyond(groups.now.borders, g, face, work.scratch[0].data());
    include(work.scratch[0].data(), subcells.n_lines);
  }
  return extremes;
}
} // namespace ridg::internal
