#include <ridg/mesh/wave_delta.h>
#include <ridg/numerics/legendre.h>

#include <cmath>

namespace ridg::internal
{
namespace
{

constexpr double widest_window = 3.5;

/// (1 - r^2)^exponent, with about the same integral at any radius. Towards a face where the box
/// just ends, it has shrunk to nothing.
class Window
{
public:
  Window(const SourceBox &box, const WaveDelta::Size &lengths, const unsigned int dim,
         const double radius, const unsigned int exponent)
      : dim(dim), exponent(exponent), height((exponent + 1) / std::pow(radius, dim))
  {
    for (unsigned int face = 0; face < 2 * dim; ++face)
    {
      const double room =
          face % 2 == 0 ? box.place[face / 2] : box.size[face / 2] - box.place[face / 2];
      const bool is_cut_off = box.reflects[face] || room < lengths.least_room();
      radii[face] = is_cut_off ? radius : std::min(radius, room);
    }
  }

  /// The gradient, and then the value.
  std::array<double, max_dimension + 1> at(const Coordinates &x) const
  {
    std::array<double, max_dimension + 1> result{};
    double rest = 1;
    for (unsigned int k = 0; k < dim; ++k)
    {
      result[k] = x[k] / std::pow(radii[2 * k + (x[k] > 0 ? 1 : 0)], 2);
      rest -= result[k] * x[k];
    }
    const double lower = height * std::pow(std::max(rest, 0.0), exponent - 1);
    for (unsigned int k = 0; k < dim; ++k)
      result[k] *= -2.0 * exponent * lower;
    result.back() = lower * rest;
    return result;
  }

