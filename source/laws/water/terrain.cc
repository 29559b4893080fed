#include <ridg/laws/water/terrain.h>

#include <ridg/base/errors.h>
#include <ridg/mesh/wall_cells.h>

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

void Terrain::sample(const Space &space, const Problem &problem, const Field &bed,
                     const std::vector<unsigned int> &cells)
{
  const Subcells subcells(space);
  const unsigned int halvings = problem.n_finer_levels;
  const Index descendants = cube(space.dim(), 1U << halvings);
  Box finest = subcells.fine_box;
  for (unsigned int k = 0; k < space.dim(); ++k)
    finest.cells[k] *= descendants[k];
  const std::vector<double> point_weights = weights(space.modes);
  const double share = 1 / static_cast<double>(volume(descendants));
  Locator locator(finest, problem, rule(space.modes).points);
  std::vector<Vec> samples(count * point_weights.size());
  std::vector<Vec> means(count);
  for (const CellGroup &group : group_cells(*space.mesh, cells))
  {
    std::fill(means.begin(), means.end(), Vec(0.0));
    for_each_index(descendants,
                   [&](const Index &descendant)
                   {
                     PerLane<Index> positions = group.first;
                     for (Index &position : positions)
                       for (unsigned int k = 0; k < space.dim(); ++k)
                         position[k] = position[k] * descendants[k] + descendant[k];
                     const Points points = locator.in_cells(subcells.patch(positions), {0});
                     bed(points.count, points.position(), samples.data());
                     const Vec *values = samples.data();
                     for_each_index(
                         subcells.extent,
                         [&](Index subcell)
                         {
                           for (unsigned int k = 0; k < space.dim(); ++k)
                             subcell[k] = (descendant[k] * subcells.side + subcell[k]) >> halvings;
                           means[flatten(subcell, subcells.extent)] +=
                               share * std::inner_product(point_weights.begin(),
                                                          point_weights.end(), values, Vec(0.0));
                           values += point_weights.size();
                         });
                   });
    scatter(means.data(), count, heights.data(), record_offsets(group.numbers(), count));
  }
}

Terrain::Terrain(const Space &space, const Problem &problem, const Field &bed,
                 const Terrain *earlier)
    : mesh(space.mesh), misfits(space.mesh->n_local()), n_modes(space.modes.size())
{
  const Subcells subcells(space);
  count = subcells.count;
  heights.resize(misfits.size() * count);
  polynomials.resize(misfits.size() * n_modes);
  std::vector<unsigned int> new_cells;
  for (unsigned int cell = 0; cell < mesh->n_local(); ++cell)
    if (const int known =
            earlier == nullptr ? Mesh::no_cell : earlier->mesh->find(mesh->position(cell));
        known != Mesh::no_cell)
      std::copy_n(&earlier->heights[known * count], count, &heights[cell * count]);
    else
      new_cells.push_back(cell);
  sample(space, problem, bed, new_cells);
  for (const unsigned int cell : new_cells)
    if (const WallCell *const wall = wall_in(space, cell))
    {
      const std::vector<Vec> values = space.walls->sample(*wall, bed, 0);
      for (std::size_t i = 0; i < count; ++i)
        if (wall->kinds[i] != WallCell::Kind::plain)
          heights[cell * count + i] = as_doubles(values.data())[i];
    }

  std::vector<Vec> samples(count);
  std::vector<Vec> means(count);
  std::vector<Vec> fit(n_modes);
  std::vector<Vec> scratch;
  std::string place;
  for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_local()))
  {
    read(group.numbers(), means.data());
    subcells.fit(means.data(), 1, fit.data(), scratch);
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
