#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/probe_points.h>

#include <algorithm>

namespace ridg::internal
{
ProbePoints::ProbePoints(const Space &space, std::vector<Coordinates> points)
    : locations(std::move(points)), n_components(space.n_components), active(space.active)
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
  elements.assign(cells.size(), -1);
  for (std::size_t probe = 0; probe < cells.size(); ++probe)
  {
    starts.push_back(cells[probe] * space.dofs_per_cell());
    const int number = space.cuts ? space.cuts->element_at(locations[probe]) : -1;
    if (number >= 0)
      cells[probe] = Mesh::no_cell;
    if (number < 0 || (elements[probe] = space.cuts->local[number]) < 0)
      continue;
    const CutElement &element = space.cuts->elements[elements[probe]];
    cells[probe] = element.home;
    starts.back() = space.cuts->start(elements[probe]);
    std::copy_n(element.basis.values_at({space.cuts->place_of(locations[probe])}).data(),
                mode_values.rows(), &mode_values(0, probe));
  }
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
    if (is_read(probe))
      evaluate(probe, &state[starts[probe]], 1, &values[probe * n_components]);
  return values;
}
} // namespace ridg::internal
