#include <ridg/equations/equation.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
std::vector<unsigned int> find_vectors(const std::vector<std::string> &names,
                                       const unsigned int dim)
{
  std::vector<unsigned int> starts;
  for (unsigned int c = 0; c + dim <= names.size(); ++c)
  {
    const std::vector<std::string> run =
        with_vector({}, names[c].substr(0, names[c].rfind('_')), dim);
    if (std::equal(run.begin(), run.end(), names.begin() + c))
      starts.push_back(c);
  }
  return starts;
}
} // namespace

LawTraits::LawTraits(const unsigned int dim, std::vector<std::string> names,
                     const Linearity linearity, const NumericalFlux flux_kind)
    : dim(dim), component_names(std::move(names)), vectors(find_vectors(component_names, dim)),
      linearity(linearity), flux_kind(flux_kind)
{
}

std::string LawTraits::positive_names() const
{
  std::string text;
  for (const unsigned int c : positive_components)
    text += (text.empty() ? "" : " or ") + component_names[c];
  return text;
}

void Equation::damped_flux(const unsigned int direction, const Points &points, const Vec *low,
                           const Vec *high, const Vec *weights, Vec *result, Vec *scratch) const
{
  numerical_flux(direction, points, low, high, result);
  const std::size_t count = points.count;
  if (none(largest_magnitude(weights, count) > Vec(0.0)))
    return;
  const std::size_t size = n_components() * count;
  Vec *const speeds = scratch;
  Vec *const fluxes = speeds + 4 * count;
  for (const std::size_t end : {0, 1})
  {
    wave_speeds(direction, points, end == 0 ? low : high, speeds + 2 * end * count,
                speeds + (2 * end + 1) * count);
    flux(direction, points, end == 0 ? low : high, fluxes + end * size);
  }
  for (std::size_t i = 0; i < count; ++i)
  {
    const Vec speed =
        max(-min(speeds[i], speeds[2 * count + i]), max(speeds[count + i], speeds[3 * count + i]));
    for (std::size_t j = i; j < size; j += count)
      result[j] = towards_rusanov(result[j], weights[i], fluxes[j] + fluxes[size + j], speed,
                                  high[j] - low[j]);
  }
}

void Equation::add_flux_difference(const unsigned int direction,
                                   const std::array<Points, 2> &points,
                                   const std::array<Vec *, 2> &ends, const double factor, Vec *sum,
                                   Vec *scratch) const
{
  const std::size_t size = std::size_t{n_components()} * points[0].count;
  for (const std::size_t end : {0, 1})
  {
    to_conserved(points[end].count, ends[end]);
    flux(direction, points[end], ends[end], scratch + end * size);
  }
  for (std::size_t i = 0; i < size; ++i)
    sum[i] = fma(Vec(factor), scratch[i] - scratch[size + i], direction == 0 ? Vec(0.0) : sum[i]);
}

Vec Equation::crossing_rate(const Points &points, const Vec *state, const Coordinates &per_size,
                            Vec *scratch) const
{
  const std::size_t count = points.count;
  Vec *const slowest = scratch;
  Vec *const fastest = slowest + count;
  Vec *const sums = fastest + count;
  for (unsigned int k = 0; k < dim; ++k)
  {
    wave_speeds(k, points, state, slowest, fastest);
    for (std::size_t i = 0; i < count; ++i)
      sums[i] = fma(max(-slowest[i], fastest[i]), Vec(per_size[k]), k == 0 ? Vec(0.0) : sums[i]);
  }
  return largest_magnitude(sums, count);
}

void Equation::reflect(const unsigned int direction, const unsigned int count, Vec *state) const
{
  for (const unsigned int first : vectors)
    for (std::size_t i = 0; i < count; ++i)
      state[(first + direction) * count + i] *= -1.0;
}

Mask Equation::all_waves_leave(const unsigned int face, const Points &point, const Vec *state) const
{
  Vec slowest(0.0);
  Vec fastest(0.0);
  wave_speeds(face / 2, point, state, &slowest, &fastest);
  return face % 2 == 0 ? fastest <= Vec(0.0) : slowest >= Vec(0.0);
}

void Equation::meet_far_state(const unsigned int face, const Points &point, const Vec *inside,
                              Vec *far) const
{
  const Mask all_leave = all_waves_leave(face, point, inside);
  for (std::size_t c = 0; c < n_components(); ++c)
    far[c] = select(all_leave, inside[c], far[c]);
}

void Equation::complete(const unsigned int count, const Rows & /*position*/, Vec *physical) const
{
  std::fill_n(physical + std::size_t{n_named()} * count, count, Vec(0.0));
}

void Equation::fan_speeds(const unsigned int direction, const Points &points, const Vec *low,
                          const Vec *high, Vec *slowest, Vec *fastest) const
{
  wave_speeds(direction, points.on_side(0), low, slowest, fastest);
  for (std::size_t i = 0; i < points.count; ++i)
  {
    std::array<Vec, 2> speeds;
    wave_speeds(direction, points.part(i, 1).on_side(1),
                state_at(n_components(), high + i, points.count).data(), &speeds[0], &speeds[1]);
    slowest[i] = min(slowest[i], speeds[0]);
    fastest[i] = max(fastest[i], speeds[1]);
  }
}

Mask coefficients_jump(const Points &point, const unsigned int n_coefficients)
{
  Mask jumps = no_lanes();
  if (n_coefficients == 0 || !point.has_two_sides())
    return jumps;
  const Rows low = point.on_side(0).coefficients();
  const Rows high = point.on_side(1).coefficients();
  for (std::size_t c = 0; c < n_coefficients; ++c)
    jumps = jumps | (abs(*high[c] - *low[c]) > 1e-9 * (abs(*high[c]) + abs(*low[c])));
  return jumps;
}

std::vector<std::string> with_vector(std::vector<std::string> before, const std::string &name,
                                     const unsigned int dim, const std::vector<std::string> &after)
{
  for (unsigned int k = 0; k < dim; ++k)
    before.push_back(name + '_' + "xyz"[k]);
  before.insert(before.end(), after.begin(), after.end());
  return before;
}
} // namespace ridg::internal
