#include <ridg/stepping/far_state_survey.h>

#include <ridg/mesh/locator.h>
#include <ridg/mesh/patch.h>
#include <ridg/numerics/plane_points.h>

namespace ridg::internal
{
namespace
{
/// Reads the points of one face of the box off the cells there.
class FaceSurvey
{
public:
  FaceSurvey(const Space &space, const Problem &problem, const unsigned int face)
      : space(space), problem(problem), face(face), k(face / 2), subcells(space),
        locator(space.box(), problem, {0.5}), polynomial(space.dofs_per_cell()),
        record(subcells.record_size)
  {
    const GaussRule rule(space.modes.n);
    const std::vector<double> centres = Subcells::centres(space.modes);
    for (const std::vector<double> *line : {&rule.points, &centres})
      for (const Coordinates &point : plane_points(space.dim(), k, face % 2, *line))
        points.push_back(point);
    mode_values = space.modes.values_at(points);
  }

  std::size_t n_points() const { return points.size(); }

  /// In the order of a FarStates::Table.
  std::vector<Vec> read(const CellGroup &group, const State &state, const Limiter *limiter)
  {
    const std::size_t m = space.n_components;
    gather(state.data(), record_offsets(group.numbers(), polynomial.size()), polynomial.size(),
           polynomial.data());
    Mask is_limited = no_lanes();
    if (limiter != nullptr)
      is_limited = limiter->read_subcells(state, group.numbers(), record.data());
    else
      subcells.sample(polynomial.data(), m, record.data(), scratch);

    std::vector<Vec> values;
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      const std::size_t subcell = subcells.find(points[i]);
      PointState far = state_at(m, &record[subcell], subcells.count);
      if (i + subcells.n_lines < points.size())
        for (std::size_t c = 0; c < m; ++c)
          far[c] = select(is_limited, far[c], trace(i, c));
      const PointState sizes =
          natural_sizes(problem, locator.on_face(group, face, {problem.period[0]}), far);
      values.insert(values.end(), far.begin(), far.begin() + m);
      values.insert(values.end(), sizes.begin(), sizes.begin() + m);
      values.push_back(change_behind(subcell, sizes));
    }
    return values;
  }

private:
  Vec trace(const std::size_t point, const std::size_t c) const
  {
    Vec sum(0.0);
    for (std::size_t mode = 0; mode < space.modes.size(); ++mode)
      sum += mode_values(point, mode) * polynomial[c * space.modes.size() + mode];
    return sum;
  }

  Vec change_behind(const std::size_t subcell, const PointState &sizes) const
  {
    // A cell of degree 0 shows no slope, but forces would have made one.
    Vec largest(subcells.side == 1 && (problem.has_forces || problem.has_source()) ? 1 : 0);
    const Index place = unflatten(subcell, subcells.extent);
    for (std::size_t c = 0; c < space.n_components; ++c)
      for (int layer = 0; layer < subcells.side; ++layer)
      {
        const Vec *const values = &record[c * subcells.count];
        const Vec change =
            abs(values[flatten(with(place, k, layer), subcells.extent)] - values[subcell]);
        // A datum has any origin, and so no size of its own.
        const bool is_datum = problem.has_datum && c + 1 == space.n_components;
        const Vec size = is_datum ? max(sizes[0], Vec(1e-3 * space.box().cell_size(k))) : sizes[c];
        largest = max(largest, select(change > Vec(0.0), change / max(size, change), Vec(0.0)));
      }
    return largest;
  }

  const Space &space;
  const Problem &problem;
  unsigned int face;
  unsigned int k;
  Subcells subcells;
  Locator locator;
  std::vector<Coordinates> points; ///< in the unit cell
  Matrix mode_values;
  std::vector<Vec> polynomial;
  std::vector<Vec> record;
  std::vector<Vec> scratch;
};

FarStates::Table empty_table(const Space &space, const unsigned int face)
{
  const int side = Subcells::side_of(space.modes);
  FarStates::Table table{space.box().face_parts(face), side, static_cast<int>(space.modes.n),
                         std::vector<int>(side),       {},   {}};
  const GaussRule rule(space.modes.n);
  for (int node = 0; node < table.n_nodes; ++node)
    table.node_in_subcell[static_cast<int>(rule.points[node] * side)] = node;
  table.slots.assign(volume(table.cells.extent), -1);
  return table;
}
} // namespace

void survey_far_states(const Space &space, const Problem &problem, const State &state,
                       const Limiter *limiter, FarStates &result)
{
  const Mesh &mesh = *space.mesh;
  result.box_cells = mesh.box.cells;
  result.tables.assign(2 * space.dim(), {});
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
  {
    if (!problem.condition(face).has(is_open))
      continue;
    FarStates::Table &table = result.tables[face] = empty_table(space, face);
    std::vector<int> slots(mesh.n_local(), -1);
    std::vector<unsigned int> owned;
    int n_slots = 0;
    for (unsigned int cell = 0; cell < mesh.n_local(); ++cell)
      if (mesh.box.is_boundary(mesh.position(cell), face))
      {
        slots[cell] =
            table.slots[flatten(with(mesh.position(cell), face / 2, 0), table.cells.extent)] =
                n_slots++;
        if (cell < mesh.n_owned())
          owned.push_back(cell);
      }

    FaceSurvey survey(space, problem, face);
    const std::size_t size = survey.n_points() * result.point_size();
    table.values.resize(std::max(n_slots, 1) * size);
    std::size_t first = 0;
    for (const CellGroup &group : group_cells(mesh, owned))
    {
      scatter(survey.read(group, state, limiter).data(), size, table.values.data(),
              consecutive(first, owned.size(), size));
      first += n_lanes;
    }
    Traffic uncounted;
    Exchange exchange = Exchange::of_cells(mesh, size, slots);
    exchange.start(table.values.data(), uncounted);
    exchange.finish(table.values.data());
  }
}
} // namespace ridg::internal
