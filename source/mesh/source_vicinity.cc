#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/source_vicinity.h>

#include <map>

namespace ridg::internal
{
namespace
{
/// In cells: a point this close to a face lies on it.
constexpr double face_margin = 1e-8;
constexpr std::size_t most_slabs = 3;

/// The cells of a box that touch one of its faces.
std::vector<Index> cells_at(const SourceBox &cells, const unsigned int face)
{
  const unsigned int k = face / 2;
  std::vector<Index> result;
  for_each_index(
      with(cells.size, k, 1), [&](const Index &offset)
      { result.push_back(cells.low + with(offset, k, face % 2 == 0 ? 0 : cells.size[k] - 1)); });
  return result;
}
} // namespace

SourceVicinity::SourceVicinity(const Space &space, const Problem &problem,
                               const Materials &materials, const Coordinates &point,
                               const int reach)
    : box(space.box()), problem(problem), point(point)
{
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    const double along = (point[k] - box.lower[k]) / box.cell_size(k);
    first[k] = static_cast<int>(std::floor(along + face_margin)) - reach;
    extent[k] = static_cast<int>(std::ceil(along - face_margin)) + reach - first[k];
    place[k] = along - first[k];
  }
  facts.resize(volume(extent) * n_facts);
  for_each_index(extent,
                 [&](const Index &index)
                 {
                   const int cell = space.mesh->find_owned(position(index));
                   if (cell == Mesh::no_cell)
                     return;
                   double *const own = &facts[flatten(index, extent) * n_facts];
                   own[0] = materials.varies(cell) ? smooth : constant;
                   if (is_cut(space, cell) || materials.variation(cell) == Variation::rough)
                     own[0] = is_cut(space, cell) ? cut : rough;
                   if (problem.wave_form)
                     std::copy_n(materials.moduli(*problem.wave_form, cell).values.begin(),
                                 Moduli::n_names, own + 1);
                 });
  space.communicator().sum(facts);
}

Index SourceVicinity::position(const Index &index) const
{
  Index result = first + index;
  for (unsigned int k = 0; k < box.dim; ++k)
    if (box.is_periodic(k))
      result[k] = (result[k] % box.cells[k] + box.cells[k]) % box.cells[k];
  return result;
}

bool SourceVicinity::holds_point(const Index &index) const
{
  for (unsigned int k = 0; k < box.dim; ++k)
    if (std::abs(index[k] + 0.5 - place[k]) > 0.5 + face_margin)
      return false;
  return true;
}

/// Of a cell, as close to some place as it gets.
Moduli SourceVicinity::moduli_near(const Index &index, const Coordinates &target) const
{
  Moduli moduli;
  std::copy_n(&facts[flatten(index, extent) * n_facts + 1], Moduli::n_names, moduli.values.begin());
  if (kind_of(index) < smooth)
    return moduli;
  std::vector<double> sample(n_position_rows);
  for (unsigned int k = 0; k < box.dim; ++k)
    sample[k] =
        box.coordinate(k, position(index)[k] + std::clamp(target[k] - index[k], 1e-6, 1 - 1e-6));
  return problem.wave_form->at(sample);
}

/// Among the cells that hold the point: one with the material of that very place. A force takes
/// the stiffest solid, since it cannot shear a fluid, and the rest of it acts alike on both
/// sides.
Index SourceVicinity::home() const
{
  const Moduli wanted =
      problem.has_materials() ? problem.wave_form->at({point[0], point[1], point[2], 0}) : Moduli();
  const auto softness = [&](const Moduli &moduli)
  {
    if (problem.point_sources.kind != SourceKind::force)
      return 0.0;
    return box.dim == 1 ? moduli.values[Moduli::mobility] / moduli.values[Moduli::normal]
                        : -moduli.values[Moduli::shear];
  };
  Index best{};
  std::array<double, 2> least{HUGE_VAL, HUGE_VAL};
  for_each_index(
      extent,
      [&](const Index &index)
      {
        if (!holds_point(index) || kind_of(index) <= cut)
          return;
        const Moduli moduli = moduli_near(index, place);
        if (const std::array<double, 2> misfit{softness(moduli), moduli.distance(wanted)};
            misfit <= least)
        {
          least = misfit;
          best = index;
        }
      });
  return best;
}

