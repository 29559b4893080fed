#include <ridg/integrators/linear/cut_operator.h>

#include <ridg/mesh/pole_cells.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
constexpr std::size_t no_row = SIZE_MAX;
} // namespace

CutOperator::CutOperator(const LinearSetup &setup)
    : setup(setup), cuts(*setup.space.cuts), layout(*setup.problem.wave_form, setup.space.dim()),
      terms(make_terms()), poles(layout.form, setup.space.modes.size()),
      forcing(setup.space, setup.problem, terms),
      workers(useful_threads(8 * terms.size() * setup.dofs))
{

  for (unsigned int k = 0; k < setup.space.dim(); ++k)
    for (const Index &mode : cuts.face_modes(k))
      wave_places[k].push_back(setup.record.find({static_cast<int>(2 * k), 0, mode}) -
                               setup.record.wave_start(2 * k, 0));
  connect();
  for (OwnLink &link : links)
    find_wave_terms(link);
}

std::vector<ElementTerms> CutOperator::make_terms()
{
  std::vector<double> of_links(cuts.links.size() * Moduli::n_names);
  for (std::size_t i = 0; i < cuts.links.size(); ++i)
    if (const int cell = cuts.links[i].cell; cell != Mesh::no_cell)
      std::copy_n(setup.materials.moduli(layout.form, cell).values.begin(), Moduli::n_names,
                  &of_links[i * Moduli::n_names]);
  setup.space.communicator().sum(of_links);

  std::vector<ElementTerms> result;
  for (const CutElement &element : cuts.elements)
  {
    std::vector<Moduli> beyond;
    for (const CutFacet &facet : element.facets)
    {
      beyond.push_back(facet.moduli);
      if (facet.beyond == CutFacet::Beyond::plain_cell)
        std::copy_n(&of_links[facet.key * Moduli::n_names], Moduli::n_names,
                    beyond.back().values.begin());
    }

    result.emplace_back(layout, setup.space, element, beyond);
  }
  return result;
}

/// Each side of a contact or a link has rows of its own. Those of another rank's side are received.
void CutOperator::connect()
{
  const int rank = setup.space.communicator().rank();
  const auto side_of = [](const bool is_link, const std::size_t key, const bool is_first)
  { return 4 * key + (is_link ? 2 : 0) + (is_first ? 1 : 0); };
  std::map<std::size_t, std::size_t> rows;
  std::size_t n_rows = 0;
  for (const CutElement &element : cuts.elements)
  {
    first_rows.push_back(n_rows);
    for (const CutFacet &facet : element.facets)
      if (const bool is_link = facet.beyond == CutFacet::Beyond::plain_cell;
          facet.beyond != CutFacet::Beyond::boundary)
        rows[side_of(is_link, facet.key, is_link || facet.is_below)] = n_rows + facet.first;
    n_rows += element.normals.size() / layout.dim;
  }
  const std::size_t face_rows = n_vectors(setup.record.face_size);
  for (std::size_t i = 0; i < cuts.links.size(); ++i)
    if (cuts.links[i].cell != Mesh::no_cell)
      rows[side_of(true, i, false)] = std::exchange(n_rows, n_rows + face_rows);

  std::vector<Exchange::Item> to_send;
  std::vector<Exchange::Item> to_receive;
  const auto row_beyond = [&](const std::size_t own, const std::size_t count, const int owner)
  {
    if (owner == rank)
      return rows.at(own ^ 1U);
    for (std::size_t i = 0; i < count; ++i)
    {
      to_send.push_back({owner, own << 24U | i, rows.at(own) + i});
      to_receive.push_back({owner, (own ^ 1U) << 24U | i, n_rows + i});
    }
    return std::exchange(n_rows, n_rows + count);
  };
  for (const CutElement &element : cuts.elements)
  {
    std::vector<std::size_t> &outside = outsides.emplace_back();
    for (const CutFacet &facet : element.facets)
      if (facet.beyond == CutFacet::Beyond::boundary)
        outside.push_back(no_row);
      else if (facet.beyond == CutFacet::Beyond::element)
        outside.push_back(row_beyond(side_of(false, facet.key, facet.is_below), facet.count,
                                     cuts.owners[facet.element]));
      else
        outside.push_back(
            row_beyond(side_of(true, facet.key, true), facet.count, cuts.links[facet.key].rank));
  }
  for (std::size_t i = 0; i < cuts.links.size(); ++i)
    if (const CutCells::Link &link = cuts.links[i]; link.cell != Mesh::no_cell)
      links.push_back({link.cell, link.face, rows.at(side_of(true, i, false)),
                       row_beyond(side_of(true, i, false), face_rows, cuts.owners[link.element])});
  traces.assign(n_rows * layout.m, Vec(0.0));
  next_traces = traces;
  exchange.emplace(setup.space.communicator(), layout.m * n_lanes, std::move(to_send),
                   std::move(to_receive));
}

