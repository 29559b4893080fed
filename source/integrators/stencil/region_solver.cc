#include <ridg/integrators/stencil/region_solver.h>

#include <algorithm>
#include <map>
#include <set>

namespace ridg::internal
{
namespace
{
int parity_of(const int degree)
{
  return degree % 2 == 0 ? 1 : -1;
}

/// The face of a cell that the inflow data at `place` lies beyond, or -1.
int fed_face(const Pattern &pattern, const Index &place)
{
  if (pattern.at(place) != occupant::inflow)
    return -1;
  for (unsigned int face = 0; face < max_faces; ++face)
    if (pattern.at(place - face_offset(face)) >= 0)
      return static_cast<int>(face);
  return -1;
}

/// Half the spectral radius of L, which the cuts keep a little below n (n + 1) times the rate.
double shift_for(const double rate, const unsigned int n)
{
  return 1 + 0.47 * rate * n * (n + 1);
}

/// The fastest modes are jumps at a vertex, which the dissipation of all directions damps at once.
/// In 3D that is three times the CFL number for sound, but only twice for light.
double shift_for(const LinearMedium &medium, const Pattern &pattern, const Coordinates &courant,
                 const unsigned int n)
{
  double rate = 0;
  double damping = 0;
  for (const Occupant material : std::set(pattern.occupants.begin(), pattern.occupants.end()))
  {
    if (material < 0)
      continue;
    Matrix dissipation(medium.n_components, medium.n_components);
    for (unsigned int face = 0; face < 2 * medium.dim; ++face)
      dissipation.add(medium.from_inside(face, material, material),
                      face % 2 == 0 ? -courant[face / 2] : courant[face / 2]);
    for (const Complex &value : eigenvalues(to_complex(dissipation)))
      rate = std::max(rate, std::abs(value));
    // An Euler step amplifies what rings, by the square of its frequency.
    for (const Complex &value : eigenvalues(to_complex(courant[0] * medium.coupling(material))))
      damping = std::max(damping, value.real() + std::pow(value.imag(), 2));
  }
  return shift_for(rate, n) + damping / 2;
}
} // namespace

std::vector<Input> inputs_of(const LinearMedium &medium, const Modes &modes, const Pattern &pattern,
                             const Parities &parities)
{
  Index first{};
  Index counts{1, 1, 1};
  for (unsigned int k = 0; k < modes.dim; ++k)
    std::tie(first[k], counts[k]) = pattern.layers(medium, k);
  std::vector<Input> inputs;
  for_each_index(with(pattern.extent, 0, 1),
                 [&](const Index &row)
                 {
                   std::vector<Index> places;
                   for (Index place = row; place[0] < pattern.extent[0]; ++place[0])
                     if (const int face = fed_face(pattern, place);
                         face < 0 ? pattern.at(place) >= 0 && is_within(place - first, counts)
                                  : medium.n_waves[opposite(face)] > 0 &&
                                        is_within(place - face_offset(face) - first, counts))
                       places.push_back(place);
                   for (unsigned int unknown = 0; unknown < medium.n_components * modes.size();
                        ++unknown)
                     for (const Index &place : places)
                     {
                       bool fits = true;
                       for (unsigned int k = 0; k < modes.dim; ++k)
                         fits = fits && (parities[k].empty() ||
                                         parities[k][unknown / modes.size()] *
                                                 parity_of(modes.list[unknown % modes.size()][k]) ==
                                             (place[k] == 0 ? -1 : 1));
                       if (fits)
                         inputs.push_back({place, unknown});
                     }
                 });
  return inputs;
}

double RegionSolver::work(const LinearMedium &medium, const Modes &modes, const Pattern &pattern,
                          const Parities &parities)
{
  // A folded direction keeps a rim cell and half of the middle one: 1.5 cells.
  double unknowns = 1;
  double couplings = 0;
  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    unknowns *= modes.n * (parities[k].empty() ? pattern.layers(medium, k).second : 1.5);
    const Matrix flux = medium.from_inside(2 * k, occupant::typical, occupant::typical);
    couplings +=
        static_cast<double>(std::count_if(flux.data(), flux.data() + flux.rows() * flux.rows(),
                                          [](const double entry) { return entry != 0; }));
  }
  // At a typical CFL number of 0.8. The 10 terms per unit of shift, and the operations for each
  // coupling and each variable, are rough: only choices by cost depend on them.
  const double n_terms = 10 * shift_for(0.8 * modes.dim, modes.n);
  return n_terms * unknowns * (2 * couplings + 4.0 * medium.n_components);
}

/// Along a folded direction, the middle cell's modes of one parity come first, and then the rim's.
int RegionSolver::index(const unsigned int direction, const int place, const int degree) const
{
  const int n = static_cast<int>(record.modes.n);
  if (parities[direction].empty())
    return (place - first_layer[direction]) * n + degree;
  return place == 1 ? degree / 2 : (n + 1) / 2 + degree;
}