  unsigned int dim;
  unsigned int exponent;
  double height;

private:
  std::array<double, max_faces> radii{};
};

/// How much of a mode the source keeps. The highest ones across an axis, if constant along it, are
/// at rest in a whole row of cells, and would leave a stripe. A side without a constraint is driven
/// by a divergence, which has one degree less. A trace remains for boxes of one cell.
double mode_weight(const Modes &modes, const unsigned int i, const bool is_constrained)
{
  const bool is_across =
      std::count(modes.list[i].begin(), modes.list[i].begin() + modes.dim, 0) > 0;
  if (modes.degree_of(i) == modes.degree)
    return is_across || !is_constrained || modes.basis == Basis::Q ? 1e-4 : 1;
  return is_across && !is_constrained && modes.degree >= 3 && modes.degree_of(i) + 1 == modes.degree
             ? 0.3
             : 1;
}

/// The modes in one cell of the polynomials h, and of w h, d(w' h)/dx and so on side by side.
struct CellMoments
{
  Index offset;
  Matrix plain;
  Matrix windowed;
};

std::vector<CellMoments> cell_moments(const SourceBox &box, const Modes &modes,
                                      const HermiteBasis &basis, const Window &wide,
                                      const std::optional<Window> &narrow, const bool is_sharp)
{
  const GaussRule rule((basis.modes.degree + modes.degree) / 2 + 3);
  std::vector<Coordinates> nodes;
  std::vector<double> weights;
  for_each_index(cube(modes.dim, rule.points.size()),
                 [&](const Index &node)
                 {
                   nodes.emplace_back();
                   weights.push_back(1);
                   for (unsigned int k = 0; k < modes.dim; ++k)
                   {
                     nodes.back()[k] = rule.points[node[k]];
                     weights.back() *= rule.weights[node[k]];
                   }
                 });
  const Matrix values = modes.values_at(nodes);
  const std::size_t size = basis.size();

  std::vector<CellMoments> cells;
  for_each_index(
      box.size,
      [&](const Index &offset)
      {
        std::vector<Coordinates> points = nodes;
        double greatest = 0;
        for (Coordinates &point : points)
        {
          for (unsigned int k = 0; k < modes.dim; ++k)
            point[k] += offset[k] - box.place[k];
          greatest = std::max(greatest, wide.at(point).back());
        }
        if (greatest < 1e-4 * wide.height)
          return;
        const Matrix polynomials = basis.values_at(points);
        const auto project = [&](const auto &weight)
        {
          Matrix projection(modes.size(), nodes.size());
          for (std::size_t node = 0; node < nodes.size(); ++node)
            projection.add(values.block(node, 0, 1, modes.size()).transposed(),
                           weights[node] * weight(points[node]), 0, node);
          return projection.max_norm() > 0 ? projection * polynomials : Matrix(modes.size(), size);
        };
        Matrix windowed(modes.size(), (narrow ? 1 + modes.dim : 1) * size);
        windowed.add(project([&](const Coordinates &x) { return wide.at(x).back(); }));
        for (unsigned int i = 0; i < modes.size() && !is_sharp; ++i)
          windowed.add(windowed.block(i, 0, 1, size), mode_weight(modes, i, narrow.has_value()) - 1,
                       i, 0);
        if (narrow)
        {
          const Matrix weighted =
              project([&](const Coordinates &x) { return narrow->at(x).back(); });
          for (unsigned int k = 0; k < modes.dim; ++k)
          {
            windowed.add(project([&](const Coordinates &x) { return narrow->at(x)[k]; }), 1, 0,
                         (k + 1) * size);
            for (std::size_t j = 0; j < size; ++j)
            {
              const auto [lower, slope] = basis.derivative(j, k);
              windowed.add(weighted.block(0, lower, modes.size(), 1), slope, 0, (k + 1) * size + j);
            }
          }
        }
        cells.push_back({offset, project([](const Coordinates & /*x*/) { return 1.0; }), windowed});
      });
  return cells;
}

/// Of one slab and variable, which is part `number` of each column: the polynomials of all `terms`,
/// one below the other.
Matrix stacked(const std::vector<Matrix> &terms, const std::size_t number, const std::size_t size)
{
  return {terms.size() * size, terms.front().columns(),
          [&](const std::size_t i, const std::size_t j)
          { return terms[i / size](number * size + i % size, j); }};
}
} // namespace

/// The sizes here are empirical, for degree 3, from the fields at four cells of dipoles, forces and
/// moments at planes. Higher degrees need less room, and so does 1D, which has no static fields.
WaveDelta::Size::Size(const Modes &modes, const double wave_number)
    : scale(std::min(1.0, (modes.dim == 1 ? 2.0 : 4.0) / modes.n))
{
  // In steps, so that a slight change of the signal changes nothing. A Ricker pulse loses 0.5 %.
  while (scale * wave_number > 0.78 && scale * modes.n > 1.2)
    scale *= 0.85;
  is_sharp = wave_number > 0.3 * modes.n;
}

int WaveDelta::Size::reach() const
{
  return static_cast<int>(std::ceil(widest_window * scale));
}

/// With the waves V as columns, v = V c, where (V^T g(V) + slack) c = V(point)^T.
WaveDelta::WaveDelta(const SourceBox &box, const Size &lengths, const Space &space,
                     const WaveForm &form, const LocalWaves::Side side)
{
  const Modes &modes = space.modes;
  const double scale = lengths.scale;
  const Coordinates cell_size{space.box().cell_size(0), space.box().cell_size(1),
                              space.box().cell_size(2)};
  const bool is_constrained =
      LocalWaves(form, box.strata, cell_size, HermiteBasis(modes.dim, 0, 1)).has_constraint(side);
  const HermiteBasis basis(
      modes.dim, std::max(modes.degree + 3U, is_constrained ? std::min(modes.degree + 5, 8U) : 0),
      scale);
  const LocalWaves waves(form, box.strata, cell_size, basis);
  const std::vector<unsigned int> &variables = waves.variables[side];
  const std::size_t size = basis.size();

  std::vector<Matrix> terms{waves.fields(side)};
  std::optional<Window> narrow;
  if (is_constrained)
  {
    narrow.emplace(box, lengths, modes.dim, 2 * scale, 3);
    const Matrix rates = -scale * scale * waves.rates(side, terms.front());
    for (unsigned int k = 0; k < modes.dim; ++k)
      terms.push_back(waves.fluxes(LocalWaves::other(side), k, rates));
  }
  const std::vector<CellMoments> cells =
      cell_moments(box, modes, basis,
                   Window(box, lengths, modes.dim, (is_constrained ? widest_window : 3) * scale,
                          is_constrained ? 4 : 3),
                   narrow, lengths.is_sharp);

  // Moments beyond the degree of the scheme give way where they would make it rough.
  const double slack = 1e-6;
  std::vector<Matrix> products(box.strata.slabs.size(), Matrix(size, terms.size() * size));
  for (const CellMoments &cell : cells)
    products[box.slab_of(cell.offset)].add(cell.plain.transposed() * cell.windowed);
  const std::size_t n_waves = terms.front().columns();
  Matrix system(n_waves, n_waves);
  Matrix at_point(n_waves, variables.size());
  for (std::size_t slab = 0; slab < products.size(); ++slab)
  {
    for (std::size_t i = 0; i < size; ++i)
      products[slab](i, i) +=
          static_cast<unsigned int>(basis.modes.list[i][0] + basis.modes.list[i][1] +
                                    basis.modes.list[i][2]) > modes.degree
              ? slack
              : 1e-14;
    for (std::size_t j = 0, number = slab * variables.size(); j < variables.size(); ++j, ++number)
    {
      const Matrix own = terms.front().block(number * size, 0, size, n_waves).transposed();
      system.add(own * (products[slab] * stacked(terms, number, size)));
      if (slab == box.strata.home)
        at_point.add(own * basis.values_at({Coordinates{}}).transposed(), 1, 0, j);
    }
  }
  const Matrix coefficients = solve(system, at_point);
  for (Matrix &term : terms)
    term = term * coefficients;

  const std::size_t m = space.n_components;
  const Matrix loads(
      variables.size(), m,
      [&](const std::size_t j, const std::size_t c)
      { return waves.factors[box.strata.home](c, variables[j]) / space.box().cell_volume(); });
  Matrix squares(variables.size(), variables.size());
  for (const CellMoments &cell : cells)
  {
    const std::size_t slab = box.slab_of(cell.offset);
    Matrix &rates = parts.emplace_back(Part{cell.offset, Matrix(space.dofs_per_cell(), m)}).rates;
    for (std::size_t j = 0; j < variables.size(); ++j)
    {
      const Matrix own = cell.windowed * stacked(terms, slab * variables.size() + j, size);
      squares.add(own.transposed() * own);
      rates.add(kronecker(waves.factors[slab].block(0, variables[j], m, 1), own * loads));
    }
  }
  roughness = squares.max_norm();
}
} // namespace ridg::internal
