#include <ridg/integrators/defects.h>

namespace ridg::internal
{
void Defects::assign(const State &modes, std::vector<double> jumps)
{
  const NodalBasis basis(space.modes);
  cell_size = basis.cell_size;
  std::vector<Vec> nodal(space.n_components * cell_size);
  const std::size_t n_local = space.mesh->n_local();
  values.assign((n_local + 1) * nodal.size(), 0.0);
  face_jumps = std::move(jumps);
  face_jumps.resize((n_local + 1) * 2 * space.dim() * nodal.size() / basis.n);
  for (std::size_t first = 0; first < n_local; first += n_lanes)
  {
    for (std::size_t c = 0; c < space.n_components; ++c)
      basis.load_modes(&modes[c * space.modes.size()],
                       consecutive(first, n_local, space.dofs_per_cell()), &nodal[c * cell_size]);
    basis.to_nodes(nodal.data(), nodal.size(), basis.dim);
    scatter(nodal.data(), nodal.size(), values.data(), consecutive(first, n_local, nodal.size()));
  }
}

Offsets Defects::cells_at(const Rows &position, const int face) const
{
  const Mesh &mesh = *space.mesh;
  Offsets cells;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    Index place{};
    for (int k = 0; k < static_cast<int>(space.dim()); ++k)
    {
      const double inwards = face < 0 || k != face / 2 ? 0 : 0.5 - face % 2;
      place[k] = static_cast<int>(std::floor(
          (as_doubles(position[k])[lane] - mesh.box.lower[k]) / mesh.box.cell_size(k) + inwards));
    }
    const int cell = mesh.find(mesh.box.wrapped(place));
    cells[lane] = cell == Mesh::no_cell ? mesh.n_local() : cell;
  }
  return cells;
}

void Defects::add_records(const std::vector<double> &table, const std::size_t record_size,
                          const std::size_t first, const std::size_t size, const Points &points,
                          const int face, const double factor, Vec *result) const
{
  const Rows position = points.position();
  std::array<Vec, power(max_degree + 1, max_dimension)> own;
  for (std::size_t start = 0; start < points.count; start += size)
  {
    const Offsets records = record_offsets(cells_at(position.from(start), face), record_size);
    for (std::size_t c = 0; c < space.n_components; ++c)
    {
      gather(&table[first + c * size], records, size, own.data());
      for (std::size_t i = 0, j = c * points.count + start; i < size; ++i, ++j)
        result[j] = fma(Vec(factor), own[i], result[j]);
    }
  }
}

void Defects::add(const Points &points, const double duration, Vec *result) const
{
  add_records(values, space.n_components * cell_size, 0, cell_size, points, -1, duration, result);
}

void Defects::add_jumps(const unsigned int face, const Points &points, Vec *traces) const
{
  const std::size_t size = cell_size / space.modes.n;
  const std::size_t per_face = space.n_components * size;
  add_records(face_jumps, 2 * space.dim() * per_face, face * per_face, size, points,
              static_cast<int>(face), 1, traces);
}
} // namespace ridg::internal