bool SourceVicinity::is_damped(const Index &index, const unsigned int face) const
{
  const int along = position(index)[face / 2];
  const int thickness = problem.layer_cells[face];
  return thickness - (face % 2 == 0 ? along : box.cells[face / 2] - 1 - along) >
         (enters_layers ? thickness / 5 : 0);
}

bool SourceVicinity::has_jump(const Index &inner, const unsigned int face) const
{
  // A smaller jump bends the waves too little to matter.
  const double least_jump = 0.01;
  const Index outer = inner + face_offset(face);
  Coordinates middle{};
  for (unsigned int k = 0; k < box.dim; ++k)
    middle[k] = 0.5 * (inner[k] + outer[k] + 1);
  return moduli_near(inner, middle).distance(moduli_near(outer, middle)) >= least_jump;
}

double SourceVicinity::distance_to(const SourceBox &cells, const unsigned int face) const
{
  const unsigned int k = face / 2;
  const double distance =
      face % 2 == 0 ? place[k] - cells.low[k] : cells.low[k] + cells.size[k] - place[k];
  // So that ties fall alike in all units.
  return std::ldexp(std::round(std::ldexp(distance, 34)), -34);
}

/// By one layer of cells, if that is of one material. In a rough one, waves are no polynomials
/// across cells.
bool SourceVicinity::widen(SourceBox &cells, const unsigned int face, const int reach,
                           const double near) const
{
  const unsigned int k = face / 2;
  if (distance_to(cells, face) > reach - face_margin)
    return false;
  const std::vector<Index> edge = cells_at(cells, face);
  std::size_t n_jumps = 0;
  for (const Index &inner : edge)
  {
    const Index outer = inner + face_offset(face);
    if (!is_within(outer, extent) || kind_of(outer) <= cut || is_damped(outer, face) ||
        kind_of(inner) == rough || kind_of(outer) == rough)
      return false;
    n_jumps += has_jump(inner, face) ? 1 : 0;
  }
  if (n_jumps > 0)
  {
    if (n_jumps < edge.size() || distance_to(cells, face) >= near ||
        cells.interfaces.size() + 1 == most_slabs ||
        (!cells.interfaces.empty() && cells.direction != k))
      return false;
    for (const Index &inner : edge)
      for (unsigned int j = 0; j < box.dim; ++j)
        if (j != k && inner[j] > cells.low[j] && has_jump(inner + face_offset(face), 2 * j))
          return false;
    cells.direction = k;
    cells.interfaces.push_back(cells.low[k] + (face % 2 == 0 ? 0 : cells.size[k]));
  }
  cells.low[k] -= face % 2 == 0 ? 1 : 0;
  ++cells.size[k];
  return true;
}

/// What lies beyond all of a face, if that is one kind of reflector.
std::optional<int> SourceVicinity::reflector(const SourceBox &cells, const unsigned int face) const
{
  std::optional<int> found;
  for (const Index &inner : cells_at(cells, face))
  {
    if (const Index outer = inner + face_offset(face);
        !is_within(outer, extent) || kind_of(outer) != absent)
      return {};
    const Boundary kind = box.is_boundary(position(inner), face)
                              ? problem.boundary(face, position(inner))
                              : problem.solid_surface;
    const int own = kind == Boundary::wall ? Strata::wall : Strata::free_surface;
    if ((kind != Boundary::wall && kind != Boundary::free_surface) || found.value_or(own) != own)
      return {};
    found = own;
  }
  return found;
}

