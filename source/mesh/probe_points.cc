#include <ridg/mesh/probe_points.h>

#include <algorithm>

namespace ridg::internal
{
ProbePoints::ProbePoints(const Space &space, std::vector<Coordinates> points)
    : locations(std::move(points)), n_components(space.n_components)
{
  const Box &box = space.box();
  within_cells = locations;
  for (Coordinates &point : within_cells)
  {
    const int cell = space.mesh->find(point);
    cells.push_back(space.mesh->is_ghost(cell) ? Mesh::no_cell : cell);
    for (unsigned int k = 0; k < box.dim; ++k)
      point[k] = cell == Mesh::no_cell
                     ? 0
                     : (point[k] - box.lower[k]) / box.cell_size(k) - space.mesh->position(cell)[k];
  }
  mode_values = space.modes.values_at(within_cells).transposed();
}

void ProbePoints::evaluate(const std::size_t probe, const double *unknowns,
                           const std::size_t spacing, double *values) const
{
  for (std::size_t c = 0; c < n_components; ++c)
  {
    double sum = 0;
    for (std::size_t i = 0; i < mode_values.rows(); ++i, unknowns += spacing)
      sum += mode_values(i, probe) * *unknowns;
    values[c] = sum;
  }
}

std::vector<double> ProbePoints::own_values(const State &state) const
{
  std::vector<double> values(cells.size() * n_components);
  for (std::size_t probe = 0; probe < cells.size(); ++probe)
    if (cells[probe] != Mesh::no_cell)
      evaluate(probe, &state[cells[probe] * n_components * mode_values.rows()], 1,
               &values[probe * n_components]);
  return values;
}
} // namespace ridg::internal
