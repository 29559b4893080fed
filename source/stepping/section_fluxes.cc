#include <ridg/stepping/section_fluxes.h>

#include <ridg/equations/wall_flux.h>
#include <ridg/equations/wave_system.h>
#include <ridg/mesh/cell_points.h>
#include <ridg/mesh/wall_cells.h>
#include <ridg/numerics/plane_points.h>

namespace ridg::internal
{
namespace
{
/// The ends of a cell's part of a section along k, in the unit cell.
std::array<double, 2> covered(const Box &box, const Section &section, const Index &cell,
                              const unsigned int k)
{
  const auto within = [&](const double coordinate)
  { return std::clamp((coordinate - box.lower[k]) / box.cell_size(k) - cell[k], 0.0, 1.0); };
  return {within(section.lower[k]), within(section.upper[k])};
}
} // namespace

SectionFluxes::SectionFluxes(const Space &space, const Problem &problem,
                             const std::vector<Section> &sections, Ledger *ledger)
    : space(space), problem(problem),
      bare_law(problem.has_datum ? problem.law().without_forces() : nullptr), sections(sections),
      ledger(ledger), basis(space.modes), n_values(names().size()), modes(space.dofs_per_cell()),
      fluxes((space.n_components + 1) * basis.face_size), scratch(fluxes)
{
  sides.fill(fluxes);
  std::vector<int> slots(space.mesh->n_local(), -1);
  for (std::size_t number = 0; number < sections.size(); ++number)
    add_cuts(number, slots);
  exchange.emplace(Exchange::of_cells(*space.mesh, space.dofs_per_cell(), slots));
  if (space.cuts)
    of_elements.emplace(space, *problem.wave_form, sections);
}

std::vector<std::string> SectionFluxes::names() const
{
  std::vector<std::string> result;
  for (const std::string &name : problem.conserved_names)
    result.push_back("flux_" + name);
  if (problem.wave_form)
    result.emplace_back("power");
  return result;
}

/// A face belongs to the cell above it, if there is one. `slots` gets the cells that a neighbour
/// reads.
void SectionFluxes::add_cuts(const std::size_t number, std::vector<int> &slots)
{
  const Mesh &mesh = *space.mesh;
  const Box &box = mesh.box;
  const Section &section = sections[number];
  const unsigned int k = section.normal(box);
  const double place = (section.lower[k] - box.lower[k]) / box.cell_size(k);
  const bool is_on_face = std::abs(place - std::round(place)) < 1e-8;
  const auto layer_at = [&](const int offset)
  {
    return box.wrapped(
        with({0, 0, 0}, k, static_cast<int>(is_on_face ? std::round(place) : place) + offset))[k];
  };

  std::map<std::pair<unsigned int, Beyond>, std::vector<unsigned int>> members;
  for (unsigned int cell = 0; cell < mesh.n_local(); ++cell)
  {
    const Index &position = mesh.position(cell);
    bool is_crossed = !is_cut(space, static_cast<int>(cell));
    for (unsigned int j = 0; j < box.dim; ++j)
      if (const auto [from, to] = covered(box, section, position, j); j != k && to - from < 1e-9)
        is_crossed = false;
    for (unsigned int face = 2 * k; is_crossed && face < 2 * k + (is_on_face ? 2 : 1); ++face)
    {
      if (position[k] != layer_at(face == 2 * k ? 0 : -1))
        continue;
      if (face != 2 * k)
        slots[cell] = static_cast<int>(cell);
      const Beyond beyond = !is_on_face                                  ? Beyond::same_cell
                            : mesh.neighbor(cell, face) != Mesh::no_cell ? Beyond::neighbor
                            : box.is_boundary(position, face)            ? Beyond::boundary
                                                                         : Beyond::solid;
      if (cell < mesh.n_owned() && (face == 2 * k || beyond != Beyond::neighbor))
        members[{face, beyond == Beyond::neighbor && is_cut(space, mesh.neighbor(cell, face))
                           ? Beyond::same_cell
                           : beyond}]
            .push_back(cell);
    }
  }
  for (const auto &[kind, cells] : members)
  {
    complete(cuts.emplace_back(Cut{number, kind.first,
                                   is_on_face ? kind.first % 2 : place - std::floor(place),
                                   kind.second, group_cells(mesh, cells)}));
    if (ledger != nullptr)
      for (const unsigned int cell : cells)
        for (const unsigned int face : {2 * k, 2 * k + 1})
          ledger->watch(cell, face);
  }
}

void SectionFluxes::complete(Cut &cut) const
{
  const unsigned int k = cut.face / 2;
  const auto nodes_at = [&](const double place)
  { return plane_points(basis.dim, k, place, basis.rule.points); };
  cut.nodes = nodes_at(cut.place);
  cut.traces = {space.modes.values_at(cut.nodes), space.modes.values_at(nodes_at(1 - cut.place))};
  cut.normal_means = Matrix(cut.nodes.size(), space.modes.size(),
                            [&](const std::size_t node, const std::size_t mode) {
                              return space.modes.list[mode][k] == 0 ? cut.traces[0](node, mode) : 0;
                            });
}

void SectionFluxes::evaluate(const Matrix &matrix, const State &state, const Offsets &cells,
                             Vec *values)
{
  gather(state.data(), record_offsets(cells, modes.size()), modes.size(), modes.data());
  for (std::size_t c = 0; c < space.n_components; ++c)
    for (std::size_t node = 0; node < matrix.rows(); ++node)
    {
      Vec sum(0.0);
      for (std::size_t mode = 0; mode < matrix.columns(); ++mode)
        sum += matrix(node, mode) * modes[c * matrix.columns() + mode];
      *values++ = sum;
    }
}

void SectionFluxes::find_sides(const Cut &cut, const CellGroup &group, const Points &points,
                               const State &state)
{
  auto &[own, other] = sides;
  Offsets cells = group.numbers();
  evaluate(cut.traces[0], state, cells, own.data());
  other = own;
  if (cut.beyond == Beyond::solid)
    problem.reflect(problem.solid_surface, cut.face / 2, points.count, other.data());
  if (cut.beyond == Beyond::boundary)
  {
    evaluate(cut.normal_means, state, cells, scratch.data());
    problem.state_beyond(cut.face, points, {own.data(), scratch.data()}, other.data());
  }
  if (cut.beyond != Beyond::neighbor)
    return;
  for (std::size_t &cell : cells)
    cell = space.mesh->neighbor(cell, cut.face);
  evaluate(cut.traces[1], state, cells, other.data());
}

void SectionFluxes::read_subcells(const Cut &cut, const CellGroup &group, const Solution &solution)
{
  std::array<double, max_components> values{};
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    for (std::size_t node = 0;
         node < cut.nodes.size() &&
         solution.read_subcell(group.cells[lane], cut.nodes[node], values.data());
         ++node)
      for (std::size_t c = 0; c < space.n_components; ++c)
        for (std::vector<Vec> &side : sides)
          as_doubles(&side[c * cut.nodes.size() + node])[lane] = values[c];
}

/// The power is the sum over the pairs of sign * force * motion. Both are continuous, whatever the
/// material.
void SectionFluxes::find_wave_fluxes(const Cut &cut, const Points &points)
{
  const WaveForm &form = *problem.wave_form;
  const std::size_t count = points.count;
  const std::size_t m = space.n_components;
  // A wall's image cancels what must vanish there. Beyond any other face of the box lies no
  // solution.
  const auto value = [&](const std::size_t c, const std::size_t i)
  {
    const bool has_other =
        cut.beyond != Beyond::boundary ||
        (!problem.condition(cut.face).has(is_open) && !problem.has_inflow(cut.face));
    return 0.5 * (sides[0][c * count + i] + sides[has_other ? 1 : 0][c * count + i]);
  };
  std::fill_n(&fluxes[m * count], count, Vec(0.0));
  for (const WaveForm::Pair &pair : form.pairs[cut.face / 2])
    for (std::size_t i = 0; i < count; ++i)
      fluxes[m * count + i] += pair.sign * value(pair.force, i) * value(pair.motion, i);
  if (!form.varies())
    return;

  std::vector<Moduli> moduli(count * n_lanes);
  form.evaluate(points, moduli.data());
  std::fill_n(fluxes.begin(), m * count, Vec(0.0));
  for (const WaveForm::Pair &pair : form.pairs[cut.face / 2])
    for (const unsigned int column : {pair.force, pair.motion})
      for (std::size_t row = 0; row < m; ++row)
        for (std::size_t i = 0; i < moduli.size(); ++i)
          as_doubles(&fluxes[row * count])[i] +=
              form.jacobian(moduli[i], cut.face / 2, row, column) *
              lanes_of(value(column, i / n_lanes))[i % n_lanes];
}

void SectionFluxes::find_fluxes(const Cut &cut, const Points &points, const bool takes_own_side)
{
  const unsigned int k = cut.face / 2;
  const Vec *const low = sides[takes_own_side ? 0 : 1 - cut.face % 2].data();
  const Vec *const high = sides[takes_own_side ? 0 : cut.face % 2].data();
  problem.numerical_flux(k, points, low, high, fluxes.data());
  if (bare_law)
  {
    bare_law->flux(k, points, sides[0].data(), scratch.data());
    copy_vectors(&scratch[points.count], (problem.n_named() - 1) * points.count,
                 &fluxes[points.count]);
  }
  if (cut.beyond == Beyond::solid && space.n_components == 1)
    std::fill(fluxes.begin(), fluxes.end(), Vec(0.0));
  if (problem.wave_form)
    find_wave_fluxes(cut, points);
}

std::vector<double> SectionFluxes::mode_weights(const Cut &cut, const unsigned int cell) const
{
  Matrix weights = Matrix::identity(1);
  for (unsigned int j = 0; j < basis.dim; ++j)
  {
    if (j == cut.face / 2)
      continue;
    const auto [from, to] =
        covered(space.box(), sections[cut.section], space.mesh->position(cell), j);
    Matrix line(1, basis.n);
    if (to - from == 1)
      line(0, 0) = 1;
    else
      for (std::size_t q = 0; q < basis.n; ++q)
        line.add(legendre_values(basis.n, {from + (to - from) * basis.rule.points[q]}),
                 (to - from) * basis.rule.weights[q]);
    weights = kronecker(space.box().cell_size(j) * line, weights);
  }
  return {weights.data(), weights.data() + basis.face_size};
}

/// That of the mean state.
double SectionFluxes::pressure_in(const unsigned int cell, const unsigned int k,
                                  const State &state) const
{
  WallFacet facet{};
  for (unsigned int j = 0; j < space.dim(); ++j)
  {
    facet.position[j] = space.box().coordinate(j, space.mesh->position(cell)[j] + 0.5);
    facet.area[j] = j == k ? 1 : 0;
  }
  facet.response = 0.0;
  PointState means;
  for (std::size_t c = 0; c < space.n_components; ++c)
    means[c] = state[cell * space.dofs_per_cell() + c * space.modes.size()];
  return wall_flux(problem.law(), facet, problem.period[0], means)[problem.vectors.front() + k].get(
      0);
}

void SectionFluxes::add_up(const Cut &cut, const CellGroup &group, const Solution &solution,
                           const bool has_stepped, double *sums)
{
  const std::size_t count = basis.face_size;
  basis.to_modes(fluxes.data(), n_values * count, basis.dim - 1);
  for (unsigned int lane = 0; lane < group.n_filled; ++lane)
  {
    const unsigned int cell = group.cells[lane];
    if (!space.is_active(cell))
      continue;
    const WallCell *const wall = wall_in(space, cell);
    const auto open = [&](const double place)
    { return wall != nullptr ? space.walls->geometry->open_share(*wall, cut.face / 2, place) : 1; };
    for (std::size_t i = 0; i < n_values * count && wall != nullptr; ++i)
      as_doubles(&fluxes[i])[lane] *= open(cut.place);
    if (has_stepped && solution.subcells(cell) != nullptr)
    {
      const std::vector<double> low = ledger->mean_flux(cell, cut.face / 2 * 2);
      const std::vector<double> high = ledger->mean_flux(cell, cut.face / 2 * 2 + 1);
      for (std::size_t i = 0; i < (bare_law ? 1 : problem.n_named()) * count; ++i)
        as_doubles(&fluxes[i])[lane] = (1 - cut.place) * low[i] + cut.place * high[i];
      // Between the faces, a curved wall leaves more or less open than their mean.
      if (wall != nullptr && !bare_law && !problem.vectors.empty())
        as_doubles(&fluxes[(problem.vectors.front() + cut.face / 2) * count])[lane] +=
            (open(cut.place) - (1 - cut.place) * open(0) - cut.place * open(1)) *
            pressure_in(cell, cut.face / 2, solution.state);
    }
    const std::vector<double> weights = mode_weights(cut, cell);
    for (std::size_t i = 0; i < n_values * count; ++i)
      sums[i / count] += weights[i % count] * as_doubles(&fluxes[i])[lane];
  }
}

std::vector<double> SectionFluxes::measure(State &state, const SubcellRecords *limited,
                                           const double time, const bool has_stepped)
{
  Traffic uncounted;
  exchange->start(state.data(), uncounted);
  exchange->finish(state.data());
  const Solution solution{state, limited};
  std::vector<double> sums(sections.size() * n_values);
  for (const Cut &cut : cuts)
    for (const CellGroup &group : cut.groups)
    {
      CellPoints place(space.box(), problem.coefficients, group.first, cut.nodes, time);
      find_sides(cut, group, place.points(), state);
      read_subcells(cut, group, solution);
      // Before the first step, the neighbour may be a shore, whose polynomial is not level.
      find_fluxes(cut, place.points(),
                  !has_stepped && problem.allows_vacuum && cut.beyond == Beyond::neighbor);
      add_up(cut, group, solution, has_stepped, &sums[cut.section * n_values]);
    }
  if (of_elements)
    of_elements->add_to(state, sums);
  space.communicator().sum(sums);
  return sums;
}
} // namespace ridg::internal
