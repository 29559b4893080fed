#include <ridg/stepping/equilibrium.h>

#include <ridg/analysis/exact_rate.h>

namespace ridg::internal
{
namespace
{
/// A wave changes a cell by sqrt(12) times its variation while it crosses it, and so this is 3 % of
/// a wave.
constexpr double steady_share = 0.1;
/// Data with a jump or a kink misses its projection by more than this share of its variation:
/// by 1.1 and 0.7 of it, if that lies in the middle of a cell of degree 2.
constexpr double smooth_share = 0.45;
/// In crossings of a cell. A step so short gives the operator's rate to five digits and more.
constexpr double trial_step = 1e-6;
/// As a share of the natural sizes: a hundred times the rounding of that rate.
constexpr double least_defect = 1e-7;

void fill_ghosts(const Mesh &mesh, const std::size_t size, std::vector<double> &values)
{
  Traffic uncounted;
  Exchange exchange = Exchange::of_cells(mesh, size);
  exchange.start(values.data(), uncounted);
  exchange.finish(values.data());
}

/// The scheme's rates, with their entries left in the ledger. Returns the step, or 0 if it has
/// failed.
double find_scheme_rates(const double time, const State &state, Integrator &integrator,
                         State &rates)
{
  const Traffic traffic = integrator.traffic;
  const std::uint64_t iterations = integrator.cell_iterations;
  rates = state;
  const Step step{time, trial_step / integrator.begin_step(rates, time)};
  integrator.ledger.keep_entries(true);
  integrator.ledger.open(step.size);
  const bool has_advanced = std::isfinite(step.size) && integrator.advance(rates, step);
  integrator.traffic = traffic;
  integrator.cell_iterations = iterations;
  for (std::size_t i = 0; i < rates.size(); ++i)
    rates[i] = (rates[i] - state[i]) / step.size;
  return has_advanced ? step.size : 0;
}

/// Keeps the flags of the cells whose neighbours have theirs too.
void erode(const Mesh &mesh, CellFlags &flags)
{
  fill_ghosts(mesh, 1, flags);
  const CellFlags before = flags;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int face = 0; face < 2 * mesh.box.dim; ++face)
      if (const int other = mesh.neighbor(cell, face); other != Mesh::no_cell)
        flags[cell] *= before[other];
  fill_ghosts(mesh, 1, flags);
}

/// From the traces of the cells that have no neighbour on a face, to the state beyond.
void find_outer_jumps(const Space &space, const Problem &problem, const double time,
                      const unsigned int face, const std::vector<double> &traces,
                      std::vector<double> &jumps)
{
  const Mesh &mesh = *space.mesh;
  Locator locator(mesh.box, problem, GaussRule(space.modes.n).points);
  std::vector<Vec> inside(space.n_components * power(space.modes.n, space.dim() - 1));
  std::vector<Vec> beyond(inside.size());
  for (const bool is_boundary : {false, true})
  {
    std::vector<unsigned int> cells;
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      if (mesh.neighbor(cell, face) == Mesh::no_cell &&
          mesh.box.is_boundary(mesh.position(cell), face) == is_boundary)
        cells.push_back(cell);
    for (const CellGroup &group : group_cells(mesh, cells))
    {
      const Offsets places = record_offsets(group.numbers(), 2 * space.dim() * inside.size());
      gather(&traces[face * inside.size()], places, inside.size(), inside.data());
      const Points points = locator.on_face(group, face, {time});
      beyond = inside;
      if (is_boundary)
        problem.state_beyond(face, points, {inside.data(), inside.data()}, beyond.data());
      else
        problem.reflect(Boundary::wall, face / 2, points.count, beyond.data());
      std::transform(beyond.begin(), beyond.end(), inside.begin(), beyond.begin(), std::minus<>());
      scatter(beyond.data(), beyond.size(), &jumps[face * inside.size()], places);
    }
  }
}

/// From the traces of each flagged cell to those of its flagged neighbours, as Defects takes them.
std::vector<double> find_jumps(const Space &space, const Problem &problem, const double time,
                               State state, const CellFlags &flags)
{
  const Mesh &mesh = *space.mesh;
  const NodalBasis basis(space.modes);
  const std::size_t per_face = space.n_components * basis.face_size;
  const std::size_t per_cell = 2 * space.dim() * per_face;
  fill_ghosts(mesh, space.dofs_per_cell(), state);

  std::vector<double> traces(mesh.n_local() * per_cell);
  std::vector<Vec> nodal(space.n_components * basis.cell_size);
  std::vector<Vec> own(per_cell);
  for (std::size_t first = 0; first < mesh.n_local(); first += n_lanes)
  {
    for (std::size_t c = 0; c < space.n_components; ++c)
      basis.load_modes(&state[c * space.modes.size()],
                       consecutive(first, mesh.n_local(), space.dofs_per_cell()),
                       &nodal[c * basis.cell_size]);
    basis.to_nodes(nodal.data(), nodal.size(), basis.dim);
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      basis.axes[face / 2].contract(&basis.trace_rows[face % 2 * basis.n], nodal.data(),
                                    &own[face * per_face], nodal.size());
    scatter(own.data(), per_cell, traces.data(), consecutive(first, mesh.n_local(), per_cell));
  }

  std::vector<double> jumps(traces.size());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      if (const int other = mesh.neighbor(cell, face);
          other != Mesh::no_cell && flags[cell] * flags[other] > 0)
        for (std::size_t i = 0, j = cell * per_cell + face * per_face; i < per_face; ++i, ++j)
          jumps[j] = traces[other * per_cell + opposite(face) * per_face + i] - traces[j];
  for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    find_outer_jumps(space, problem, time, face, traces, jumps);
  fill_ghosts(mesh, per_cell, jumps);
  return jumps;
}

/// Drops the defects of the cells that are not flagged, and of their faces. The others' means
/// follow from what is left, so that they conserve.
void restrict_to(const Space &space, const CellFlags &flags, State &modes,
                 std::vector<double> &entries)
{
  const std::size_t m = space.n_components;
  const unsigned int n_faces = 2 * space.dim();
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
  {
    double *const own = &entries[cell * (n_faces + 1) * m];
    if (flags[cell] == 0)
    {
      std::fill_n(&modes[cell * space.dofs_per_cell()], space.dofs_per_cell(), 0.0);
      std::fill_n(own, (n_faces + 1) * m, 0.0);
    }
    for (std::size_t c = 0; c < m; ++c)
    {
      double from_faces = 0;
      for (unsigned int face = 0; face < n_faces; ++face)
      {
        if (const int other = space.mesh->neighbor(cell, face);
            other != Mesh::no_cell && flags[other] == 0)
          own[face * m + c] = 0;
        from_faces += face % 2 == 0 ? own[face * m + c] : -own[face * m + c];
      }
      modes[cell * space.dofs_per_cell() + c * space.modes.size()] =
          from_faces + own[n_faces * m + c];
      own[n_faces * m + c] = -from_faces;
    }
  }
}

bool is_mostly_steady(const Space &space, const Problem &problem, const Field &initial,
                      const double time)
{
  // About 64 cells, scattered by the golden ratio. They cost far less than a step.
  const double share = 64.0 / static_cast<double>(space.mesh->n_global());
  std::vector<unsigned int> cells;
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    if (std::fmod(0.6180339887 * static_cast<double>(space.mesh->global_number(cell)), 1) < share)
      cells.push_back(cell);

  std::vector<double> counts(2); // of the cells that vary, and of the steady ones among them
  ExactRate exact(space, problem, initial, time);
  for (const CellGroup &group : group_cells(*space.mesh, cells))
  {
    exact.evaluate(group);
    const Mask varies =
        lane_mask((1U << group.n_filled) - 1) & (exact.variation > Vec(least_defect));
    counts[0] += sum_of_lanes(select(varies, Vec(1.0), Vec(0.0)));
    counts[1] += sum_of_lanes(
        select(varies & (exact.unsteadiness < steady_share * exact.variation), Vec(1.0), Vec(0.0)));
  }
  space.communicator().sum(counts);

  return counts[1] > 0.6 * counts[0];
}
} // namespace

