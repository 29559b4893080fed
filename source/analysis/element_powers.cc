#include <ridg/analysis/element_powers.h>

#include <ridg/equations/wave_compliance.h>
#include <ridg/mesh/wave_features.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
ElementPowers::ElementPowers(const Space &space, const Problem &problem,
                             const CellFlags &near_points)
    : is_near_points(space.cuts->owners.size()), space(space), problem(problem), cuts(*space.cuts),
      points(element_shares(space, problem))
{
  std::vector<double> link_is_near(cuts.links.size());
  for (std::size_t i = 0; i < cuts.links.size(); ++i)
    link_is_near[i] = cuts.links[i].cell == Mesh::no_cell ? 0 : near_points[cuts.links[i].cell];
  for (const CutElement &element : cuts.elements)
    is_near_points[element.number] = near_points[element.home];
  space.communicator().sum(link_is_near);
  space.communicator().sum(is_near_points);

  for (std::size_t e = 0; e < cuts.elements.size(); ++e)
  {
    const CutElement &element = cuts.elements[e];
    if (is_in_layer(space.box(), problem, space.mesh->position(element.home)))
      continue;
    if ((problem.has_source() && (*problem.source_cells)[element.home] > 0) ||
        element.moduli.values[Moduli::conductivity] > 0)
      samplers.try_emplace(e, space, element);
    for (const CutFacet &facet : element.facets)
      if (facet.beyond == CutFacet::Beyond::boundary
              ? facet.kind != Boundary::wall && facet.kind != Boundary::free_surface
              : is_in_layer(space.box(), problem, facet.cell))
        gates.push_back({e, &facet, true});
      else if (facet.beyond != CutFacet::Beyond::boundary &&
               is_near_points[element.number] >
                   (facet.element >= 0 ? is_near_points[facet.element] : link_is_near[facet.key]))
        gates.push_back({e, &facet, false});
  }
}

/// The power outwards is q^T N_n q / 2 of the element's own trace.
void ElementPowers::measure_gate(const Gate &gate, const State &state, const double time,
                                 WavePowers::Entries &sums) const
{
  const CutElement &element = cuts.elements[gate.element];
  const CutFacet &facet = *gate.facet;
  const std::size_t n = space.modes.size();
  const auto power_of = [&](const Matrix &values)
  {
    double sum = 0;
    for (std::size_t i = 0; i < values.rows(); ++i)
      for (unsigned int k = 0; k < space.dim(); ++k)
        for (const WaveForm::Pair &pair : problem.wave_form->pairs[k])
          sum += as_doubles(
                     &element.normals[(facet.first + i / n_lanes) * space.dim() + k])[i % n_lanes] *
                 pair.sign * values(i, pair.force) * values(i, pair.motion);
    return sum * space.box().cell_volume();
  };
  const double *const unknowns = &state[cuts.start(gate.element)];
  Matrix traces(facet.count * n_lanes, space.n_components);
  for (std::size_t c = 0; c < space.n_components; ++c)
    for (std::size_t row = 0; row < facet.count; ++row)
    {
      Vec sum(0.0);
      for (std::size_t i = 0; i < n; ++i)
        sum += element.traces[(facet.first + row) * n + i] * unknowns[c * n + i];
      sum.store_unaligned(&traces(row * n_lanes, c));
    }
  const double outwards = power_of(traces);
  sums[WavePowers::supplied] += is_near_points[element.number] * outwards;
  if (!gate.leaves)
    return;
  double entering = 0;
  if (const bool is_inflow = facet.beyond == CutFacet::Beyond::boundary; facet.data_sign != 0)
  {
    const Matrix data =
        facet.from_data *
        field_at_places(space.box(),
                        is_inflow ? problem.condition(facet.face).inflow : problem.incident_wave,
                        facet.data_points, time);
    entering = std::max(0.0, is_inflow ? -outwards : -power_of(data));
    // No more can enter than the data's energy at the speed of the waves.
    const Matrix energy = data * Compliance(*problem.wave_form, element.moduli).matrix();
    sums[WavePowers::turnover] +=
        element.moduli.speed() * space.box().cell_volume() *
        std::inner_product(data.data(), data.data() + data.rows() * data.columns(), energy.data(),
                           0.0) /
        2;
  }
  sums[WavePowers::supplied] += entering;
  sums[WavePowers::left + facet.face] += outwards + entering;
}

void ElementPowers::measure_inside(const std::size_t element, const ElementSampler &sampler,
                                   const State &state, const double time,
                                   WavePowers::Entries &sums) const
{
  const WaveForm &form = *problem.wave_form;
  const double is_near = is_near_points[cuts.elements[element].number];
  const Matrix values = sampler.evaluate(&state[cuts.start(element)]);
  double loss = sampler.product(form, values, values, true);
  if (problem.has_source())
  {
    const double at_rest = sampler.product(
        form, values,
        sampler.evaluate(problem.given_source(), time, Matrix(values.rows(), values.columns())));
    const double by_state =
        problem.source_depends_on_state()
            ? sampler.product(form, values,
                              sampler.evaluate(problem.given_source(), time, values)) -
                  at_rest
            : 0;
    loss -= by_state;
    sums[WavePowers::supplied] += (1 - is_near) * at_rest;
    sums[WavePowers::turnover] += std::abs(at_rest) + std::max(by_state, 0.0);
  }
  sums[WavePowers::lost] += loss;
  sums[WavePowers::supplied] += is_near * loss;
}

void ElementPowers::measure(const State &state, const double time, WavePowers::Entries &sums) const
{
  for (const Gate &gate : gates)
    measure_gate(gate, state, time, sums);
  for (const auto &[element, sampler] : samplers)
    measure_inside(element, sampler, state, time, sums);
  for (const ElementShare &share : points)
  {
    const Matrix loads = share.loads * amplitudes_at(problem, share.source, {time});
    sums[WavePowers::turnover] +=
        space.box().cell_volume() *
        std::abs(std::inner_product(loads.data(), loads.data() + loads.rows(),
                                    &state[cuts.start(share.element)], 0.0));
  }
}
} // namespace ridg::internal
