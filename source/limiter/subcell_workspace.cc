#include <ridg/limiter/subcell_workspace.h>

#include <ridg/limiter/limited_slope.h>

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
  ties = factors != nullptr ? &groups.walls.ties[g] : nullptr;
}

void SubcellWorkspace::shift_to_openings(const unsigned int along, Vec *row)
{
  const unsigned int k = layers.normal;
  shifts.assign(volume(layers.extent), Vec(0.0));
  for (const auto &[place, face, source, port] : ties->ports)
  {
    Index within = unflatten(place / n_lanes, subcells.extent);
    within[k] += static_cast<int>(face % 2) - layers.first;
    if (face / 2 == k && is_within(within, layers.extent))
      as_doubles(&shifts[flatten(within, layers.extent)])[place % n_lanes] =
          port->opening[along] * subcells.fine_box.cell_size(along);
  }
  std::transform(shifts.begin(), shifts.end(), row, row, std::plus<>());
}

Points SubcellWorkspace::openings(const SubcellGroup &group, const unsigned int k, const int first,
                                  const int n_layers)
{
  layers = {k, first, with(subcells.extent, k, n_layers)};
  const Points centres = locator.on_low_faces(
      group.subcells.part(with({0, 0, 0}, k, first), layers.extent), k, instant);
  if (ties == nullptr)
    return centres;
  shifter = [this](const unsigned int along, Vec *row) { shift_to_openings(along, row); };
  return locator.moved(shifter);
}

void SubcellWorkspace::close(const SubcellGroups &groups, const unsigned int face,
                             const Vec *inside, Vec *beyond) const
{
  if (factors == nullptr)
    return;
  const Vec *const apertures = factors + groups.walls.walls->geometry->first_face_aperture(face);
  for (std::size_t i = 0; i < m * subcells.n_lines; ++i)
    beyond[i] = select(apertures[i % subcells.n_lines] > Vec(0.0), beyond[i], inside[i]);
}

void SubcellWorkspace::load_physical(const Vec *record)
{
  copy_vectors(record, physical.size(), physical.data());
  problem.to_physical(count, physical.data());
}

void SubcellWorkspace::read_layer(const Vec *record, const unsigned int face, Vec *layer) const
{
  Sheets(subcells, face / 2)
      .for_layer(face % 2 * (side - 1), side,
                 [=](const std::size_t i, const std::size_t j) { layer[i] = record[j]; });
}

/// Walls keep smooth flow on subcells for good. Without slopes where those end, an inlet would send
/// out a wave, and an atmosphere would sag.
void SubcellWorkspace::extrapolate(const SubcellGroup &group, const unsigned int face,
                                   Vec *beyond) const
{
  // An open face continues the state inside, and would so feed the slope back.
  Mask is_given = problem.condition(face).has(is_open) ? group.faces[face].is_boundary : no_lanes();
  for (const SubcellGroup::Piece &piece : group.faces[face].pieces)
    is_given = is_given | piece.lanes;
  if (all(is_given))
    return;
  const Sheets sheets(subcells, face / 2);
  const auto &positive = problem.positive_components;
  const auto inwards = static_cast<std::ptrdiff_t>(sheets.width) * (face % 2 == 0 ? 1 : -1);
  sheets.for_layer(face % 2 * (side - 1), side,
                   [&](const std::size_t i, const std::size_t j)
                   {
                     const Vec *const own = &physical[j];
                     const Vec rise = own[0] - own[inwards];
                     Vec next = own[0] + limited_slope(rise, own[inwards] - own[2 * inwards], rise,
                                                       Vec(1.0));
                     if (std::count(positive.begin(), positive.end(), i / subcells.n_lines) > 0)
                       next = max(next, 0.5 * own[0]);
                     beyond[i] = select(is_given, beyond[i], next);
                   });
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
    if (groups.walls.walls != nullptr && m > 1 && !problem.allows_vacuum)
      extrapolate(groups.list[g], 2 * k + end, beyond);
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
    problem.state_beyond(face, openings(group, face), {inside, inside, change}, beyond);
    close(groups, face, inside, beyond);
    take(lanes);
    if (m == 1 && problem.has_inflow(face))
      for (std::size_t i = 0; i < size; ++i)
        entered = {std::min(entered[0], -largest_lane(select(lanes, -beyond[i], Vec(-HUGE_VAL)))),
                   std::max(entered[1], largest_lane(select(lanes, beyond[i], Vec(-HUGE_VAL))))};
  }
}
} // namespace ridg::internal
