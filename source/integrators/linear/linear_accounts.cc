#include <ridg/integrators/linear/linear_accounts.h>

#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
LinearAccounts::LinearAccounts(const BlockOperator &blocks, Ledger &ledger)
    : blocks(blocks), setup(blocks.setup), ledger(ledger), m(setup.space.n_components),
      conducts(setup.problem.wave_form && setup.problem.wave_form->is_damped(0)),
      has_inputs(setup.space.box().has_boundary() || setup.problem.has_solids || setup.space.cuts ||
                 setup.problem.has_source() || !setup.problem.linear_feature().empty()),
      inputs_by_run(blocks.runs.size() * m), sizes_by_run(inputs_by_run)
{
}

void LinearAccounts::add_means(const Run &run, const Vec *change, const double sign,
                               PointState &sums) const
{
  const std::size_t n_modes = setup.space.modes.size();
  for (unsigned int block = 0; block < run.n_blocks; ++block)
  {
    const Vec weight = sign * activity(run, block);
    for (std::size_t c = 0; c < m; ++c, change += n_modes)
      sums[c] += weight * *change;
  }
}

void LinearAccounts::enter_watched_face(const Run &run, const unsigned int block,
                                        const unsigned int face, const Vec *own,
                                        const double *incoming, const double duration,
                                        BlockOperator::Worker &worker)
{
  const Offsets cells = run.batch->cells(run.first + block);
  const auto is_watched = [&](const std::size_t cell)
  { return (ledger.watched_faces(cell) >> face & 1U) != 0; };
  if (std::none_of(cells.begin(), cells.end(), is_watched))
    return;

  const unsigned int k = face / 2;
  const Modes &modes = setup.space.modes;
  const std::vector<Index> &face_modes = setup.record.lines[k].first_modes;
  std::vector<Vec> flux(m * face_modes.size(), Vec(0.0));
  blocks.terms.add_face_flux(run.factors, own, incoming, face, Vec(setup.courant(duration)[k]),
                             face_modes.size(), flux.data());

  // As a polynomial in the cell that is constant across the face, a smooth material can act on it.
  std::vector<Vec> in_cell(setup.dofs, Vec(0.0));
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = 0; i < face_modes.size(); ++i)
      in_cell[c * modes.size() + modes.find(face_modes[i])] = flux[c * face_modes.size() + i];
  blocks.apply_material(run, in_cell.data(), worker);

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
          at_face * as_doubles(&in_cell[i])[lane];
    }
  }
}

PointState LinearAccounts::open(const Run &run, const BlockOperator::Records &means,
                                const BlockTerms::Incoming &incoming, const double duration,
                                const Vec *change, BlockOperator::Worker &worker)
{
  const Strided<const Vec> records = blocks.of(means, run);
  const unsigned int n_faces = 2 * setup.space.dim();
  if (ledger.watches_any())
    for (unsigned int block = 0; block < run.n_blocks; ++block)
      for (unsigned int face = 0; face < n_faces; ++face)
        enter_watched_face(run, block, face, records[block], incoming[face][block], duration,
                           worker);

  PointState sums;
  std::fill_n(sums.begin(), m, Vec(0.0));
  const Coordinates courant = setup.courant(duration);
  // A smooth material shares no flux, and so all of its change counts.
  if (!run.is_smooth)
  {
    for (unsigned int face = 0; face < n_faces; ++face)
    {
      if (run.unshared_lanes[face] == 0)
        continue;
      const Vec weight =
          select(lane_mask(run.unshared_lanes[face]),
                 Vec(face % 2 == 0 ? courant[face / 2] : -courant[face / 2]), Vec(0.0));
      for (unsigned int block = 0; block < run.n_blocks; ++block)
        blocks.terms.add_face_flux(run.factors, records[block], incoming[face][block], face,
                                   weight * activity(run, block), 1, sums.data());
    }
    if (!is_plain(run))
      add_means(run, change, -1, sums);
  }
  if (conducts)
    for (unsigned int block = 0; block < run.n_blocks; ++block)
      blocks.terms.add_mean_loss(run.factors, records[block], courant[0], sums.data());
  return sums;
}

void LinearAccounts::note_sources(const Run &run, const Vec *added)
{
  const std::size_t n_modes = setup.space.modes.size();
  double *const sizes = &sizes_by_run[first_figure(run)];
  for (unsigned int block = 0; block < run.n_blocks; ++block)
    for (std::size_t c = 0; c < m; ++c, added += n_modes)
      sizes[c] = std::max(sizes[c], largest_lane(largest_magnitude(added, n_modes)));
}

void LinearAccounts::close(const Run &run, const Vec *change, PointState &sums)
{
  if (!is_plain(run))
    add_means(run, change, 1, sums);
  const Mask is_filled = lane_mask((1U << run.batch->n_filled) - 1);
  for (std::size_t c = 0; c < m; ++c)
    inputs_by_run[first_figure(run) + c] += sum_of_lanes(select(is_filled, sums[c], Vec(0.0)));
}

void LinearAccounts::post(const unsigned int n_parts)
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
} // namespace ridg::internal
