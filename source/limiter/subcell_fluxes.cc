#include <ridg/limiter/subcell_fluxes.h>

#include <ridg/base/threads.h>
#include <ridg/limiter/subcell_sheets.h>
#include <ridg/numerics/legendre.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
/// The L2 projection of values that are constant on each subcell of a face. A subcell's dt / dx is
/// `side` times the cell's.
Matrix face_projection(const Modes &modes, const int side)
{
  const GaussRule rule(modes.n);
  Matrix line(side, modes.n);
  for (int subcell = 0; subcell < side; ++subcell)
    for (unsigned int q = 0; q < modes.n; ++q)
      line.add(legendre_values(modes.n, {(subcell + rule.points[q]) / side}),
               rule.weights[q] / side, subcell, 0);
  Matrix result = 1.0 / side * Matrix::identity(1);
  for (unsigned int k = 1; k < modes.dim; ++k)
    result = kronecker(line.transposed(), result);
  return result;
}
} // namespace

SubcellFluxes::SubcellFluxes(const Space &space, const Subcells &subcells,
                             const std::size_t n_shared)
    : space(space), subcells(subcells), n_shared(n_shared),
      face_size(space.n_components * subcells.n_lines),
      to_modes(face_projection(space.modes, subcells.side))
{
  const Mesh &mesh = *space.mesh;
  std::vector<Exchange::Item> to_send;
  std::vector<Exchange::Item> to_receive;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      if (const int other = mesh.neighbor(cell, face); mesh.is_ghost(other))
      {
        const std::size_t number = partition_faces[{cell, face}] = to_send.size();
        to_send.push_back(
            {mesh.ghost_owner(other), mesh.global_number(cell) * max_faces + face, 2 * number});
        to_receive.push_back({mesh.ghost_owner(other),
                              mesh.global_number(other) * max_faces + opposite(face),
                              2 * number + 1});
      }
  records.resize(2 * partition_faces.size() * (1 + face_size));
  exchange.emplace(mesh.communicator, 1 + face_size, std::move(to_send), std::move(to_receive));
}

const double *SubcellFluxes::beyond(const SubcellSolver &solver, const unsigned int cell,
                                    const unsigned int face) const
{
  const int other = space.mesh->neighbor(cell, face);
  if (space.mesh->is_ghost(other))
  {
    const double *const record =
        &records[(2 * partition_faces.at({cell, face}) + 1) * (1 + face_size)];
    return *record > 0 ? record + 1 : nullptr;
  }
  return other == Mesh::no_cell || solver.result.slot(other) < 0
             ? nullptr
             : solver.transfers(other) + opposite(face) * face_size;
}

void SubcellFluxes::enter_polynomial(const double *own, const double *other,
                                     const std::size_t n_components, double *modes) const
{
  for (std::size_t c = 0; c < n_components; ++c)
    for (std::size_t mode = 0; mode < to_modes.rows(); ++mode)
    {
      double sum = 0;
      for (std::size_t line = 0, i = c * subcells.n_lines; line < subcells.n_lines; ++line, ++i)
        sum += to_modes(mode, line) * (c < n_shared ? (own[i] + other[i]) / 2 : own[i]);
      *modes++ = sum;
    }
}

void SubcellFluxes::enter(const double *own, const double *other, const unsigned int cell,
                          const unsigned int face, Ledger &ledger) const
{
  const auto mean = [&](const double *transfers, const std::size_t c)
  {
    const double *const first = transfers + c * subcells.n_lines;
    return std::accumulate(first, first + subcells.n_lines, 0.0) /
           static_cast<double>(subcells.count);
  };
  double *const entry = ledger.at(cell, face);
  for (std::size_t c = 0; c < space.n_components; ++c)
    entry[c] = own == other ? mean(own, c) : (mean(own, c) + mean(other, c)) / 2;
}

/// With T the transfers dt / dx F, each subcell next to the face gains +-(T_other - T_own) / 2.
void SubcellFluxes::settle_face(SubcellSolver &solver, const unsigned int cell,
                                const unsigned int face, Ledger &ledger) const
{
  const double *const own = solver.transfers(cell) + face * face_size;
  const double *other = beyond(solver, cell, face);
  const std::size_t n_values = n_shared * subcells.n_lines;
  if (other == nullptr || std::equal(own, own + n_values, other))
    other = own;
  enter(own, other, cell, face, ledger);
  if ((ledger.watched_faces(cell) >> face & 1U) != 0)
    enter_polynomial(own, other, space.n_components, ledger.transfers(cell, face));
  if (other == own)
    return;

  double *const record = &solver.result.values[solver.result.slot(cell) * subcells.record_size];
  const double half_inward = face % 2 == 0 ? 0.5 : -0.5;
  Sheets sheets(subcells, face / 2);
  sheets.count = n_values / sheets.width;
  sheets.for_layer(face % 2 * (subcells.side - 1), subcells.side,
                   [&](const std::size_t i, const std::size_t j)
                   { record[j] += half_inward * (other[i] - own[i]); });
}

void SubcellFluxes::settle(SubcellSolver &solver, Ledger &ledger, CellFlags &changed,
                           Traffic &traffic)
{
  const SubcellRecords &result = solver.result;
  for (const auto &[place, number] : partition_faces)
  {
    double *const record = &records[2 * number * (1 + face_size)];
    if ((*record = result.slot(place.first) < 0 ? 0 : 1) > 0)
      std::copy_n(solver.transfers(place.first) + place.second * face_size, face_size, record + 1);
  }
  exchange->start(records.data(), traffic);
  exchange->finish(records.data());

  parallel_for(result.cells.size(), useful_threads(result.values.size()),
               [&](const std::size_t i, unsigned int /*worker*/)
               {
                 const unsigned int cell = result.cells[i];
                 for (unsigned int face = 0; face < 2 * space.dim(); ++face)
                   settle_face(solver, cell, face, ledger);
                 std::copy_n(solver.transfers(cell) + 2 * space.dim() * face_size,
                             space.n_components, ledger.at(cell, ledger.source_entry()));
               });

  const auto take_over = [&](const int cell, const unsigned int face)
  {
    if (cell == Mesh::no_cell || space.mesh->is_ghost(cell) || result.slot(cell) >= 0)
      return;
    if (const double *const transfers = beyond(solver, cell, face))
    {
      enter(transfers, transfers, cell, face, ledger);
      if ((ledger.watched_faces(cell) >> face & 1U) != 0)
        enter_polynomial(transfers, transfers, n_shared, ledger.transfers(cell, face));
      changed[cell] = 1;
    }
  };
  for (const unsigned int cell : result.cells)
  {
    changed[cell] = 1;
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      take_over(space.mesh->neighbor(cell, face), opposite(face));
  }
  for (const auto &entry : partition_faces)
    take_over(static_cast<int>(entry.first.first), entry.first.second);
}
} // namespace ridg::internal
