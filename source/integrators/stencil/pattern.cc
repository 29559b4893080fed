#include <ridg/integrators/stencil/pattern.h>

#include <algorithm>
#include <map>

namespace ridg::internal
{
Pattern::Pattern(const unsigned int dim, const Index &tile, const bool has_rim)
    : extent(tile + cube(dim, 3) - Index{1, 1, 1}),
      occupants(volume(extent), has_rim ? occupant::typical : occupant::cut)
{
  for_each_index(
      tile,
      [&](const Index &cell) {
        occupants[flatten(cell + cube(dim, 2) - Index{1, 1, 1}, extent)] = occupant::typical;
      });
}

std::pair<int, int> Pattern::layers(const LinearMedium &medium, const unsigned int direction) const
{
  std::array<int, 2> rims{};
  for (const unsigned int side : {0, 1})
    for_each_index(with(extent, direction, 1),
                   [&](const Index &place)
                   {
                     if (at(with(place, direction, side == 0 ? 0 : extent[direction] - 1)) >= 0 &&
                         medium.n_waves[opposite(2 * direction + side)] > 0)
                       rims[side] = 1;
                   });
  return {1 - rims[0], extent[direction] - 2 + rims[0] + rims[1]};
}

std::vector<Occupant> Pattern::line(const LinearMedium &medium, const unsigned int direction,
                                    const Index &through) const
{
  const auto [first, count] = layers(medium, direction);
  std::vector<Occupant> result;
  for (int i = -1; i <= count; ++i)
  {
    const Occupant found = at(with(through, direction, first + i));
    result.push_back(found >= 0 && (i < 0 || i == count) ? occupant::cut : found);
  }
  return result;
}

Pattern Pattern::image(const Symmetry &symmetry) const
{
  Pattern result = *this;
  for_each_index(extent,
                 [&](const Index &place) {
                   result.occupants[flatten(place, extent)] = at(image_of_place(symmetry, place));
                 });
  return result;
}

std::vector<const Symmetry *> Pattern::standardise(const std::vector<Symmetry> &symmetries)
{
  // In inflow data, time takes the place of a direction.
  if (std::count(occupants.begin(), occupants.end(), occupant::inflow) > 0)
    return {};
  std::map<std::vector<Occupant>, std::vector<const Symmetry *>> ways_back{{occupants, {}}};
  std::vector<Pattern> found{*this};
  for (std::size_t i = 0; i < found.size(); ++i)
    for (const Symmetry &symmetry : symmetries)
    {
      const Pattern next = found[i].image(symmetry);
      if (const auto [entry, is_new] =
              ways_back.try_emplace(next.occupants, ways_back.at(found[i].occupants));
          is_new)
      {
        entry->second.insert(entry->second.begin(), &symmetry);
        found.push_back(next);
      }
    }
  occupants = ways_back.begin()->first;
  return ways_back.begin()->second;
}

Matrix line_operator(const LinearMedium &medium, const unsigned int direction,
                     const Legendre &legendre, const std::vector<Occupant> &line)
{
  const std::size_t m = medium.n_components;
  const std::size_t n = legendre.gradient.rows();
  const std::size_t size = n * (line.size() - 2);
  Matrix sum(m * size, m * size);
  Matrix bound = sum;
  const auto add = [&](const Matrix &by_variable, const Matrix &by_mode, const std::size_t to,
                       const std::size_t from)
  {
    const Matrix sizes = magnitudes(by_mode);
    for (std::size_t i = 0; i < m; ++i)
      for (std::size_t j = 0; j < m; ++j)
      {
        sum.add(by_mode, by_variable(i, j), i * size + (to - 1) * n, j * size + (from - 1) * n);
        bound.add(sizes, std::abs(by_variable(i, j)), i * size + (to - 1) * n,
                  j * size + (from - 1) * n);
      }
  };
  for (std::size_t cell = 1; cell + 1 < line.size(); ++cell)
  {
    if (line[cell] < 0)
      continue;
    const Matrix jacobian = medium.jacobian_matrix(direction, line[cell]);
    add(jacobian, -1.0 * legendre.gradient, cell, cell);
    if (direction == 0)
      add(Matrix(m, m,
                 [&](std::size_t i, std::size_t j)
                 { return i == j ? medium.damping(line[cell], i) : 0; }),
          Matrix::identity(n), cell, cell);
    for (const unsigned int side : {0, 1})
    {
      const std::size_t other = side == 0 ? cell - 1 : cell + 1;
      const unsigned int face = 2 * direction + side;
      const Matrix lift = (side == 0 ? -1.0 : 1.0) * legendre.end[side];
      add(line[other] == occupant::cut ? jacobian
                                       : medium.from_inside(face, line[cell], line[other]),
          lift * legendre.end[side].transposed(), cell, cell);
      if (line[other] >= 0)
        add(medium.from_beyond(face, line[cell], line[other]),
            lift * legendre.end[1 - side].transposed(), cell, other);
    }
  }
  // With exact zeros a rim cell stays triangular through the solve. Its extrapolation would amplify
  // rounding in their place by up to a million per direction.
  return without_rounding(sum, bound, 1e-14);
}
} // namespace ridg::internal
