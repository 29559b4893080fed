#include <ridg/stepping/element_sections.h>

#include <ridg/mesh/element_material.h>

#include <algorithm>

namespace ridg::internal
{
ElementSections::ElementSections(const Space &space, const WaveForm &form,
                                 const std::vector<Section> &sections)
    : space(space), form(form)
{
  for (std::size_t number = 0; number < sections.size(); ++number)
    for (std::size_t e = 0; e < space.cuts->elements.size(); ++e)
      for (const int piece : space.cuts->geometry.elements[space.cuts->elements[e].number])
        add_slice(sections[number], number, e, piece);
}

/// A face belongs to the cell above it, if the box has one.
void ElementSections::add_slice(const Section &section, const std::size_t number,
                                const std::size_t element, const int piece)
{
  const Box &box = space.box();
  const CutGeometry &geometry = space.cuts->geometry;
  const Index &position = geometry.pieces[piece].cell;
  const unsigned int k = section.normal(box);
  Coordinates low = space.cuts->place_of(section.lower);
  Coordinates size = space.cuts->place_of(section.upper);
  if (box.is_periodic(k) && low[k] > box.cells[k] - 1e-8)
    low[k] = 0;
  if (std::min(static_cast<int>(low[k] + 1e-8), box.cells[k] - 1) != position[k])
    return;
  const double place = std::clamp(low[k] - position[k], 1e-8, 1 - 1e-8);
  double area = 1;
  for (unsigned int j = 0; j < box.dim; ++j)
  {
    low[j] = j == k ? 0 : std::clamp(low[j] - position[j], 0.0, 1.0);
    size[j] = j == k ? 1 : std::clamp(size[j] - position[j], 0.0, 1.0) - low[j];
    if (size[j] < 1e-9)
      return;
    area *= j == k ? 1 : size[j] * box.cell_size(j);
  }
  const CutGeometry::Cell &cell = *geometry.find(position);
  std::vector<CellPolynomial> levels;
  for (const CellPolynomial &level : cell.plan.levels)
    levels.push_back(level.on_box(low, size).on_plane(k, place));
  PointRule rule;
  for (const auto &[sides, part] : partition_cube(box.dim - 1, levels, space.modes.n + 1).parts)
    if (geometry.piece_with(cell, sides) == piece)
      rule.append(part);
  for (std::size_t i = 0; i < rule.points.size(); ++i)
  {
    Coordinates &point = rule.points[i] = off_plane(rule.points[i], k, place);
    for (unsigned int j = 0; j < box.dim; ++j)
      point[j] = position[j] + low[j] + size[j] * point[j];
    rule.weights[i] *= area;
  }
  if (!rule.points.empty())
    slices.push_back({number, k, element, rule.weights,
                      space.cuts->elements[element].basis.values_at(rule.points),
                      moduli_in(geometry, geometry.pieces[piece].outcome, form, rule.points)});
}

void ElementSections::add_to(const State &state, std::vector<double> &sums) const
{
  const std::size_t m = space.n_components;
  for (const Slice &slice : slices)
  {
    const Matrix values = slice.values * space.cuts->unknowns_of(slice.element, state);
    double *const own = &sums[slice.section * (m + 1)];
    for (std::size_t i = 0; i < values.rows(); ++i)
      for (const WaveForm::Pair &pair : form.pairs[slice.direction])
      {
        own[m] += slice.areas[i] * pair.sign * values(i, pair.force) * values(i, pair.motion);
        for (const unsigned int column : {pair.force, pair.motion})
          for (unsigned int row = 0; row < m; ++row)
            own[row] += slice.areas[i] *
                        form.jacobian(slice.moduli[i], slice.direction, row, column) *
                        values(i, column);
      }
  }
}
} // namespace ridg::internal
