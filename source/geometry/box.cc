#include <ridg/geometry/box.h>

#include <cmath>
#include <fmt/format.h>

namespace ridg::internal
{
Sides Box::sides_of(const Index &first, const Index &extent) const
{
  Sides result{};
  for (unsigned int k = 0; k < dim; ++k)
  {
    if (first[k] == 0)
      result[2 * k] = sides[2 * k];
    if (first[k] + extent[k] == cells[k])
      result[2 * k + 1] = sides[2 * k + 1];
  }
  return result;
}

std::vector<double> Box::from_unit_cube(std::vector<double> point) const
{
  for (unsigned int k = 0; k < dim; ++k)
    point[k] = coordinate(k, point[k] * cells[k]);
  return point;
}

Index Box::wrapped(Index cell) const
{
  for (unsigned int k = 0; k < dim; ++k)
    if (is_periodic(k))
      cell[k] = (cell[k] + cells[k]) % cells[k];
  return cell;
}

FaceParts Box::face_parts(const unsigned int face) const
{
  const Index extent = with(cells, face / 2, 1);
  return {dim,
          lower,
          {cell_size(0), cell_size(1), cell_size(2)},
          extent,
          std::vector<Boundary>(volume(extent))};
}

std::string Box::describe(const Index &cell) const
{
  std::string text;
  for (unsigned int k = 0; k < dim; ++k)
  {
    const double centre = coordinate(k, cell[k] + 0.5);
    text += fmt::format("{}{} = {:.6g}", k == 0 ? "" : ", ", "xyz"[k],
                        std::abs(centre) < 1e-9 * cell_size(k) ? 0 : centre);
  }
  return text;
}
} // namespace ridg::internal
