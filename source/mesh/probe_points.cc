#include <ridg/mesh/probe_points.h>

#include <algorithm>

namespace ridg::internal
{
ProbePoints::ProbePoints(const Space &space, std::vector<Coordinates> points)
    : locations(std::move(points)), n_components(space.n_components)
{
  const Box &box = space.box();
  std::vector<Coordinates> within_cells = locations;
  for (Coordinates &point : within_cells)
  {
    Index cell{};
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      const double position = (point[k] - box.lower[k]) / box.cell_size(k);
      cell[k] = std::min(static_cast<int>(position + 1e-10), box.cells[k] - 1);
      point[k] = position - cell[k];
    }
    cells.push_back(space.mesh->find_owned(cell));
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
