#include <ridg/limiter/subcell_operator.h>
#include <ridg/limiter/subcell_sheets.h>

namespace ridg::internal
{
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