/// The transpose of line_operator(), integrated by parts, so that a face takes F - A q and a cut
/// nothing. Along a folded direction, the middle cell's high face counts for its low one too.
LineSum::Line RegionSolver::transposed_line(const unsigned int direction,
                                            const std::vector<Occupant> &line,
                                            const double courant) const
{
  const std::size_t m = medium.n_components;
  const bool is_folded = !parities[direction].empty();
  const std::size_t first = is_folded ? 2 : 1;
  const std::size_t size = m * (line.size() - 1 - first);
  LineSum::Line result{{}, Matrix(size, size), Matrix(2 * size, 2 * size), Matrix(size, size)};
  const auto add_face = [&](const Matrix &flux, const std::size_t cell, const unsigned int side,
                            const std::size_t to, const unsigned int to_side)
  {
    const double factor = (side == 0 ? -courant : courant) * (is_folded && to == first ? 2 : 1);
    for (std::size_t i = 0; i < m; ++i)
      for (std::size_t j = 0; j < m; ++j)
        result.faces(2 * ((to - first) * m + j) + to_side, 2 * ((cell - first) * m + i) + side) =
            factor * flux(i, j);
  };
  for (std::size_t cell = first; cell + 1 < line.size(); ++cell)
  {
    const Occupant material = line[cell];
    const bool is_halved = is_folded && cell == first;
    for (unsigned int c = 0; c < m; ++c)
      result.segments.push_back(
          {c, index(direction, first_layer[direction] + static_cast<int>(cell) - 1, 0),
           is_halved ? parities[direction][c] : 0});
    if (material < 0)
      continue;
    if (direction == 0)
      result.coupling.add(medium.coupling(material).transposed(), courant, (cell - first) * m,
                          (cell - first) * m);
    const Matrix jacobian = medium.jacobian_matrix(direction, material);
    result.jacobian.add(jacobian.transposed(), courant, (cell - first) * m, (cell - first) * m);
    for (unsigned int side = is_halved ? 1 : 0; side < 2; ++side)
    {
      const std::size_t other = side == 0 ? cell - 1 : cell + 1;
      const unsigned int face = 2 * direction + side;
      if (line[other] == occupant::cut)
        continue;
      // Exact zeros keep a rim cell triangular, as in line_operator().
      add_face(without_rounding(medium.from_inside(face, material, line[other]) - jacobian,
                                magnitudes(jacobian), 1e-14),
               cell, side, cell, side);
      if (line[other] >= 0)
        add_face(medium.from_beyond(face, material, line[other]), cell, side, other, 1 - side);
    }
  }
  return result;
}

/// The old state forces with the basis at the step's start, and inflow data with each mode in time.
void RegionSolver::add_picks(const Input &input, const std::size_t number,
                             const Coordinates &courant)
{
  const Modes &modes = record.modes;
  const auto unknown = [&](const unsigned int variable, const Index &place, const Index &mode)
  {
    Index position{};
    for (unsigned int k = 0; k < modes.dim; ++k)
      position[k] = index(k, place[k], mode[k]);
    return variable + medium.n_components * flatten(position, extent);
  };
  const unsigned int variable = input.unknown / modes.size();
  const Index &mode = modes.list[input.unknown % modes.size()];
  const int face = fed_face(pattern, input.place);
  if (face < 0)
    return picks.push_back({unknown(variable, input.place, mode), 0, 1, number});

  const unsigned int k = face / 2;
  const Index cell = input.place - face_offset(face);
  const Matrix flux = (face % 2 == 0 ? courant[k] : -courant[k]) *
                      medium.from_beyond(face, pattern.at(cell), occupant::inflow);
  for (unsigned int row = 0; row < medium.n_components; ++row)
    if (flux(row, variable) != 0)
      for (int degree = 0; degree < static_cast<int>(modes.n); ++degree)
        picks.push_back({unknown(row, cell, with(mode, k, degree)), 1U + mode[k],
                         flux(row, variable) * legendre.end[face % 2](degree, 0), number});
}

