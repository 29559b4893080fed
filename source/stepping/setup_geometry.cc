// The surfaces and solids of a Setup, and the Space that they make of a mesh.

#include <ridg/stepping/setup.h>

#include <ridg/limiter/subcells.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/pole_cells.h>
#include <ridg/mesh/solids.h>
#include <ridg/mesh/wall_cells.h>
#include <ridg/mesh/wave_features.h>

namespace ridg::internal
{
std::optional<CutGeometry> Setup::cut_geometry() const
{
  if (!cuts_cells || !problem.wave_form)
    return std::nullopt;
  std::vector<Field> fields{solid};
  for (const auto &property : problem.wave_form->properties)
    fields.push_back(property.second);
  Surfaces surfaces(box, fields, scheme.degree);
  if (surfaces.branches.level_sets.empty())
    return std::nullopt;
  // An element lies in the same layers throughout.
  const auto layers_of = [box = box, thickness = problem.layer_cells](const Index &cell)
  {
    int bits = 0;
    for (unsigned int face = 0; face < 2 * box.dim; ++face)
      bits |= (face % 2 == 0 ? cell[face / 2] : box.cells[face / 2] - 1 - cell[face / 2]) <
                      thickness[face]
                  ? 1 << face
                  : 0;
    return bits;
  };
  // On a plane cut, that many are exact for basis P.
  return CutGeometry(std::move(surfaces),
                     scheme.degree + 2 + (scheme.basis == Basis::Q ? scheme.degree / 2 : 0),
                     layers_of);
}

/// Also if they cut no cell.
const WallGeometry *Setup::all_walls() const
{
  if (!cuts_cells || problem.wave_form)
    return nullptr;
  if (!*known_walls)
    known_walls->emplace(box, solid, scheme.degree, Subcells::side_of(scheme.modes(box.dim)));
  return &**known_walls;
}

std::shared_ptr<const WallGeometry> Setup::walls() const
{
  const WallGeometry *const found = all_walls();
  return found == nullptr || found->cells.empty()
             ? nullptr
             : std::shared_ptr<const WallGeometry>(known_walls, found);
}

bool Setup::is_solid(const std::optional<CutGeometry> &geometry, const Index &cell) const
{
  if (const std::optional<bool> known =
          all_walls() != nullptr ? all_walls()->is_solid(cell) : std::nullopt)
    return *known;
  if (const std::optional<bool> known = geometry ? geometry->is_solid(cell) : std::nullopt)
    return *known;
  return solid && std::abs(solid.at(box.centre(cell)).front()) > 0;
}

Space Setup::space_on(const std::shared_ptr<const Mesh> &mesh,
                      std::optional<CutGeometry> geometry) const
{
  Space space{mesh, scheme.modes(box.dim), problem.n_components()};
  if (problem.has_levels())
    space.active = std::make_shared<CellFlags>(mesh->n_local(), 1);
  if (geometry)
    space.unresolved = geometry->unresolved;
  if (all_walls() != nullptr)
    space.unresolved = all_walls()->unresolved;
  if (walls())
    space.walls = std::make_shared<WallCells>(*mesh, walls());
  if (geometry && !geometry->elements.empty())
  {
    space.cuts = naming.blame_equation(
        [&] { return std::make_shared<CutCells>(space, problem, std::move(*geometry)); });
    space.n_extra_values = space.cuts->elements.size() * space.cuts->record_size;
  }
  if (problem.wave_form && !problem.wave_form->filters.empty())
  {
    naming.blame_equation(
        [&]
        {
          mesh->communicator.together(
              [&] { space.poles = std::make_shared<PoleCells>(space, problem); });
        });
    space.n_extra_values += space.poles->holders.size() * space.poles->size;
  }
  if (problem.level > 0 && !space.cuts)
    return space;
  if (problem.level == 0)
    naming.blame("Mesh/Solid", [&] { require_fluid(*mesh); });
  const auto is_elsewhere = [&](const Coordinates &point)
  { return problem.level > 0 || (has_finer_cell_at && has_finer_cell_at(point)); };
  naming.blame("Output/Probes",
               [&] { require_outside_solids(space, probes, "probe", is_elsewhere); });
  naming.blame(
      "Point sources/Locations", [&]
      { require_outside_solids(space, problem.point_sources.locations, "source", is_elsewhere); });
  return space;
}
} // namespace ridg::internal
