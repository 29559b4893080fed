#include <ridg/equations/wall_flux.h>

namespace ridg::internal
{
namespace
{
class FacetPoints final : public PointSet
{
public:
  FacetPoints(const Equation &law, const WallFacet &facet, const double time)
      : place{facet.position[0], facet.position[1], facet.position[2], Vec(time)},
        values(law.coefficients.size)
  {
    if (law.coefficients)
      law.coefficients(1, position(), values.data());
  }

  Rows position() override { return {place.data(), 1}; }
  Rows coefficients(unsigned int /*side*/) override { return {values.data(), 1}; }

private:
  std::array<Vec, n_position_rows> place;
  std::vector<Vec> values;
};

Vec part_along(const unsigned int dim, const LaneVectors &direction, const Vec *vector)
{
  Vec sum(0.0);
  for (unsigned int k = 0; k < dim; ++k)
    sum += direction[k] * vector[k];
  return sum;
}

/// A law knows its walls only across the axes. Householder's mirror takes the normal to the first.
void reflect_at(const Equation &law, const LaneVectors &normal, PointState &state)
{
  LaneVectors axis = normal;
  axis[0] += select(normal[0] < Vec(0.0), Vec(-1.0), Vec(1.0));
  const Vec factor = 2.0 / part_along(law.dim, axis, axis.data());
  const auto mirror = [&]
  {
    for (const unsigned int first : law.vectors)
    {
      const Vec part = factor * part_along(law.dim, axis, &state[first]);
      for (unsigned int k = 0; k < law.dim; ++k)
        state[first + k] -= part * axis[k];
    }
  };
  mirror();
  law.reflect(0, 1, state.data());
  mirror();
}
} // namespace

/// Both sides share what the vectors have along the wall. Rusanov's flux would otherwise brake a
/// plasma in which the scheme's error seems to tie the field.
PointState wall_flux(const Equation &law, const WallFacet &facet, const double time,
                     const PointState &state)
{
  const unsigned int dim = law.dim;
  const std::size_t m = law.n_components();
  const Vec area = sqrt(part_along(dim, facet.area, facet.area.data()));
  LaneVectors normal{};
  for (unsigned int k = 0; k < dim; ++k)
    normal[k] = select(area > Vec(0.0), facet.area[k] / area, Vec(k == 0 ? 1 : 0));

  std::array<PointState, 2> sides{state_at(m, state.data(), 1), state_at(m, state.data(), 1)};
  reflect_at(law, normal, sides[1]);
  for (PointState &side : sides)
    law.to_physical(1, side.data());
  PointState jump;
  for (std::size_t c = 0; c < m; ++c)
    jump[c] = 0.5 * facet.response * (sides[0][c] - sides[1][c]);
  for (const unsigned int first : law.vectors)
  {
    const Vec part = part_along(dim, normal, &jump[first]);
    for (unsigned int k = 0; k < law.vector_size; ++k)
      jump[first + k] = k < dim ? part * normal[k] : Vec(0.0);
  }
  for (std::size_t c = 0; c < m; ++c)
  {
    const Vec middle = 0.5 * (sides[0][c] + sides[1][c]);
    sides[0][c] = middle + jump[c];
    sides[1][c] = middle - jump[c];
  }
  for (PointState &side : sides)
    law.to_conserved(1, side.data());

  FacetPoints set(law, facet, time);
  const Points point(1, set);
  PointState result;
  std::fill_n(result.begin(), m, Vec(0.0));
  Vec flow(0.0);
  Vec sound(0.0);
  for (unsigned int k = 0; k < dim; ++k)
  {
    PointState values;
    for (const PointState &side : sides)
    {
      law.flux(k, point, side.data(), values.data());
      for (std::size_t c = 0; c < m; ++c)
        result[c] += 0.5 * facet.area[k] * values[c];
    }
    law.wave_speeds(k, point, sides[0].data(), values.data(), &values[1]);
    flow += 0.5 * normal[k] * (values[0] + values[1]);
    // This also passes on the NaN of a state that is not admissible.
    sound = max(sound, 0.5 * (values[1] - values[0])) + 0.0 * values[0];
  }
  for (std::size_t c = 0; c < m; ++c)
    result[c] += 0.5 * area * (abs(flow) + sound) * (sides[0][c] - sides[1][c]);
  return result;
}
} // namespace ridg::internal
