#include <ridg/mesh/cut_delta.h>

#include <ridg/mesh/element_basis.h>
#include <ridg/mesh/wave_delta.h>

#include <cmath>

namespace ridg::internal
{
bool CutDelta::is_needed(const CutGeometry &geometry, const Coordinates &place)
{
  const Box &box = geometry.surfaces.box;
  bool is_near = false;
  for_each_index(cube(box.dim, 4),
                 [&](const Index &offset)
                 {
                   Index cell{};
                   for (unsigned int k = 0; k < box.dim; ++k)
                     cell[k] = static_cast<int>(std::lround(place[k])) + offset[k] - 2;
                   is_near = is_near || (is_within(cell, box.cells) && geometry.is_cut(cell));
                 });
  return is_near;
}

CutDelta::CutDelta(CutGeometry &geometry, const Modes &modes, const Coordinates &place,
                   const double wave_number)
{
  const double radius = std::max(2 * WaveDelta::Size(modes, wave_number).scale, 1.0);
  PointRule all;
  for (const int number : geometry.pieces_around(place, radius))
  {
    PointRule &rule = parts.emplace_back(number, geometry.pieces[number].rule).second;
    for (std::size_t i = 0; i < rule.points.size(); ++i)
    {
      double rest = 1;
      for (unsigned int k = 0; k < modes.dim; ++k)
      {
        rule.points[i][k] += geometry.pieces[number].cell[k];
        rest -= std::pow((rule.points[i][k] - place[k]) / radius, 2);
      }
      rule.weights[i] *= std::pow(std::max(rest, 0.0), 3);
    }
    all.append(rule);
  }
  // With polynomials that are orthonormal under the window, that one is the sum of their values
  // times their values at the point.
  const Modes moments(modes.dim, modes.degree + 1, Basis::P);
  const ElementBasis basis(moments, all);
  const Matrix at_point = basis.values_at({place}).transposed();
  for (auto &part : parts)
  {
    const Matrix values = basis.values_at(part.second.points) * at_point;
    for (std::size_t i = 0; i < values.rows(); ++i)
      part.second.weights[i] *= values(i, 0);
  }
}
} // namespace ridg::internal
