#include <ridg/limiter/subcell_operator.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{

namespace
{
std::shared_ptr<SubcellRules> subcell_rules_of(SubcellWorkspace &work)
{
  const std::shared_ptr<SubcellRules> own = work.problem.parts->subcell_rules(work);
  return own ? own : std::make_shared<SubcellRules>();
}

/// Each of the m variables has `size` values. What a solid gives may not even be finite.
void scale_by(const Vec *factors, const std::size_t size, const std::size_t m, const Vec *values,
              Vec *result)
{
  for (std::size_t first = 0; first < m * size; first += size)
    for (std::size_t i = 0; i < size; ++i)
      result[first + i] = select(factors[i] > Vec(0.0), factors[i] * values[first + i], Vec(0.0));
}
} // namespace

SubcellOperator::SubcellOperator(const Subcells &subcells, const Problem &problem)
    : work(subcells, problem), inspection(work), rules(subcell_rules_of(work)), walls(work),
      subcells(subcells), problem(problem), m(work.m), side(work.side), count(work.count),
      guard(subcells, problem), faces(work, *rules)
{
  dampings.fill(std::vector<Vec>(side + 1));
}

void SubcellOperator::add_source(SubcellGroups &groups, const std::size_t g, const SubStep &step)
{
  Vec *const middle = work.scratch[0].data();
  Vec *const added = work.scratch[1].data();
  std::transform(faces.change.begin(), faces.change.end(), groups.record(groups.now, g), middle,
                 std::plus<>());
  // A sink that asks whether there is anything must still find some.
  if (problem.allows_vacuum)
    for (std::size_t i = 0; i < count; ++i)
      middle[i] = max(middle[i] - faces.loss[i], 0.5 * middle[i]);
  std::fill_n(added, faces.change.size(), Vec(0.0));
  problem.add_source(work.locator.in_cells(groups.list[g].subcells, work.instant), middle,
                     step.size, added, work.scratch[2].data());
  if (problem.allows_vacuum)
    for (std::size_t i = 0; i < count; ++i)
      added[i] += groups.demands[g * count + i] =
          select(work.weights.of(i) > Vec(0.0), max(-added[i], Vec(0.0)), Vec(0.0));
  if (work.factors != nullptr)
    scale_by(work.weights.values, count, m, added, added);
  Vec *const record = groups.record(groups.next, g);
  std::transform(record, record + faces.change.size(), added, record, std::plus<>());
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
  const Vec *const shift = faces.change.data();
  Vec *const low = work.scratch[0].data();
  Vec *const high = work.scratch[1].data();
  Vec *const flux = work.scratch[2].data();
  for (const unsigned int end : {0, 1})
  {
    const Vec *const from = work.states[k][end].data();
    Vec *const outer = groups.on_face(groups.face_states, g, 2 * k + end);
    Vec *const inner = end == 0 ? high : low;
    sheets.for_layer(end * (side - 1), side,
                     [=](const std::size_t i, const std::size_t j)
                     { outer[i] = from[j] + shift[j]; });
    for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
      for (std::size_t i = 0, j = sheet * (size + width) + (1 - end) * width; i < size; ++i, ++j)
        inner[sheet * size + i] = from[j] + shift[j];
  }

  const Points points = work.openings(groups.list[g], k, 1, subcells.side - 1);
  guard.find_fluxes(k, points, &dampings[k][1], side - 1, low, high, flux);

  const Vec courant(step.size / subcells.fine_box.cell_size(k));
  Vec *to = groups.record(groups.next, g);
  const Vec *from = k == 0 ? groups.record(groups.now, g) : to;
  if (work.factors != nullptr)
  {
    // Until they are merged, the next records hold amounts.
    const WallGeometry &geometry = *groups.walls.walls->geometry;
    scale_by(work.factors + geometry.first_inner_aperture(k), points.count, m, flux, flux);
    if (k == 0)
      scale_by(work.factors + geometry.first_kept_share(), count, m, std::exchange(from, to), to);
  }
  if (problem.has_datum)
  {
    if (from != to)
      copy_vectors(std::exchange(from, to), subcells.record_size, to);
    rules->add_forces(k, step.size / subcells.fine_box.cell_size(k), flux, to);
  }
  for (const Vec *sheet_flux = flux, *const end = flux + sheets.count * size; sheet_flux < end;
       sheet_flux += size, from += size + width, to += size + width)
  {
    for (std::size_t i = 0; i < width; ++i)
    {
      to[i] = fnma(courant, sheet_flux[i], from[i]);
      to[size + i] = fma(courant, sheet_flux[size - width + i], from[size + i]);
    }
    for (std::size_t i = width; i < size; ++i)
      to[i] = fma(courant, sheet_flux[i - width] - sheet_flux[i], from[i]);
  }
}

