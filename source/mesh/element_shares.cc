#include <ridg/mesh/element_shares.h>

#include <ridg/equations/wave_compliance.h>

namespace ridg::internal
{
std::vector<ElementShare> element_shares(const Space &space, const Problem &problem)
{
  const CutCells &cuts = *space.cuts;
  const PointSources &sources = problem.point_sources;
  std::vector<ElementShare> shares;
  for (std::size_t source = 0; source < sources.locations.size(); ++source)
  {
    const int number = cuts.element_at(sources.locations[source]);
    if (number < 0 || cuts.local[number] < 0)
      continue;
    const CutElement &element = cuts.elements[cuts.local[number]];
    const Coordinates &point = sources.locations[source];
    const Matrix loads =
        sources.needs_material()
            ? Matrix::identity(space.n_components)
            : Compliance(*problem.wave_form,
                         element.is_uniform()
                             ? element.moduli
                             : problem.wave_form->at({point[0], point[1], point[2], 0}))
                  .matrix();
    shares.push_back({source, static_cast<std::size_t>(cuts.local[number]),
                      kronecker((1 / space.box().cell_volume()) * loads,
                                element.basis.values_at({cuts.place_of(point)}).transposed())});
  }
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