RegionSolver::RegionSolver(const LinearMedium &medium, const Record &record, const Pattern &pattern,
                           const Coordinates &courant, const Parities &parities)
    : medium(medium), record(record), pattern(pattern), parities(parities), legendre(record.modes.n)
{
  const int n = static_cast<int>(record.modes.n);
  for (unsigned int k = 0; k < medium.dim; ++k)
  {
    const auto [first, count] = pattern.layers(medium, k);
    first_layer[k] = first;
    extent[k] = parities[k].empty() ? count * n : (n + 1) / 2 + n;
  }
  LineSum in_space(n, medium.n_components, extent);
  std::vector<Matrix> factors;
  for (unsigned int k = 0; k < medium.dim; ++k)
  {
    std::map<Index, std::vector<Index>> starts_by_place;
    for_each_index(with(extent, k, 1),
                   [&](const Index &start)
                   {
                     Index place{};
                     for (unsigned int l = 0; l < medium.dim; ++l)
                       place[l] = parities[l].empty() ? first_layer[l] + start[l] / n
                                                      : (start[l] < (n + 1) / 2 ? 1 : 2);
                     starts_by_place[place].push_back(start);
                   });
    std::map<std::vector<Occupant>, std::vector<Index>> starts_by_line;
    for (const auto &[place, starts] : starts_by_place)
    {
      std::vector<Index> &all = starts_by_line[pattern.line(medium, k, place)];
      all.insert(all.end(), starts.begin(), starts.end());
    }
    for (const auto &[line, starts] : starts_by_line)
      in_space.add_lines(k, transposed_line(k, line, courant[k]), starts);
    if (medium.n_components == 1 && parities[k].empty() && starts_by_line.size() == 1)
      factors.push_back(
          courant[k] *
          line_operator(medium, k, legendre, starts_by_line.begin()->first).transposed());
  }
  const Matrix in_time = legendre.upwind_derivative().transposed();
  if (factors.size() == medium.dim)
  {
    factors.push_back(in_time);
    direct.emplace(factors);
  }
  else
    series.emplace(std::move(in_space), in_time, shift_for(medium, pattern, courant, n));

  const bool is_fed =
      std::count(pattern.occupants.begin(), pattern.occupants.end(), occupant::inflow) > 0;
  time_weights = Matrix(n, is_fed ? 1 + n : 1);
  time_weights.add(legendre.end[0]);
  if (is_fed)
    time_weights.add(Matrix::identity(n), 1.0, 0, 1);
  for (const Input &input : inputs_of(medium, record.modes, pattern, parities))
    add_picks(input, n_inputs++, courant);
  // The series then reads its unknowns in the order of memory.
  std::stable_sort(picks.begin(), picks.end(),
                   [](const auto &a, const auto &b) { return a.unknown < b.unknown; });
}

/// What the moments take of one variable, as a product of one factor per direction.
std::vector<std::vector<Vec>> RegionSolver::right_factors(const Index &place,
                                                          const std::vector<unsigned int> &moments,
                                                          const unsigned int variable) const
{
  std::vector<std::vector<Vec>> factors(medium.dim);
  for (unsigned int k = 0; k < medium.dim; ++k)
  {
    factors[k].resize(extent[k], Vec(0.0));
    for (unsigned int lane = 0; lane < moments.size(); ++lane)
    {
      const auto &[face, number, mode] = record.moments[moments[lane]];
      const double weight =
          k > 0 ? 1
                : (face < 0 ? static_cast<double>(number == variable)
                            : medium.wave(face, pattern.at(place), number, variable));
      for (int degree = 0; degree < static_cast<int>(record.modes.n); ++degree)
        if (parities[k].empty() || parities[k][variable] == parity_of(degree))
          as_doubles(&factors[k][index(k, place[k], degree)])[lane] =
              weight * (face >= 0 && face / 2 == static_cast<int>(k)
                            ? legendre.end[face % 2](degree, 0)
                            : static_cast<double>(degree == mode[k]));
    }
  }
  return factors;
}

void RegionSolver::solve(const Index &place, const std::vector<unsigned int> &moments,
                         Matrix &result, const std::size_t first_column) const
{
  std::vector<Vec> weights(n_inputs, Vec(0.0));
  if (direct)
  {
    // The mean in time is the first mode.
    std::vector<std::vector<Vec>> factors = right_factors(place, moments, 0);
    factors.emplace_back(record.modes.n, Vec(0.0)).front() = 1.0;
    const std::vector<Vec> all = direct->solve(factors, time_weights);
    for (const ResolventSeries::Pick &pick : picks)
      weights[pick.result] += pick.factor * all[pick.time_column * volume(extent) + pick.unknown];
  }
  else
  {
    std::vector<Vec> right_side(medium.n_components * volume(extent));
    for (unsigned int variable = 0; variable < medium.n_components; ++variable)
    {
      std::vector<std::vector<Vec>> factors = right_factors(place, moments, variable);
      factors.resize(max_dimension, {Vec(1.0)});
      for_each_index(extent,
                     [&](const Index &i)
                     {
                       right_side[variable + medium.n_components * flatten(i, extent)] =
                           factors[0][i[0]] * factors[1][i[1]] * factors[2][i[2]];
                     });
    }
    weights = series->solve(right_side, time_weights, picks, n_inputs);
  }
  for (std::size_t lane = 0; lane < moments.size(); ++lane)
    for (std::size_t i = 0; i < n_inputs; ++i)
      result(i, first_column + lane) = as_doubles(&weights[i])[lane];
}
} // namespace ridg::internal