std::vector<double> CutOperator::load(const State &state) const
{
  std::vector<double> unknowns(terms.size() * setup.dofs);
  for (std::size_t e = 0; e < terms.size(); ++e)
    std::copy_n(&state[cuts.start(e)], setup.dofs, &unknowns[e * setup.dofs]);
  if (const PoleCells *const cells = setup.space.poles.get())
    unknowns.insert(unknowns.end(), state.data() + cells->start(cells->n_cells),
                    state.data() + cells->start(cells->holders.size()));
  return unknowns;
}

std::size_t CutOperator::memory_start(const std::size_t element) const
{
  const PoleCells *const cells = setup.space.poles.get();
  return cells == nullptr || cells->of_elements[element] == PoleCells::none
             ? 0
             : terms.size() * setup.dofs +
                   (cells->of_elements[element] - cells->n_cells) * cells->size;
}

void CutOperator::correct_poles(const std::size_t element, const std::vector<double> &means,
                                const double duration, double *result, State &state,
                                const unsigned int worker)
{
  if (const std::size_t first = memory_start(element); first > 0)
  {
    double *const memory =
        &state[setup.space.poles->start(setup.space.poles->of_elements[element])];
    terms[element].advance_poles(poles, &means[element * setup.dofs], duration, memory,
                                 &means[first], memory, result, workers[worker].scratch);
  }
}

/// To the Riemann problem, a wave is as good as a state with that force and no motion.
void CutOperator::find_wave_terms(OwnLink &link) const
{
  const double root_weight = 1 / std::sqrt(setup.space.box().cell_size(link.face / 2));
  for (unsigned int wave = 0; wave < setup.medium->n_waves[link.face]; ++wave)
    for (unsigned int c = 0; c < layout.m; ++c)
    {
      if (setup.medium->wave(link.face, occupant::typical, wave, c) != 0 &&
          (c < layout.first_motion || c >= layout.first_motion + layout.n_motions))
        link.forces.push_back({wave, c, root_weight});
      if (const double weight =
              setup.medium->wave(opposite(link.face), setup.beyond(link.cell, link.face), wave, c);
          weight != 0)
        link.sent.push_back({wave, c, weight / root_weight});
    }
}

template <typename Pack>
void CutOperator::read_waves(const OwnLink &link, const Real<Pack> *waves)
{
  const std::vector<unsigned int> &places = wave_places[link.face / 2];
  for (const auto &[wave, c, weight] : link.forces)
    for (std::size_t i = 0; i < places.size(); ++i)
      as_doubles(&traces[(link.own + i / n_lanes) * layout.m + c])[i % n_lanes] =
          weight * waves[(wave * places.size() + places[i]) * Pack::size];
}

