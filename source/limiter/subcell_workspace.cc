#include <ridg/limiter/subcell_workspace.h>

namespace ridg::internal
{
SubcellWorkspace::SubcellWorkspace(const Subcells &subcells, const Problem &problem)
    : subcells(subcells), problem(problem), m(problem.n_components()), side(subcells.side),
      count(subcells.count), locator(subcells.fine_box, problem, {0.5}), instant(1),
      physical(subcells.record_size), padded(m * subcells.n_lines * (side + 2)), weights{count}
{
  for (unsigned int k = 0; k < problem.dim; ++k)
    states[k].fill(physical);
  scratch.fill(std::vector<Vec>(2 * (m + 2) * padded.size() / m));
}

void SubcellWorkspace::load_walls(const SubcellGroups &groups, const std::size_t g)
{
  weights.values = factors = groups.walls.factors(g);
}

void SubcellWorkspace::load_physical(const Vec *record)
{
  copy_vectors(record, physical.size(), physical.data());
  problem.to_physical(count, physical.data());
}

void SubcellWorkspace::pad(SubcellGroups &groups, const std::size_t g, const unsigned int k)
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
  }
}

void SubcellWorkspace::apply_conditions(SubcellGroups &groups, const std::size_t g,
                                        const unsigned int face, const Vec *inside, Vec *outside)
{
  const SubcellGroup &group = groups.list[g];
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
    Vec *const change = beyond + size;
    if (problem.condition(face).has(is_open))
    {
      const Sheets sheets(subcells, face / 2);
      const Vec *const record = groups.record(groups.now, g);
      const std::size_t across = (side - 1) * sheets.width;
      sheets.for_layer(0, side,
                       [=](const std::size_t i, const std::size_t j)
                       { change[i] = record[j] - record[j + across]; });
    }
    problem.state_beyond(face, locator.on_face(group.subcells, face, instant),
                         {inside, inside, change}, beyond);
    take(lanes);
    if (m == 1 && problem.has_inflow(face))
      for (std::size_t i = 0; i < size; ++i)
        entered = {std::min(entered[0], -largest_lane(select(lanes, -beyond[i], Vec(-HUGE_VAL)))),
                   std::max(entered[1], largest_lane(select(lanes, beyond[i], Vec(-HUGE_VAL))))};
  }
}
} // namespace ridg::internal
