#include <ridg/equations/wave_compliance.h>
#include <ridg/mesh/point_shares.h>
#include <ridg/numerics/line_delta.h>

namespace ridg::internal
{
namespace
{
/// In cells: a point this close to a face lies on it.
constexpr double face_margin = 1e-8;

/// The cells within reach of one source, which every rank sees alike.
class Vicinity
{
public:
  /// Collective.
  Vicinity(const Space &space, const Problem &problem, const Materials &materials,
           const Coordinates &point)
      : box(space.box()), problem(problem), point(point)
  {
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      const double along = (point[k] - box.lower[k]) / box.cell_size(k);
      first[k] = static_cast<int>(std::floor(along + face_margin)) - delta_reach;
      extent[k] = static_cast<int>(std::ceil(along - face_margin)) + delta_reach - first[k];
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
                     own[0] = materials.is_smooth(cell) ? smooth : constant;
                     if (problem.wave_form)
                       std::copy_n(materials.moduli(*problem.wave_form, cell).values.begin(),
                                   Moduli::n_names, own + 1);
                   });
    space.communicator().sum(facts);
  }

  /// In the box, or beyond a face that is not periodic.
  Index position(const Index &index) const
  {
    Index result = first + index;
    for (unsigned int k = 0; k < box.dim; ++k)
      if (box.is_periodic(k))
        result[k] = (result[k] % box.cells[k] + box.cells[k]) % box.cells[k];
    return result;
  }

  bool holds_point(const Index &index) const
  {
    for (unsigned int k = 0; k < box.dim; ++k)
      if (std::abs(index[k] + 0.5 - place[k]) > 0.5 + face_margin)
        return false;
    return true;
  }

  /// Of a cell, as close to some place as it gets.
  Moduli moduli_near(const Index &index, const Coordinates &target) const
  {
    Moduli moduli;
    std::copy_n(&facts[flatten(index, extent) * n_facts + 1], Moduli::n_names,
                moduli.values.begin());
    if (kind_of(index) != smooth)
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
  Index home() const
  {
    const Moduli wanted = problem.has_materials()
                              ? problem.wave_form->at({point[0], point[1], point[2], 0})
                              : Moduli();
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
          if (!holds_point(index) || kind_of(index) == absent)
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

  /// Widens a box of cells by whole layers, the nearest first, as long as the material goes on
  /// without a jump.
  void grow(Index &low, Index &size) const
  {
    for (bool has_grown = true; has_grown;)
    {
      std::multimap<double, unsigned int> faces;
      for (unsigned int k = 0; k < box.dim; ++k)
        faces.insert({{place[k] - low[k], 2 * k}, {low[k] + size[k] - place[k], 2 * k + 1}});
      const auto open =
          std::find_if(faces.begin(), faces.end(),
                       [&](const auto &entry) { return can_cross(low, size, entry.second); });
      has_grown = open != faces.end();
      if (has_grown)
      {
        low[open->second / 2] -= open->second % 2 == 0 ? 1 : 0;
        ++size[open->second / 2];
      }
    }
  }

  Coordinates place{}; ///< of the point, in cells from the first

private:
  enum Kind
  {
    absent,
    constant,
    smooth
  };
  static constexpr std::size_t n_facts = 1 + Moduli::n_names;

  Kind kind_of(const Index &index) const
  {
    return static_cast<Kind>(facts[flatten(index, extent) * n_facts]);
  }

  /// The first fifth of a layer damps next to nothing.
  bool is_damped(const Index &index, const unsigned int face) const
  {
    const int along = position(index)[face / 2];
    const int thickness = problem.layer_cells[face];
    return thickness - (face % 2 == 0 ? along : box.cells[face / 2] - 1 - along) > thickness / 5;
  }

  bool can_cross(const Index &low, const Index &size, const unsigned int face) const
  {
    // A smaller jump bends the waves too little to matter.
    const double least_jump = 0.01;
    const unsigned int k = face / 2;
    const int edge = face % 2 == 0 ? low[k] : low[k] + size[k] - 1;
    bool is_open = edge != (face % 2 == 0 ? 0 : extent[k] - 1);
    for_each_index(with(size, k, 1),
                   [&](const Index &offset)
                   {
                     const Index inner = with(low + offset, k, edge);
                     const Index outer = inner + face_offset(face);
                     Coordinates middle{};
                     for (unsigned int j = 0; j < box.dim; ++j)
                       middle[j] = 0.5 * (inner[j] + outer[j] + 1);
                     is_open = is_open && kind_of(outer) != absent && !is_damped(outer, face) &&
                               moduli_near(inner, middle).distance(moduli_near(outer, middle)) <
                                   least_jump;
                   });
    return is_open;
  }

  const Box &box;
  const Problem &problem;
  Coordinates point;
  Index first{};
  Index extent{1, 1, 1};
  std::vector<double> facts; ///< by cell: its Kind and its moduli
};

/// A fluid takes only the isotropic part of a moment.
Matrix rates_of_amplitudes(const Problem &problem, const Moduli &moduli)
{
  if (problem.point_sources.kind == SourceKind::rate)
    return Matrix::identity(problem.n_components());
  const Matrix stiffness = problem.wave_form->stiffness_matrix(moduli);
  return problem.point_sources.needs_material()
             ? stiffness
             : stiffness * Compliance(*problem.wave_form, moduli).matrix();
}
} // namespace

std::vector<PointShare> point_shares(const Space &space, const Problem &problem,
                                     const Materials &materials)
{
  const Modes &modes = space.modes;
  std::vector<PointShare> shares;
  for (std::size_t source = 0; source < problem.point_sources.locations.size(); ++source)
  {
    const Vicinity vicinity(space, problem, materials, problem.point_sources.locations[source]);
    Index low = vicinity.home();
    const Matrix to_rates = rates_of_amplitudes(problem, vicinity.moduli_near(low, vicinity.place));
    Index size{1, 1, 1};
    vicinity.grow(low, size);
    std::vector<Matrix> lines;
    for (unsigned int k = 0; k < space.dim(); ++k)
      lines.push_back(1 / space.box().cell_size(k) *
                      line_delta(vicinity.place[k] - low[k], size[k], modes.degree));
    for_each_index(
        size,
        [&](const Index &offset)
        {
          const int cell = space.mesh->find_owned(vicinity.position(low + offset));
          if (cell == Mesh::no_cell)
            return;
          const Matrix product(1, modes.size(),
                               [&](std::size_t /*row*/, const std::size_t i)
                               {
                                 double value = 1;
                                 for (unsigned int k = 0; k < space.dim(); ++k)
                                   value *= lines[k](offset[k], modes.list[i][k]);
                                 return value;
                               });
          shares.push_back({source, cell, vicinity.holds_point(low + offset), product, to_rates});
        });
  }
  return shares;
}
} // namespace ridg::internal