void SubcellOperator::advance_interior(SubcellGroups &groups, const std::size_t g,
                                       const SubStep &step)
{
  SubcellGroup &group = groups.list[g];
  const Vec *const record = groups.record(groups.now, g);
  work.instant[0] = step.start;
  work.load_walls(groups, g);
  work.load_physical(record);
  if (work.factors != nullptr)
    walls.show_centres(groups.walls, g);
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    work.pad(groups, g, k);
    rules->extend(group, k);
    guard.inspect(group.subcells, k, work.instant, work.padded.data(), dampings[k].data());
    group.faces[2 * k].damping = dampings[k].front();
    group.faces[2 * k + 1].damping = dampings[k].back();
    faces.reconstruct(
        k, select(group.is_first_order, Vec(0.0), Vec(step.slopes == Slopes::none ? 0 : 0.5)),
        step.slopes == Slopes::central ? 2 : 1, guard.slope_shares());
  }
  if (work.factors != nullptr)
    walls.give_slopes(groups.walls, g);
  faces.predict(group, record, step);
  if (work.factors != nullptr)
    walls.give_ports(groups.walls, g, faces.change.data(), rules->predicts());

  work.instant[0] = step.start + step.size / 2;
  for (unsigned int k = 0; k < problem.dim; ++k)
    cross_interior(groups, g, k, step);
  if (problem.has_source())
    add_source(groups, g, step);
}

void SubcellOperator::advance_faces(SubcellGroups &groups, const std::size_t g, const SubStep &step)
{
  const SubcellGroup &group = groups.list[g];
  Vec *const record = groups.record(groups.next, g);
  Vec *const outside = work.scratch[0].data();
  Vec *const flux = work.scratch[1].data();
  work.instant[0] = step.start + step.size / 2;
  work.load_walls(groups, g);
  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
  {
    const unsigned int k = face / 2;
    const Vec *const inside = groups.on_face(groups.face_states, g, face);
    groups.read_beyond(groups.face_states, g, face, outside);
    work.apply_conditions(groups, g, face, inside, outside);
    const Vec *const low = face % 2 == 0 ? outside : inside;
    const Vec *const high = face % 2 == 0 ? inside : outside;
    const Points points = work.openings(group, face);
    // A discharge is met by the law's own flux.
    const Vec damping =
        problem.has(face, Boundary::discharge)
            ? select(group.faces[face].is_boundary, Vec(0.0), group.faces[face].damping)
            : group.faces[face].damping;
    guard.find_fluxes(k, points, &damping, 1, low, high, flux);
    // A scalar has no image that would stop it.
    if (m == 1)
      for (std::size_t i = 0; i < subcells.n_lines; ++i)
        flux[i] = select(group.faces[face].is_solid, Vec(0.0), flux[i]);
    if (work.factors != nullptr)
      scale_by(work.factors + groups.walls.walls->geometry->first_face_aperture(face),
               subcells.n_lines, m, flux, flux);

    const Vec courant(step.size / subcells.fine_box.cell_size(k));

    if (problem.has_datum)
      problem.law().take_side(k, 1 - face % 2, subcells.n_lines, flux);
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
}

void SubcellOperator::finish(SubcellGroups &groups, const std::size_t g, const SubStep &step)
{
  work.load_walls(groups, g);
  if (work.factors != nullptr)
    walls.hold(groups, g);
  rules->finish(groups, g, step);
  inspection.inspect(groups, groups.next, g, step.start + step.size, step.end_of_step);
}

} // namespace ridg::internal