bool is_near_equilibrium(const Space &space, const Problem &problem, const Field &initial,
                         const double time)
{
  // A user's function may not be ready before the first step.
  if (problem.linearity != Linearity::nonlinear || space.n_components == 1 ||
      problem.allows_vacuum || problem.coefficients || space.modes.degree == 0 ||
      !problem.is_known_ahead() || !is_mostly_steady(space, problem, initial, time))
    return false;
  if (!problem.source_depends_on_time() || !std::isfinite(problem.period[1]))
    return true;
  // A source that only starts slowly keeps no equilibrium.
  const double later = time + scattered_point(1)[0] * (problem.period[1] - time);
  return is_mostly_steady(space, problem, initial, later);
}

Equilibrium::Equilibrium(const Space &space, const Problem &problem, const Field &initial,
                         const double time)
    : is_smooth(space.mesh->n_local()), space(space), problem(problem), time(time),
      rates(space.zero_state()), natural_rates(space.mesh->n_owned() * space.n_components)
{
  ExactRate exact(space, problem, initial, time);
  entries.resize(space.mesh->n_owned() * exact.entries.size());
  for (const CellGroup &group : group_cells(*space.mesh, space.mesh->n_owned()))
  {
    exact.evaluate(group);
    const auto keep = [&](const Vec *values, const std::size_t size, std::vector<double> &all)
    { scatter(values, size, all.data(), record_offsets(group.numbers(), size)); };
    keep(exact.rates.data(), exact.rates.size(), rates);
    keep(exact.entries.data(), exact.entries.size(), entries);
    for (std::size_t c = 0; c < space.n_components; ++c)
      exact.sizes[c] *= exact.wave_rate;
    keep(exact.sizes.data(), space.n_components, natural_rates);
    const Vec flags =
        select(exact.misfit <= smooth_share * exact.variation + least_defect, Vec(1.0), Vec(0.0));
    keep(&flags, 1, is_smooth);
  }
}

void Equilibrium::find_defects(const Solution &solution, Integrator &integrator, Defects &defects)
{
  const Mesh &mesh = *space.mesh;
  State found;
  const double step_size = find_scheme_rates(time, solution.state, integrator, found);
  if (step_size == 0)
    return;
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[i] -= integrator.ledger.data()[i] / step_size;
  std::vector<double> shares(mesh.n_owned());
  CellFlags flags = is_smooth;
  for (std::size_t i = 0; i < space.n_owned_dofs(); ++i)
  {
    const std::size_t cell = i / space.dofs_per_cell();
    rates[i] -= found[i];
    shares[cell] =
        std::max(shares[cell], std::abs(rates[i]) / natural_rates[i / space.modes.size()]);
    if (!std::isfinite(rates[i]) || solution.subcells(cell) != nullptr)
      flags[cell] = 0;
  }
  erode(mesh, flags);
  bool is_needed = false;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    is_needed = is_needed || flags[cell] * shares[cell] > least_defect;
  if (!space.communicator().any(is_needed))
    return;

  restrict_to(space, flags, rates, entries);
  fill_ghosts(mesh, space.dofs_per_cell(), rates);
  defects.assign(rates, find_jumps(space, problem, time, solution.state, flags));
  integrator.ledger.defect_entries = std::move(entries);
}
} // namespace ridg::internal
