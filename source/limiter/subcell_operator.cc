#include <ridg/limiter/subcell_operator.h>

#include <ridg/limiter/subcell_sheets.h>

#include <numeric>

namespace ridg::internal
{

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

} // namespace ridg::internal
