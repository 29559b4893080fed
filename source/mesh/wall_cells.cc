#include <ridg/mesh/wall_cells.h>

namespace ridg::internal
{
WallCells::WallCells(const Mesh &mesh, std::shared_ptr<const WallGeometry> given)
    : geometry(std::move(given)), numbers(mesh.n_local(), -1), shapes(mesh.n_local()),
      flags(mesh.n_local())
{
  for (unsigned int cell = 0; cell < mesh.n_local(); ++cell)
  {
    shapes[cell] = geometry->find(mesh.position(cell));
    if (shapes[cell] == nullptr)
      continue;
    numbers[cell] = static_cast<int>(cells.size());
    cells.push_back(cell);
    flags[cell] = 1;
    n_owned += cell < mesh.n_owned() ? 1 : 0;
  }
}

void WallCells::read_factors(const Offsets &lanes, const std::size_t first, const std::size_t size,
                             Vec *result) const
{
  Offsets starts;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    starts[lane] = shapes[lanes[lane]] == nullptr ? 0 : shapes[lanes[lane]]->first_factor;
  gather(&geometry->factors[first], starts, size, result);
}

std::vector<Vec> WallCells::sample(const WallCell &cell, const Field &field,
                                   const double time) const
{
  const Box &box = geometry->box;
  const unsigned int count = n_vectors(geometry->count);
  std::vector<Vec> position(std::size_t{n_position_rows} * count, Vec(0.0));
  for (std::size_t k = 0; k < box.dim; ++k)
    for (std::size_t i = 0; i < std::size_t{count} * n_lanes; ++i)
      as_doubles(&position[k * count])[i] =
          box.coordinate(k, cell.position[k] + cell.places[std::min(i, geometry->count - 1)][k]);
  std::fill_n(&position[std::size_t{time_row} * count], count, Vec(time));
  std::vector<Vec> values(std::size_t{field.size} * count);
  field(count, {position.data(), count}, values.data());
  return values;
}
} // namespace ridg::internal