template <typename Pack>
void CutOperator::send_waves(const OwnLink &link, Real<Pack> *waves) const
{
  const std::vector<unsigned int> &places = wave_places[link.face / 2];
  for (std::size_t i = 0; i < setup.medium->n_waves[link.face] * places.size(); ++i)
    waves[i * Pack::size] = 0;
  for (const auto &[wave, c, weight] : link.sent)
    for (std::size_t i = 0; i < places.size(); ++i)
      waves[(wave * places.size() + places[i]) * Pack::size] +=
          weight * as_doubles(&traces[(link.element + i / n_lanes) * layout.m + c])[i % n_lanes];
}

void CutOperator::write_traces(const std::vector<double> &unknowns)
{
  for_each_element(
      [&](const std::size_t e, unsigned int /*worker*/) {
        terms[e].write_traces(&unknowns[e * setup.dofs], traces.data() + first_rows[e] * layout.m);
      });
}

template <typename Pack>
void CutOperator::couple(const BlockOperator<Pack> &blocks, Records<Pack> &waves, Traffic &traffic)
{
  for (const OwnLink &link : links)
    read_waves<Pack>(link, scalars(waves.data()) + blocks.link_offsets(link.cell, link.face)[0]);
  exchange->start(as_doubles(traces.data()), traffic);
  exchange->finish(as_doubles(traces.data()));
  for (const OwnLink &link : links)
    send_waves<Pack>(link, scalars(waves.data()) + blocks.link_offsets(link.cell, link.face)[1]);
}

template void CutOperator::couple(const BlockOperator<Vec> &, Records<Vec> &, Traffic &);
template void CutOperator::couple(const BlockOperator<Singles> &, Records<Singles> &, Traffic &);

void CutOperator::add_change(const std::size_t element, const std::vector<double> &unknowns,
                             const std::vector<double> &time_weights, const int direction,
                             const double duration, double *result, const unsigned int worker)
{
  const std::size_t m = layout.m;
  const std::vector<CutFacet> &facets = cuts.elements[element].facets;
  Worker &own = workers[worker];
  own.outside.resize(facets.size());
  own.with_data.resize(
      std::max(own.with_data.size(), cuts.elements[element].normals.size() / layout.dim * m));
  for (std::size_t f = 0; f < facets.size(); ++f)
  {
    own.outside[f] = outsides[element][f] == no_row ? nullptr : &traces[outsides[element][f] * m];
    if (facets[f].data_sign == 0)
      continue;
    Vec *const sum = &own.with_data[facets[f].first * m];
    for (std::size_t i = 0; i < facets[f].count * m; ++i)
      sum[i] = own.outside[f] == nullptr ? Vec(0.0) : own.outside[f][i];
    forcing.add_data(element, f, time_weights, sum);
    own.outside[f] = sum;
  }
  terms[element].add_rates(&unknowns[element * setup.dofs], traces.data() + first_rows[element] * m,
                           own.outside.data(), direction, duration, result, own.scratch);
}

void CutOperator::take_stage(std::vector<double> &unknowns, const std::vector<double> &base,
                             const std::vector<double> &time_weights, const double duration)
{
  for_each_element(
      [&](const std::size_t e, const unsigned int worker)
      {
        std::vector<double> &result = workers[worker].result;
        result.assign(&base[e * setup.dofs], &base[e * setup.dofs] + setup.dofs);
        add_change(e, unknowns, time_weights, ElementTerms::all_directions, duration, result.data(),
                   worker);
        forcing.add_sources(e, time_weights, duration, result.data());
        if (const std::size_t first = memory_start(e); first > 0)
          terms[e].advance_poles(poles, &unknowns[e * setup.dofs], duration, &base[first],
                                 &unknowns[first], &unknowns[first], result.data(),
                                 workers[worker].scratch);
        std::copy(result.begin(), result.end(), &unknowns[e * setup.dofs]);
        terms[e].write_traces(result.data(), next_traces.data() + first_rows[e] * layout.m);
      });
  traces.swap(next_traces);
}
} // namespace ridg::internal
