#include <ridg/output/drawing.h>

#include <ridg/geometry/simplex_cut.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
constexpr std::array<Index, 8> vtk_corners{
    {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}};

/// Readers want a positive volume.
void orient(Simplex &shape)
{
  const Matrix edges(max_dimension, max_dimension,
                     [&](const std::size_t k, const std::size_t j) {
                       return j < shape.dim ? shape.corners[j + 1][k] - shape.corners[0][k]
                                            : (j == k ? 1 : 0);
                     });
  double determinant = 0;
  for (std::size_t k = 0; k < max_dimension; ++k)
    determinant += edges(k, 0) * (edges((k + 1) % 3, 1) * edges((k + 2) % 3, 2) -
                                  edges((k + 2) % 3, 1) * edges((k + 1) % 3, 2));
  if (determinant < 0)
    std::swap(shape.corners[0], shape.corners[1]);
}
} // namespace

Drawing::Drawing(const unsigned int dim, const int parts, const bool shares_points)
{
  const auto add_point = [&](const Index &place) {
    points.push_back({1.0 * place[0] / parts, 1.0 * place[1] / parts, 1.0 * place[2] / parts});
  };
  if (shares_points)
    for_each_index(cube(dim, parts + 1), add_point);
  for_each_index(cube(dim, parts),
                 [&](const Index &part)
                 {
                   for (unsigned int corner = 0; corner < power(2, dim); ++corner)
                   {
                     corners.push_back(
                         shares_points ? flatten(part + vtk_corners[corner], cube(dim, parts + 1))
                                       : points.size());
                     if (!shares_points)
                       add_point(part + vtk_corners[corner]);
                   }
                   if (!shares_points)
                     owners.resize(points.size(), flatten(part, cube(dim, parts)));
                 });
  count = n_vectors(points.size());
}

Drawing::Drawing(const CutGeometry &geometry, const int piece, const int parts)
{
  const unsigned int dim = geometry.surfaces.box.dim;
  const CutGeometry::Cell &cell = *geometry.find(geometry.pieces[piece].cell);
  const double size = 1.0 / parts;
  for_each_index(cube(dim, parts),
                 [&](const Index &part)
                 {
                   const Coordinates low{part[0] * size, part[1] * size, part[2] * size};
                   std::vector<CellPolynomial> levels;
                   for (const CellPolynomial &level : cell.plan.levels)
                     levels.push_back(level.on_box(low, {size, size, size}));
                   std::vector<Simplex> shapes = SimplexCut(dim, levels).bodies;
                   const std::size_t n_all = shapes.size();
                   shapes.erase(
                       std::remove_if(shapes.begin(), shapes.end(),
                                      [&](const Simplex &shape)
                                      { return geometry.piece_with(cell, shape.sides) != piece; }),
                       shapes.end());
                   if (shapes.size() == n_all)
                     return add_cube(dim, low, size);
                   for (const Simplex &shape : shapes)
                     add_simplex(shape, low, size);
                 });
  count = n_vectors(points.size());
}

Drawing::Drawing(const WallGeometry &geometry, const WallCell &cell)
{
  const unsigned int dim = geometry.box.dim;
  const double size = 1.0 / geometry.side;
  for (std::uint32_t i = 0; i < geometry.count; ++i)
  {
    const Index place = unflatten(i, cube(dim, geometry.side));
    const Coordinates low{place[0] * size, place[1] * size, place[2] * size};
    const std::vector<Simplex> shapes =
        cell.kinds[i] == WallCell::Kind::member && !cell.shape.levels.empty()
            ? cell.shape.cut(dim, geometry.side, place).bodies
            : std::vector<Simplex>();
    for (const Simplex &shape : shapes)
      add_simplex(shape, low, size);
    if (shapes.empty() && cell.kinds[i] != WallCell::Kind::solid)
      add_cube(dim, low, size);
    owners.resize(points.size(), i);
  }
  count = n_vectors(points.size());
}

void Drawing::add_cube(const unsigned int dim, const Coordinates &low, const double size)
{
  for (unsigned int corner = 0; corner < power(2, dim); ++corner)
  {
    const Index &within = vtk_corners[corner];
    corners.push_back(points.size());
    points.push_back(
        {low[0] + size * within[0], low[1] + size * within[1], low[2] + size * within[2]});
  }
}

void Drawing::add_simplex(Simplex shape, const Coordinates &low, const double size)
{
  for (unsigned int corner = 0; corner < power(2, shape.dim); ++corner)
    corners.push_back(points.size() + (corner < 4 ? std::min(corner, 2U) : 3));
  orient(shape);
  for (unsigned int j = 0; j <= shape.dim; ++j)
  {
    const Coordinates &within = shape.corners[j];
    points.push_back(
        {low[0] + size * within[0], low[1] + size * within[1], low[2] + size * within[2]});
  }
}
} // namespace ridg::internal
