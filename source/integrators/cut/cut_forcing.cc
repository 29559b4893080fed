#include <ridg/integrators/cut/cut_forcing.h>

#include <ridg/mesh/wave_features.h>

#include <algorithm>

namespace ridg::internal
{
CutForcing::CutForcing(const Space &space, const Problem &problem,
                       const std::vector<ElementTerms> &terms)
    : space(space), problem(problem), rule(space.modes.n),
      to_modes(legendre_projection(space.modes.n, rule).transposed()), entries(terms.size())
{
  const CutCells &cuts = *space.cuts;
  const auto may_act = [&](const int piece)
  {
    const int cell = space.mesh->find(cuts.geometry.pieces[piece].cell);
    return cell == Mesh::no_cell || problem.source_depends_on_state() ||
           (*problem.source_cells)[cell] > 0;
  };
  for (std::size_t e = 0; e < entries.size(); ++e)
  {
    const CutElement &element = cuts.elements[e];
    const CutGeometry::Element &pieces = cuts.geometry.elements[element.number];
    entries[e].has_source =
        problem.has_source() && std::any_of(pieces.begin(), pieces.end(), may_act);
    if (entries[e].has_source ||
        (problem.incident_wave &&
         is_in_layer(space.box(), problem, space.mesh->position(element.home))))
      entries[e].sampler.emplace(space, element);
    for (std::size_t f = 0; f < element.facets.size(); ++f)
      if (element.facets[f].data_sign != 0)
        entries[e].data[f] = {};
  }
  for (const ElementShare &share : element_shares(space, problem))
    add_point(share, terms[share.element]);
}

void CutForcing::add_point(const ElementShare &share, const ElementTerms &terms)
{
  const std::size_t m = space.n_components;
  const std::size_t width = n_vectors(space.modes.size());
  Matrix rates(space.dofs_per_cell(), m);
  ElementTerms::Scratch scratch;
  for (std::size_t amplitude = 0; amplitude < m; ++amplitude)
  {
    std::vector<Vec> residual(m * width, Vec(0.0));
    for (std::size_t c = 0; c < m; ++c)
      std::copy_n(&share.loads(c * space.modes.size(), amplitude), space.modes.size(),
                  as_doubles(&residual[c * width]));
    terms.apply_material(residual.data(), 1, &rates(0, amplitude), scratch);
  }
  entries[share.element].points.push_back({share.source, rates});
}

void CutForcing::project_data(const CutFacet &facet, const std::vector<double> &times,
                              Matrix &modes) const
{
  const std::size_t m = space.n_components;
  const Field &field = facet.beyond == CutFacet::Beyond::boundary
                           ? problem.condition(facet.face).inflow
                           : problem.incident_wave;
  Matrix traces(facet.count * m * n_lanes, times.size());
  for (std::size_t t = 0; t < times.size(); ++t)
  {
    const Matrix values =
        facet.from_data * field_at_places(space.box(), field, facet.data_points, times[t]);
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t i = 0; i < values.rows(); ++i)
        traces((i / n_lanes * m + c) * n_lanes + i % n_lanes, t) = facet.data_sign * values(i, c);
  }
  modes = traces * to_modes;
}

void CutForcing::update(const double time, const double step_size, const bool lets_wave_in)
{
  if (const std::tuple step{time, step_size, lets_wave_in}; std::exchange(known_step, step) == step)
    return;
  std::vector<double> times = rule.points;
  for (double &each : times)
    each = time + each * step_size;
  for (std::size_t e = 0; e < entries.size(); ++e)
  {
    Entry &entry = entries[e];
    for (auto &[f, modes] : entry.data)
      if (const CutFacet &facet = space.cuts->elements[e].facets[f];
          lets_wave_in || facet.beyond == CutFacet::Beyond::boundary)
        project_data(facet, times, modes);
      else
        modes = {};
    const bool has_source = entry.has_source && !problem.source_depends_on_state();
    if (!has_source && entry.points.empty())
      continue;
    Matrix rates(space.dofs_per_cell(), times.size());
    for (std::size_t t = 0; t < times.size() && has_source; ++t)
      std::copy_n(
          entry.sampler->project(entry.sampler->evaluate(problem.given_source(), times[t])).data(),
          rates.rows(), &rates(0, t));
    for (const Share &share : entry.points)
      rates.add(share.rates * amplitudes_at(problem, share.source, times));
    entry.rates = rates * to_modes;
  }
}

void CutForcing::add_sources(const std::size_t element, const std::vector<double> &weights,
                             const double factor, double *result) const
{
  const Matrix &rates = entries[element].rates;
  for (std::size_t mode = 0; mode < std::min(rates.columns(), weights.size()); ++mode)
    for (std::size_t i = 0; i < rates.rows(); ++i)
      result[i] += factor * weights[mode] * rates(i, mode);
}

void CutForcing::add_data(const std::size_t element, const std::size_t facet,
                          const std::vector<double> &weights, Vec *traces) const
{
  const Matrix &modes = entries[element].data.at(facet);
  for (std::size_t mode = 0; mode < std::min(modes.columns(), weights.size()); ++mode)
    for (std::size_t i = 0; i < modes.rows(); ++i)
      as_doubles(traces)[i] += weights[mode] * modes(i, mode);
}

void CutForcing::add_to_state(const std::size_t element, const Matrix &change, State &state,
                              Ledger &ledger) const
{
  const CutCells &cuts = *space.cuts;
  double *const own = &state[cuts.start(element)];
  std::transform(own, own + space.dofs_per_cell(), change.data(), own, std::plus<>());
  for (unsigned int c = 0; c < space.n_components; ++c)
  {
    ledger.add_input(c, change(0, c) * cuts.elements[element].root_volume);
    ledger.source_sizes[c] = std::max(ledger.source_sizes[c], std::abs(change(0, c)));
  }
}

void CutForcing::add_incident_wave(const double sign, const double time, State &state,
                                   Ledger &ledger) const
{
  for (std::size_t e = 0; e < entries.size(); ++e)
    if (const auto &sampler = entries[e].sampler;
        is_in_layer(space.box(), problem, space.mesh->position(space.cuts->elements[e].home)))
      add_to_state(e, sign * sampler->project(sampler->evaluate(problem.incident_wave, time)),
                   state, ledger);
}

void CutForcing::advance_split_source(State &state, const double start, const double duration,
                                      Ledger &ledger) const
{
  const Field &source = problem.given_source();
  for (std::size_t e = 0; e < entries.size(); ++e)
  {
    // The midpoint rule.
    const ElementSampler &sampler = *entries[e].sampler;
    const Matrix old = sampler.evaluate(&state[space.cuts->start(e)]);
    const Matrix middle = old + duration / 2 * sampler.evaluate(source, start, old);
    add_to_state(e,
                 duration * sampler.project(sampler.evaluate(source, start + duration / 2, middle)),
                 state, ledger);
  }
}
} // namespace ridg::internal
