#include <ridg/laws/water/terrain.h>

#include <ridg/base/errors.h>

#include <numeric>

namespace ridg::internal
{
std::vector<double> Terrain::weights(const Modes &modes)
{
  const std::vector<double> line = rule(modes).weights;
  std::vector<double> result;
  for_each_index(cube(modes.dim, line.size()), [&](const Index &point)
                 { result.push_back(line[point[0]] * (modes.dim > 1 ? line[point[1]] : 1)); });
  return result;
}

Terrain::Terrain(const Space &space, const Problem &problem, const Field &bed)
    : mesh(space.mesh), misfits(space.mesh->n_local()), n_modes(space.modes.size())
{
  const Subcells subcells(space);
  count = subcells.count;
  heights.resize(misfits.size() * count);
  polynomials.resize(misfits.size() * n_modes);
  const std::vector<double> point_weights = weights(space.modes);
  Locator locator(subcells.fine_box, problem, rule(space.modes).points);
  std::vector<Vec> samples(count * point_weights.size());
  std::vector<Vec> means(count);
  std::vector<Vec> fit(n_modes);
  std::vector<Vec> scratch;
  std::string place;
  for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_local()))
  {
    const Points points = locator.in_cells(subcells.patch(group.first), {0});
    bed(points.count, points.position(), samples.data());
    for (std::size_t i = 0; i < count; ++i)
      means[i] = std::inner_product(point_weights.begin(), point_weights.end(),
                                    &samples[i * point_weights.size()], Vec(0.0));
    subcells.fit(means.data(), 1, fit.data(), scratch);
    scatter(means.data(), count, heights.data(), record_offsets(group.numbers(), count));
    scatter(fit.data(), n_modes, polynomials.data(), record_offsets(group.numbers(), n_modes));

    subcells.sample(fit.data(), 1, samples.data(), scratch);
    Vec misfit(0.0);
    for (std::size_t i = 0; i < count; ++i)
      misfit = max(misfit, means[i] - samples[i]);
    scatter(&misfit, 1, misfits.data(), group.numbers());
    for (unsigned int lane = 0; lane < n_lanes && place.empty(); ++lane)
      if (!std::isfinite(as_doubles(fit.data())[lane]))
        place = space.box().describe(group.first[lane]);
  }
  if (place = space.communicator().first_nonempty(place); !place.empty())
    throw InputError("Bed: it is not finite near " + place +
                     ". Look for a division by zero, or a root or logarithm of a negative number.");
}

void Terrain::write_polynomials(State &state) const
{
  const std::size_t dofs = misfits.empty() ? 0 : state.size() / misfits.size();
  for (std::size_t cell = 0; cell < misfits.size(); ++cell)
    std::copy_n(&polynomials[cell * n_modes], n_modes, &state[(cell + 1) * dofs - n_modes]);
}
} // namespace ridg::internal
