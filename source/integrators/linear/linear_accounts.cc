#include <ridg/integrators/linear/linear_accounts.h>

#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
template <typename Pack>
LinearAccounts<Pack>::LinearAccounts(const BlockOperator<Pack> &blocks, Ledger &ledger)
    : blocks(blocks), setup(blocks.setup), ledger(ledger), m(setup.space.n_components),
      conducts(setup.problem.wave_form && setup.problem.wave_form->is_damped(0)),
      has_inputs(setup.space.box().has_boundary() || setup.problem.has_solids || setup.space.cuts ||
                 setup.problem.has_source() || !setup.problem.linear_feature().empty()),
      inputs_by_run(blocks.runs.size() * m), sizes_by_run(inputs_by_run)
{
}

template <typename Pack>
void LinearAccounts<Pack>::add_means(const BlockRun<Pack> &run, const Pack *change,
                                     const double sign, Sums &sums) const
{
  const std::size_t n_modes = setup.space.modes.size();
  for (unsigned int block = 0; block < run.n_blocks; ++block)
  {
    const Pack weight = spread<Pack>(sign) * activity(run, block);
    for (std::size_t c = 0; c < m; ++c, change += n_modes)
      sums[c] += weight * *change;
  }
}

template <typename Pack>
void LinearAccounts<Pack>::enter_watched_face(const BlockRun<Pack> &run, const unsigned int block,
                                              const unsigned int face, const Pack *own,
                                              const Real<Pack> *incoming, const double duration,
                                              BlockWorker<Pack> &worker)
{
  const Lanes<Pack, std::size_t> cells = run.cells(block);
  const auto is_watched = [&](const std::size_t cell)
  { return (ledger.watched_faces(cell) >> face & 1U) != 0; };
  if (std::none_of(cells.begin(), cells.end(), is_watched))
    return;

  const unsigned int k = face / 2;
  const Modes &modes = setup.space.modes;
  const std::vector<Index> &face_modes = setup.record.lines[k].first_modes;
  std::vector<Pack> flux(m * face_modes.size(), spread<Pack>(0));
  blocks.terms.add_face_flux(run.factors[block], own, incoming, face,
                             spread<Pack>(setup.courant(duration)[k]), face_modes.size(),
                             flux.data());

  // As a polynomial in the cell that is constant across the face, a material that varies can act on
  // it.
  std::vector<Pack> in_cell(setup.dofs, spread<Pack>(0));
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = 0; i < face_modes.size(); ++i)
      in_cell[c * modes.size() + modes.find(face_modes[i])] = flux[c * face_modes.size() + i];
  if (run.varies())
    blocks.apply_material(run.first + block, in_cell.data(), worker);

  const Index extent = with(cube(modes.dim, modes.n), k, 1);
  for (unsigned int lane = 0; lane < run.batch->n_filled; ++lane)
  {
    if (!is_watched(cells[lane]))
      continue;
    double *const transfers = ledger.transfers(cells[lane], face);
    for (std::size_t i = 0; i < setup.dofs; ++i)
    {
      const Index &mode = modes.list[i % modes.size()];
      const double at_face =
          std::sqrt(2 * mode[k] + 1) * (face % 2 == 0 && mode[k] % 2 == 1 ? -1 : 1);
      transfers[i / modes.size() * volume(extent) + flatten(with(mode, k, 0), extent)] +=
          at_face * scalars(&in_cell[i])[lane];
    }
  }
}

template <typename Pack>
typename LinearAccounts<Pack>::Sums
LinearAccounts<Pack>::open(const BlockRun<Pack> &run, const Records<Pack> &means,
                           const Incoming<Pack> &incoming, const double duration,
                           const Pack *change, BlockWorker<Pack> &worker)
{
  const Strided<const Pack> records = blocks.of(means, run);
  const unsigned int n_faces = 2 * setup.space.dim();
  if (ledger.watches_any())
    for (unsigned int block = 0; block < run.n_blocks; ++block)
      for (unsigned int face = 0; face < n_faces; ++face)
        enter_watched_face(run, block, face, records[block], incoming[face][block], duration,
                           worker);

  Sums sums;
  std::fill_n(sums.begin(), m, spread<Pack>(0));
  const Coordinates courant = setup.courant(duration);
  // A material that varies shares no flux, and so all of its change counts.
  if (!run.varies())
  {
    for (unsigned int face = 0; face < n_faces; ++face)
    {
      if (run.unshared_lanes[face] == 0)
        continue;
      const Pack weight = select(
          pack_mask<Pack>(run.unshared_lanes[face]),
          spread<Pack>(face % 2 == 0 ? courant[face / 2] : -courant[face / 2]), spread<Pack>(0));
      for (unsigned int block = 0; block < run.n_blocks; ++block)
        blocks.terms.add_face_flux(run.factors[block], records[block], incoming[face][block], face,
                                   weight * activity(run, block), 1, sums.data());
    }
    if (!is_plain(run))
      add_means(run, change, -1, sums);
  }
  if (conducts)
    for (unsigned int block = 0; block < run.n_blocks; ++block)
      blocks.terms.add_mean_loss(run.factors[block], records[block], courant[0], sums.data());
  return sums;
}

template <typename Pack>
void LinearAccounts<Pack>::note_sources(const BlockRun<Pack> &run, const Pack *added)
{
  const std::size_t n_modes = setup.space.modes.size();
  double *const sizes = &sizes_by_run[first_figure(run)];
  for (unsigned int block = 0; block < run.n_blocks; ++block)
    for (std::size_t c = 0; c < m; ++c, added += n_modes)
    {
      Pack largest = spread<Pack>(0);
      for (std::size_t i = 0; i < n_modes; ++i)
        largest = select(abs(added[i]) > largest, abs(added[i]), largest);
      for (unsigned int half = 0; half < n_halves<Pack>; ++half)
        sizes[c] = std::max(sizes[c], largest_lane(half_of(largest, half)));
    }
}

template <typename Pack>
void LinearAccounts<Pack>::close(const BlockRun<Pack> &run, const Pack *change, Sums &sums)
{
  if (!is_plain(run))
    add_means(run, change, 1, sums);
  for (std::size_t c = 0; c < m; ++c)
    for (unsigned int lane = 0; lane < run.batch->n_filled; ++lane)
      inputs_by_run[first_figure(run) + c] += scalars(&sums[c])[lane];
}

template <typename Pack>
void LinearAccounts<Pack>::post(const unsigned int n_parts)
{
  if (!has_inputs)
    return;
  for (std::size_t first = 0; first < inputs_by_run.size(); first += m)
    for (std::size_t c = 0; c < m; ++c)
    {
      ledger.add_input(c, std::exchange(inputs_by_run[first + c], 0));
      ledger.source_sizes[c] =
          std::max(ledger.source_sizes[c], n_parts * std::exchange(sizes_by_run[first + c], 0));
    }
}

template class LinearAccounts<Vec>;
template class LinearAccounts<Singles>;
} // namespace ridg::internal
