#include <ridg/equations/symmetry.h>

#include <algorithm>
#include <functional>

namespace ridg::internal
{
namespace
{
using occupant::typical;

/// To a few hundred roundings, since the entries come out of eigenvalues and factorisations.
bool is_close(const double a, const double b, const double size)
{
  return std::abs(a - b) <= 1e-13 * size;
}

/// Two matrices, of which the symmetry must take the first to the second.
using Condition = std::array<Matrix, 2>;

std::vector<Condition> conditions(const LinearMedium &medium, const Symmetry &symmetry)
{
  std::vector<Occupant> neighbors = medium.reflectors;
  neighbors.push_back(typical);
  std::vector<Condition> result;
  for (unsigned int face = 0; face < 2 * medium.dim; ++face)
    for (const Occupant beyond : neighbors)
    {
      const unsigned int image = symmetry.image_of_face(face);
      result.push_back(
          {medium.from_inside(face, typical, beyond),
           (image % 2 == face % 2 ? 1.0 : -1.0) * medium.from_inside(image, typical, beyond)});
    }
  return result;
}

/// Backtracks over the image and the sign of one variable after the other.
bool find_variables(const std::vector<Condition> &all, const bool keeps_places,
                    const unsigned int m, SignedPermutation &map)
{
  auto &[images, signs] = map;
  images.resize(m);
  signs.resize(m);
  const auto fits = [&](const unsigned int i, const unsigned int j)
  {
    return (map.images[i] == j) == (map.images[j] == i) &&
           (map.images[i] != j || map.signs[i] == map.signs[j]) &&
           (i == j || map.images[i] != map.images[j]) &&
           std::all_of(all.begin(), all.end(),
                       [&](const Condition &pair)
                       {
                         return is_close(map.signs[i] * map.signs[j] * pair[0](i, j),
                                         pair[1](map.images[i], map.images[j]),
                                         std::abs(pair[0](i, j)));
                       });
  };
  // Many variables that play the same part could keep a failing search going for hours.
  unsigned int tries_left = 100000;
  const std::function<bool(unsigned int)> extend = [&](const unsigned int i)
  {
    if (i == m)
      return true;
    const unsigned int n_choices = keeps_places ? 2 : 2 * m;
    for (unsigned int choice = 0; choice < n_choices && tries_left > 0; ++choice, --tries_left)
    {
      map.images[i] = (i + choice / 2) % m;
      map.signs[i] = choice % 2 == 0 ? 1 : -1;
      bool is_possible = true;
      for (unsigned int j = 0; j <= i; ++j)
        is_possible = is_possible && fits(i, j) && fits(j, i);
      if (is_possible && extend(i + 1))
        return true;
      tries_left = std::max(tries_left, 1U);
    }
    return false;
  };
  return extend(0);
}

/// Appends the row of `candidates` that is the image of row `number` of `waves`, if there is one.
void match_wave(const Matrix &waves, const unsigned int number, const Matrix &candidates,
                const SignedPermutation &variables, SignedPermutation &result)
{
  for (unsigned int other = 0; other < candidates.rows(); ++other)
    for (const int sign : {1, -1})
    {
      bool is_same = true;
      for (unsigned int c = 0; c < waves.columns(); ++c)
        is_same =
            is_same && is_close(sign * variables.signs[c] * waves(number, c),
                                candidates(other, variables.images[c]), std::abs(waves(number, c)));
      if (is_same)
      {
        result.images.push_back(other);
        result.signs.push_back(sign);
        return;
      }
    }
}
} // namespace

unsigned int Symmetry::image_of_face(const unsigned int face) const
{
  if (face / 2 != axes[0] && face / 2 != axes[1])
    return face;
  return is_mirror() ? opposite(face) : 2 * (axes[0] + axes[1] - face / 2) + face % 2;
}

std::optional<Symmetry> find_symmetry(const LinearMedium &medium,
                                      const std::array<unsigned int, 2> &axes,
                                      const Coordinates &cell_sizes)
{
  Symmetry symmetry{axes, {}, {}};
  if (!is_close(cell_sizes[axes[0]], cell_sizes[axes[1]], cell_sizes[axes[0]]) ||
      !find_variables(conditions(medium, symmetry), symmetry.is_mirror(), medium.n_components,
                      symmetry.variables))
    return std::nullopt;
  for (unsigned int face = 0; face < 2 * medium.dim; ++face)
  {
    const unsigned int image = symmetry.image_of_face(face);
    const std::vector<unsigned int> &found = symmetry.waves[face].images;
    for (unsigned int number = 0; number < medium.n_waves[face]; ++number)
    {
      match_wave(medium.wave_matrix(face, typical), number, medium.wave_matrix(image, typical),
                 symmetry.variables, symmetry.waves[face]);
      // Along a face, a mirror must find each wave even or odd.
      if (found.size() <= number ||
          (symmetry.is_mirror() && image == face && found.back() != number))
        return std::nullopt;
    }
  }
  return symmetry;
}

std::vector<int> signs_behind(const LinearMedium &medium, const Symmetry &mirror,
                              const Occupant reflector)
{
  const unsigned int face = 2 * mirror.axes[0];
  const Matrix wanted = medium.from_inside(face, typical, reflector);
  const Matrix inside = medium.from_inside(face, typical, typical);
  const Matrix beyond = medium.from_beyond(face, typical, typical);
  std::vector<int> signs = mirror.variables.signs;
  for (unsigned int attempt = 0; attempt < 2; ++attempt)
  {
    const Matrix misfit(signs.size(), signs.size(),
                        [&](std::size_t i, std::size_t j)
                        {
                          return is_close(inside(i, j) + signs[j] * beyond(i, j), wanted(i, j),
                                          std::abs(inside(i, j)))
                                     ? 0
                                     : 1;
                        });
    if (misfit.max_norm() == 0)
      return signs;
    std::transform(signs.begin(), signs.end(), signs.begin(), std::negate<>());
  }
  return {};
}
} // namespace ridg::internal