/// Whether waves just go on beyond a face, into a layer or out of the mesh.
bool SourceVicinity::is_open(const SourceBox &cells, const unsigned int face) const
{
  const std::vector<Index> edge = cells_at(cells, face);
  return std::all_of(edge.begin(), edge.end(),
                     [&](const Index &inner)
                     {
                       if (!box.is_boundary(position(inner), face) || box.is_periodic(face / 2))
                         return problem.layer_cells[face] > 0 &&
                                is_damped(inner + face_offset(face), face);
                       const Boundary kind = problem.boundary(face, position(inner));
                       return kind != Boundary::wall && kind != Boundary::free_surface;
                     });
}

void SourceVicinity::find_strata(SourceBox &cells, const double near) const
{
  Strata &strata = cells.strata;
  const unsigned int k = cells.direction;
  const Index centre = home();
  strata.home = cells.slab_of(centre - cells.low);
  for (std::size_t slab = 0; slab <= cells.interfaces.size(); ++slab)
  {
    strata.slabs.push_back(moduli_near(
        slab == strata.home
            ? centre
            : with(centre, k, cells.low[k] + (slab == 0 ? 0 : cells.interfaces[slab - 1])),
        place));
    if (const int number = static_cast<int>(slab); number > 0)
      strata.planes.push_back({k, cells.interfaces[slab - 1] - cells.place[k], number - 1, number});
  }
  for_each_index(cells.size,
                 [&](const Index &offset)
                 {
                   const Index index = cells.low + offset;
                   strata.is_uniform =
                       strata.is_uniform && kind_of(index) == constant &&
                       moduli_near(index, place).distance(strata.slabs[cells.slab_of(offset)]) <
                           1e-9;
                 });

  // Polynomials miss the modes between two reflectors, and what is singular where two planes meet.
  // Waves without shear are not: there they are mirrored.
  const bool has_shear =
      std::any_of(strata.slabs.begin(), strata.slabs.end(),
                  [](const Moduli &moduli) { return moduli.values[Moduli::shear] > 0; });
  std::multimap<double, unsigned int> faces;
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
    faces.emplace(distance_to(cells, face), face);
  for (const auto &[distance, face] : faces)
  {
    const std::optional<int> beyond = distance < near ? reflector(cells, face) : std::nullopt;
    if (!beyond || cells.reflects[opposite(face)] ||
        (has_shear && !strata.planes.empty() && strata.planes.front().direction != face / 2))
    {
      // A lone plane that is too far to shape a source does not cramp it.
      if (!is_open(cells, face) && (distance < near || !strata.planes.empty()))
        cells.room = std::min(cells.room, distance);
      continue;
    }
    cells.reflects[face] = true;
    for (std::size_t slab = 0; slab < strata.slabs.size(); ++slab)
      if (face / 2 != k || slab == (face % 2 == 0 ? 0 : cells.interfaces.size()))
        strata.planes.push_back(
            {face / 2, face % 2 == 0 ? -distance : distance, static_cast<int>(slab), *beyond});
  }
}

SourceBox SourceVicinity::grow(const int reach, const double near) const
{
  SourceBox cells;
  cells.low = home();
  for (bool has_grown = true; has_grown;)
  {
    std::multimap<double, unsigned int> faces;
    for (unsigned int face = 0; face < 2 * box.dim; ++face)
      faces.emplace(distance_to(cells, face), face);
    has_grown = false;
    for (auto next = faces.begin(); next != faces.end() && !has_grown; ++next)
      has_grown = widen(cells, next->second, reach, near);
  }
  std::sort(cells.interfaces.begin(), cells.interfaces.end());
  for (int &start : cells.interfaces)
    start -= cells.low[cells.direction];
  for (unsigned int k = 0; k < box.dim; ++k)
    cells.place[k] = place[k] - cells.low[k];
  find_strata(cells, near);
  return cells;
}
} // namespace ridg::internal
