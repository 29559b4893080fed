#include <ridg/integrators/ledger.h>

namespace ridg::internal
{
Ledger::Ledger(const Space &space)
    : n_entries(2 * space.dim() + 1), n_components(space.n_components),
      cell_volume(space.box().cell_volume()),
      // A rank without cells keeps a ledger too, since that decides which collective calls it
      // makes.
      entries(std::max(space.mesh->n_owned(), 1U) * record_size())
{
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
      if (space.mesh->neighbor(cell, face) == Mesh::no_cell)
        boundary_faces.emplace_back(cell, face);
}

void Ledger::add_inputs(const bool has_source, std::vector<double> &totals)
{
  for (std::size_t c = 0; c < n_components; ++c)
  {
    long double sum = 0;
    for (const auto &[cell, face] : boundary_faces)
      sum += face % 2 == 0 ? at(cell, face)[c] : -at(cell, face)[c];
    for (std::size_t cell = 0; has_source && cell < entries.size() / record_size(); ++cell)
      sum += at(cell, source_entry())[c];
    totals[c] += static_cast<double>(sum) * cell_volume;
  }
}
} // namespace ridg::internal
