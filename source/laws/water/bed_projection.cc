#include <ridg/laws/water/bed_projection.h>

#include <ridg/mesh/wall_cells.h>

namespace ridg::internal
{
namespace
{
/// Writes the depth and the discharge of one subcell, from the physical variables at its points.
void average(const std::vector<double> &weights, const Vec *values, const std::size_t stride,
             const unsigned int dim, const bool has_finer_bed, Vec *record, const std::size_t count)
{
  std::array<Vec, max_dimension + 1> means;
  means.fill(Vec(0.0));
  Vec wet(0.0);
  Vec surface(0.0);
  Vec sampled_bed(0.0);
  for (std::size_t i = 0; i < weights.size(); ++i)
  {
    for (std::size_t c = 0; c <= dim; ++c)
      means[c] += weights[i] * values[i] * (c == 0 ? Vec(1.0) : values[c * stride + i]);
    const Vec weight = select(values[i] > Vec(0.0), Vec(weights[i]), Vec(0.0));
    wet += weight;
    sampled_bed += weights[i] * (values[(dim + 1) * stride + i] - values[i]);
    surface += weight * values[(dim + 1) * stride + i];
  }
  const Vec below_surface = max(surface / wet - record[(dim + 1) * count], Vec(0.0));
  Vec share = select(wet < Vec(1 - 1e-9), min(below_surface / means[0], Vec(1.0)), Vec(1.0));
  // The bed then comes from more points than these, and it is the surface that must be kept.
  if (has_finer_bed)
    share = min(below_surface, means[0] + max(sampled_bed - record[(dim + 1) * count], Vec(0.0))) /
            means[0];
  share = select(means[0] > Vec(0.0), share, Vec(0.0));
  for (std::size_t c = 0; c <= dim; ++c)
    record[c * count] = share * means[c];
}
} // namespace

Projection project_over_bed(const Space &space, const Problem &problem, const Terrain &terrain,
                            const Field &field, const double time)
{

  const Subcells subcells(space);
  const std::size_t count = subcells.count;
  const std::vector<double> weights = Terrain::weights(space.modes);
  Locator locator(subcells.fine_box, problem, Terrain::rule(space.modes).points);
  std::vector<Vec> values(subcells.record_size * weights.size());
  std::vector<Vec> record(subcells.record_size);
  std::vector<Vec> fit(space.dofs_per_cell());
  std::vector<Vec> scratch;

  Projection result{space.zero_state(), {}, {}, {}};
  const auto records = std::make_shared<std::vector<double>>(space.mesh->n_owned() * record.size());
  std::string place;
  for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_owned()))
  {
    const Points points = locator.in_cells(subcells.patch(group.first), {time});
    field(points.count, points.position(), values.data());
    terrain.read(group.numbers(), &record[record.size() - count]);
    for (std::size_t i = 0; i < count; ++i)
      average(weights, &values[i * weights.size()], points.count, space.dim(),
              problem.n_finer_levels > 0, &record[i], count);
    subcells.fit(record.data(), space.n_components, fit.data(), scratch);
    scatter(fit.data(), fit.size(), result.state.data(),
            record_offsets(group.numbers(), fit.size()));
    scatter(record.data(), record.size(), records->data(),
            record_offsets(group.numbers(), record.size()));

    problem.to_conserved(points.count, values.data());
    const unsigned int good_lanes = lane_bits(is_admissible(problem, points.count, values.data()));
    for (unsigned int lane = 0; lane < n_lanes && place.empty(); ++lane)
      if ((good_lanes >> lane & 1U) == 0 && wall_in(space, group.cells[lane]) == nullptr)
        place = space.box().describe(group.first[lane]);
  }
  if (place = space.communicator().first_nonempty(place); !place.empty())
    refuse_state(problem, place);
  result.subcells = [records, size = record.size()](const unsigned int cell, double *target)
  {
    std::copy_n(&(*records)[cell * size], size, target);
    return true;
  };
  return result;
}
} // namespace ridg::internal
