#include <ridg/library/cut_view.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
void add_mapped(const Matrix &map, const double *from, const std::size_t n_components, double *to)
{
  Matrix unknowns(map.columns(), n_components);
  std::copy_n(from, map.columns() * n_components, unknowns.data());
  const Matrix image = map * unknowns;
  std::transform(to, to + map.rows() * n_components, image.data(), to, std::plus<>());
}
} // namespace

CutView::CutView(const Space &space) : space(space)
{
  const CutCells &cuts = *space.cuts;
  for (const auto &entry : cuts.geometry.cells)
    if (cuts.geometry.is_cut(unflatten(entry.first, space.box().cells)))
      numbers.emplace(entry.first, numbers.size());
  as_shown = shown = std::vector<double>(numbers.size() * space.dofs_per_cell());

  const PointRule whole = partition_cube(space.dim(), {}, space.modes.n).parts[0];
  const auto moved = [](std::vector<Coordinates> points, const Index &offset)
  {
    for (Coordinates &point : points)
      point = {point[0] + offset[0], point[1] + offset[1], point[2] + offset[2]};
    return points;
  };
  std::set<std::size_t> has_fullest;
  for (std::size_t e = 0; e < cuts.elements.size(); ++e)
  {
    const CutElement &element = cuts.elements[e];
    std::ptrdiff_t first = 0;
    for (const int number : cuts.geometry.elements[element.number])
    {
      const CutGeometry::Piece &piece = cuts.geometry.pieces[number];
      const auto end = first + static_cast<std::ptrdiff_t>(piece.n_points);
      const std::vector<Coordinates> points(element.rule.points.begin() + first,
                                            element.rule.points.begin() + end);
      const std::vector<double> weights(element.rule.weights.begin() + first,
                                        element.rule.weights.begin() + end);
      first = end;
      Part part{e,
                numbers.at(flatten(piece.cell, space.box().cells)),
                with_root_weights(element.basis.values_at(points), weights).transposed() *
                    with_root_weights(space.modes.values_at(moved(points, Index{} - piece.cell)),
                                      weights),
                {}};
      if (cuts.geometry.fullest_element(piece.cell) == element.number &&
          has_fullest.insert(part.number).second)
        part.to_cell =
            with_root_weights(space.modes.values_at(whole.points), whole.weights).transposed() *
            with_root_weights(element.basis.values_at(moved(whole.points, piece.cell)),
                              whole.weights);
      parts.push_back(std::move(part));
    }
  }
}

void CutView::show(const State &state)
{
  std::fill(shown.begin(), shown.end(), 0.0);
  for (const Part &part : parts)
    if (part.to_cell.rows() > 0)
      add_mapped(part.to_cell, &state[space.cuts->start(part.element)], space.n_components,
                 &shown[part.number * space.dofs_per_cell()]);
  space.communicator().sum(shown);
  as_shown = shown;
}

void CutView::take_changes(State &state)
{
  std::vector<double> changes(shown.size());
  std::transform(shown.begin(), shown.end(), as_shown.begin(), changes.begin(), std::minus<>());
  space.communicator().sum(changes);
  for (const Part &part : parts)
    add_mapped(part.from_cell, &changes[part.number * space.dofs_per_cell()], space.n_components,
               &state[space.cuts->start(part.element)]);
  as_shown = shown;
}
} // namespace ridg::internal
