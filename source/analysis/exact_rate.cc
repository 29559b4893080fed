#include <ridg/analysis/exact_rate.h>

#include <ridg/mesh/cell_points.h>

namespace ridg::internal
{
ExactRate::ExactRate(const Space &space, const Problem &given, const Field &field,
                     const double time)
    : rates(space.dofs_per_cell()), entries((2 * space.dim() + 1) * space.n_components),
      space(space), problem(given), field(field), time(time), legendre(space.modes.n),
      in_cell(make_rule(-1)), inside(space.n_components * in_cell.places.size()), outside(inside),
      flux(inside), projection(rates), modes(rates), scratch(2 * inside.size())
{
  // At the start, the far state is the state inside.
  problem.far_states = nullptr;
  for (int face = 0; face < static_cast<int>(2 * space.dim()); ++face)
    on_faces.push_back(make_rule(face));
}

ExactRate::Rule ExactRate::make_rule(const int face) const
{
  const GaussRule line(space.modes.n + 2);
  const Index extent = cube(space.dim(), line.points.size());
  Rule rule;
  for_each_index(face < 0 ? extent : with(extent, face / 2, 1),
                 [&](const Index &point)
                 {
                   Coordinates &place = rule.places.emplace_back();
                   double &weight = rule.weights.emplace_back(1);
                   for (int k = 0; k < static_cast<int>(space.dim()); ++k)
                   {
                     const bool is_normal = face >= 0 && k == face / 2;
                     place[k] = is_normal ? face % 2 : line.points[point[k]];
                     weight *= is_normal ? 1 : line.weights[point[k]];
                   }
                 });
  rule.values = space.modes.values_at(rule.places);
  return rule;
}

void ExactRate::sample(const Points &points, Vec *values) const
{
  field(points.count, points.position(), values);
  problem.to_conserved(points.count, values);
}

void ExactRate::integrate(const Rule &rule, const Vec *values, const double factor,
                          Vec *result) const
{
  const std::size_t count = rule.places.size();
  for (std::size_t c = 0; c < space.n_components; ++c)
    for (std::size_t mode = 0; mode < space.modes.size(); ++mode, ++result)
      for (std::size_t i = 0; i < count; ++i)
        *result += factor * rule.weights[i] * rule.values(i, mode) * values[c * count + i];
}

void ExactRate::measure_field(const Points &points)
{
  const std::size_t n_modes = space.modes.size();
  std::fill(modes.begin(), modes.end(), Vec(0.0));
  integrate(in_cell, inside.data(), 1, modes.data());
  const PointState means = state_at(space.n_components, modes.data(), n_modes);
  sizes = natural_sizes(problem, points.part(0, 1), means);
  variation = misfit = wave_rate = 0.0;
  for (std::size_t c = 0; c < space.n_components; ++c)
  {
    sizes[c] = select(sizes[c] > Vec(0.0), sizes[c], Vec(HUGE_VAL));
    variation = max(variation, largest_magnitude(&modes[c * n_modes] + 1, n_modes - 1) / sizes[c]);
  }
  projection = modes;
  compare(in_cell, inside.data());
  for (unsigned int k = 0; k < space.dim(); ++k)
  {
    problem.wave_speeds(k, points.part(0, 1), means.data(), &scratch[0], &scratch[1]);
    wave_rate = max(wave_rate, largest_magnitude(scratch.data(), 2) / space.box().cell_size(k));
  }
}

void ExactRate::compare(const Rule &rule, const Vec *values)
{
  const std::size_t n_modes = space.modes.size();
  for (std::size_t c = 0; c < space.n_components; ++c)
    for (std::size_t i = 0; i < rule.places.size(); ++i)
    {
      Vec error = *values++;
      for (std::size_t mode = 0; mode < n_modes; ++mode)
        error -= rule.values(i, mode) * projection[c * n_modes + mode];
      misfit = max(misfit, abs(error) / sizes[c]);
    }
}

void ExactRate::add_volume_terms(const Points &points)
{
  const std::size_t n_modes = space.modes.size();
  if (problem.has_source())
  {
    std::fill(flux.begin(), flux.end(), Vec(0.0));
    problem.add_source(points, inside.data(), 1, flux.data(), scratch.data());
    integrate(in_cell, flux.data(), 1, rates.data());
  }
  for (std::size_t c = 0; c < space.n_components; ++c)
    entries[2 * space.dim() * space.n_components + c] = rates[c * n_modes];

  for (unsigned int k = 0; k < space.dim(); ++k)
  {
    problem.flux(k, points, inside.data(), flux.data());
    std::fill(modes.begin(), modes.end(), Vec(0.0));
    integrate(in_cell, flux.data(), 1 / space.box().cell_size(k), modes.data());
    for (std::size_t i = 0; i < rates.size(); ++i)
    {
      const Index &mode = space.modes.list[i % n_modes];
      for (int lower = 0; lower < mode[k]; ++lower)
        rates[i] += legendre.gradient(mode[k], lower) *
                    modes[i - i % n_modes + space.modes.find(with(mode, k, lower))];
    }
  }
}

void ExactRate::add_face(const CellGroup &group, const unsigned int face)
{
  const Mesh &mesh = *space.mesh;
  const Rule &rule = on_faces[face];
  PerLane<Index> neighbors = group.first;
  std::array<unsigned int, 2> closed{}; // the lanes at a solid, and at the boundary
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    if (const int other = mesh.neighbor(group.cells[lane], face); other != Mesh::no_cell)
      neighbors[lane] = mesh.position(other);
    else
      closed[mesh.box.is_boundary(group.first[lane], face) ? 1 : 0] |= 1U << lane;

  CellPoints own(mesh.box, {}, group.first, rule.places, time);
  const Points points = own.points();
  const std::size_t size = space.n_components * points.count;
  sample(points, inside.data());
  sample(CellPoints(mesh.box, {}, neighbors, on_faces[opposite(face)].places, time).points(),
         outside.data());
  for (std::size_t i = 0; i < size; ++i)
    outside[i] = select(lane_mask(closed[0] | closed[1]), inside[i], outside[i]);
  compare(rule, inside.data());
  compare(rule, outside.data());
  for (const unsigned int kind : {0, 1})
  {
    if (closed[kind] == 0)
      continue;
    copy_vectors(inside.data(), size, flux.data());
    if (kind == 0)
      problem.reflect(Boundary::wall, face / 2, points.count, flux.data());
    else
      problem.state_beyond(face, points, {inside.data(), inside.data()}, flux.data());
    for (std::size_t i = 0; i < size; ++i)
      outside[i] = select(lane_mask(closed[kind]), flux[i], outside[i]);
  }
  problem.numerical_flux(face / 2, points, (face % 2 == 0 ? outside : inside).data(),
                         (face % 2 == 0 ? inside : outside).data(), flux.data());

  std::fill(modes.begin(), modes.end(), Vec(0.0));
  integrate(rule, flux.data(), 1 / mesh.box.cell_size(face / 2), modes.data());
  for (std::size_t i = 0; i < rates.size(); ++i)
    rates[i] += face % 2 == 0 ? modes[i] : -modes[i];
  for (std::size_t c = 0; c < space.n_components; ++c)
    entries[face * space.n_components + c] = modes[c * space.modes.size()];
}

void ExactRate::evaluate(const CellGroup &group)
{
  CellPoints places(space.box(), {}, group.first, in_cell.places, time);
  sample(places.points(), inside.data());
  measure_field(places.points());
  std::fill(rates.begin(), rates.end(), Vec(0.0));
  add_volume_terms(places.points());
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    add_face(group, face);
  unsteadiness = 0.0;
  for (std::size_t c = 0; c < space.n_components; ++c)
    unsteadiness =
        max(unsteadiness, largest_magnitude(&rates[c * space.modes.size()], space.modes.size()) /
                              (sizes[c] * wave_rate));
}
} // namespace ridg::internal
