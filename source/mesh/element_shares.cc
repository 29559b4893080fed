#include <ridg/mesh/element_shares.h>

#include <ridg/mesh/point_shares.h>

namespace ridg::internal
{
std::vector<ElementShare> element_shares(const Space &space, const Problem &problem)
{
  std::vector<ElementShare> shares;
  for (const auto &[source, spread] : space.cuts->sources)
    for (const auto &[element, integrals] : spread.in_elements)
      shares.push_back(
          {source, static_cast<std::size_t>(element),
           kronecker((1 / space.box().cell_volume()) * loads_of_amplitudes(problem, spread.moduli),
                     integrals)});
  return shares;
}

Matrix amplitudes_at(const Problem &problem, const std::size_t source,
                     const std::vector<double> &times)
{
  std::vector<Vec> values(problem.n_components() * times.size());
  problem.point_sources.evaluate(source - source % n_lanes, times, values.data());
  return {problem.n_components(), times.size(), [&](const std::size_t c, const std::size_t t) {
            return as_doubles(&values[c * times.size() + t])[source % n_lanes];
          }};
}
} // namespace ridg::internal
