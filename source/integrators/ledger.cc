#include <ridg/integrators/ledger.h>

namespace ridg::internal
{
Ledger::Ledger(const Space &space, const Problem &problem)
    : inputs(space.n_components), source_sizes(inputs), space(space), problem(problem),
      basis(space.modes), n_faces(2 * space.dim()), m(space.n_components), step_inputs(m)
{
}

void Ledger::keep_entries(const bool in_all_cells)
{
  has_all_entries =
      in_all_cells || problem.has_source() || problem.has_solids || problem.n_coupled > 0;
  if (!needs_entries(space.box().sides))
    return;
  entries.resize(std::max(space.mesh->n_owned(), 1U) * record_size());
  boundary_faces.clear();
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    for (unsigned int face = 0; face < n_faces; ++face)
      if (space.mesh->neighbor(cell, face) == Mesh::no_cell)
        boundary_faces.emplace_back(cell, face);
}

void Ledger::watch(const unsigned int cell, const unsigned int face)
{
  lasting_watches.emplace_back(cell, face);
  add_watch(cell, face);
}

void Ledger::watch_edges(const std::vector<std::pair<unsigned int, unsigned int>> &faces)
{
  watched.clear();
  polynomials.clear();
  for (const auto &[cell, face] : lasting_watches)
    add_watch(cell, face);
  for (const auto &[cell, face] : faces)
    add_watch(cell, face);
}

void Ledger::add_watch(const unsigned int cell, const unsigned int face)
{
  assert(cell < space.mesh->n_owned() && face < n_faces);
  watched.resize(space.mesh->n_owned());
  slots.resize(watched.size() * n_faces);
  if ((watched[cell] >> face & 1U) != 0)
    return;
  watched[cell] |= 1U << face;
  slots[cell * n_faces + face] = polynomials.size() / (m * basis.face_size);
  polynomials.resize(polynomials.size() + m * basis.face_size);
}

void Ledger::open(const double step_size)
{
  duration = step_size;
  for (std::vector<double> *figures : {&step_inputs, &source_sizes, &polynomials})
    std::fill(figures->begin(), figures->end(), 0.0);
}

void Ledger::sum_entries()
{
  for (std::size_t c = 0; c < m; ++c)
  {
    long double sum = 0;
    for (const auto &[cell, face] : boundary_faces)
      if (space.is_active(cell))
        sum += face % 2 == 0 ? at(cell, face)[c] : -at(cell, face)[c];
    if (problem.has_source() ||
        (c < problem.n_named() && c + problem.n_coupled >= problem.n_named()))
      for (std::size_t cell = 0; cell < space.mesh->n_owned(); ++cell)
      {
        const double added = at(cell, source_entry())[c];
        sum += space.is_active(cell) ? added : 0;
        source_sizes[c] = std::max(source_sizes[c], std::abs(added));
      }
    step_inputs[c] += static_cast<double>(sum);
  }
}

void Ledger::close()
{
  if (has_entries())
    sum_entries();
  for (std::size_t c = 0; c < m; ++c)
    inputs[c] += step_inputs[c] * space.box().cell_volume();
}

void Ledger::move_defects()
{
  for (std::size_t i = 0; i < defect_entries.size(); ++i)
    entries[i] += duration * defect_entries[i];
}

void Ledger::clear(const unsigned int cell)
{
  std::fill_n(at(cell, 0), record_size(), 0.0);
  for (unsigned int face = 0; face < n_faces; ++face)
    if ((watched_faces(cell) >> face & 1U) != 0)
      std::fill_n(transfers(cell, face), m * basis.face_size, 0.0);
}

void Ledger::set_means(const unsigned int cell, const State &old_state, State &state)
{
  const std::size_t n_balanced = problem.has_forces ? 1 : m;
  for (std::size_t c = 0; c < n_balanced; ++c)
  {
    double change = at(cell, source_entry())[c];
    for (unsigned int face = 0; face < n_faces; face += 2)
      change += at(cell, face)[c] - at(cell, face + 1)[c];
    const std::size_t mean = cell * space.dofs_per_cell() + c * space.modes.size();
    state[mean] = old_state[mean] + change;
  }
}

double *Ledger::transfers(const std::size_t cell, const unsigned int face)
{
  assert((watched_faces(cell) >> face & 1U) != 0);
  return &polynomials[slots[cell * n_faces + face] * m * basis.face_size];
}

void Ledger::enter(const unsigned int face, const Offsets &cells, const unsigned int lanes,
                   const Vec *flux, const std::size_t stride, const double factor)
{
  // Nothing reads the entry of an inner face unless all cells keep theirs.
  if (has_all_entries)
  {
    PointState means;
    for (std::size_t c = 0; c < m; ++c)
      means[c] = factor * basis.mean(flux + c * stride, basis.dim - 1);
    scatter(means.data(), m, at(0, face), record_offsets(cells, record_size()), false, lanes);
  }
  if (watches_any())
    enter_transfers(face, cells, lanes, flux, stride, factor);
}

void Ledger::enter_transfers(const unsigned int face, const Offsets &cells, unsigned int lanes,
                             const Vec *flux, const std::size_t stride, const double factor)
{
  Offsets targets{};
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    if ((watched_faces(cells[lane]) >> face & 1U) != 0)
      targets[lane] = slots[cells[lane] * n_faces + face];
    else
      lanes &= ~(1U << lane);
  if ((lanes & ((1U << n_lanes) - 1)) == 0)
    return;

  const std::size_t size = m * basis.face_size;
  std::vector<Vec> modes(size);
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = 0; i < basis.face_size; ++i)
      modes[c * basis.face_size + i] = factor * flux[c * stride + i];
  problem.law().take_side(face / 2, 1 - face % 2, basis.face_size, modes.data());
  basis.to_modes(modes.data(), size, basis.dim - 1);
  scatter(modes.data(), size, polynomials.data(), record_offsets(targets, size), false, lanes);
}

std::vector<double> Ledger::mean_flux(const std::size_t cell, const unsigned int face) const
{
  assert((watched_faces(cell) >> face & 1U) != 0);
  const std::size_t size = m * basis.face_size;
  const auto first = polynomials.begin() + slots[cell * n_faces + face] * size;
  std::vector<double> flux(first, first + size);
  for (double &mode : flux)
    mode *= space.box().cell_size(face / 2) / duration;
  return flux;
}
} // namespace ridg::internal
