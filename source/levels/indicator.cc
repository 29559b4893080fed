#include <ridg/levels/indicator.h>

#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/locator.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// Once the waves have left, what remains is not worth refining.
constexpr double share_of_widest = 0.03;
/// A variable that should be constant has a range of nothing but errors. As a share of its natural
/// size, the range therefore counts as at least the first of these times that of any other
/// variable, and as at least the second.
constexpr double share_of_others = 0.1;
constexpr double faintest_range = 1e-6;

/// The components of a vector or a tensor are judged together, since one may be nothing but
/// rounding.
std::string field_of(const std::string &name)
{
  return name.substr(0, name.rfind('_'));
}

/// By local cell and variable: its mean on each face, and its largest mode of the highest degree.
std::vector<double> describe_cells(const Level &level)
{
  const Modes &modes = level.space.modes;
  const Problem &problem = level.setup.problem;
  const std::size_t dofs = level.space.dofs_per_cell();
  const std::size_t n_faces = std::size_t{2} * modes.dim;
  const std::size_t size = problem.n_named() * (n_faces + 1);
  const std::size_t n_local = level.mesh().n_local();
  std::vector<double> features(n_local * size);
  std::vector<Vec> values(dofs);
  std::vector<Vec> own(size);
  for (std::size_t first = 0; first < n_local; first += n_lanes)
  {
    gather(level.state.data(), consecutive(first, n_local, dofs), dofs, values.data());
    for (std::size_t i = 0; i < modes.size() && problem.has_datum; ++i)
      values[i] += values[dofs - modes.size() + i];
    std::fill(own.begin(), own.end(), Vec(0.0));
    for (unsigned int i = 0; i < modes.size(); ++i)
      for (std::size_t c = 0; c < problem.n_named(); ++c)
      {
        const Index &mode = modes.list[i];
        const Vec value = values[c * modes.size() + i];
        Vec *const result = &own[c * (n_faces + 1)];
        for (std::size_t k = 0; k < modes.dim; ++k)
          if (mode[k] == mode[0] + mode[1] + mode[2])
          {
            const Vec at_end = std::sqrt(2 * mode[k] + 1) * value;
            result[2 * k] += mode[k] % 2 == 0 ? at_end : -at_end;
            result[2 * k + 1] += at_end;
          }
        // Below degree 3, the highest modes are the solution.
        if (modes.degree >= 3 && modes.degree_of(i) == modes.degree)
          result[n_faces] = max(result[n_faces], abs(value));
      }
    scatter(own.data(), size, features.data(), consecutive(first, n_local, size));
  }
  return features;
}
} // namespace

void Indicator::take_ranges(const Level &coarsest)
{
  const Problem &problem = coarsest.setup.problem;
  const Space &space = coarsest.space;
  const std::size_t m = problem.n_named();
  const std::size_t n_owned = coarsest.mesh().n_owned();
  const Solution solution = coarsest.solution();
  // By variable: the greatest mean, the negated least, and the natural size.
  std::vector<double> extremes(3 * m, -HUGE_VAL);
  Locator locator(space.box(), problem, {0.5});
  for (std::size_t first = 0; first < n_owned; first += n_lanes)
  {
    const CellGroup group = CellGroup::consecutive(coarsest.mesh(), first, n_owned);
    PointState means = cell_means(space, coarsest.state, group.numbers());
    const PointState sizes =
        problem.linearity == Linearity::nonlinear
            ? natural_sizes(problem, locator.in_cells(group, {coarsest.time()}), means)
            : means;
    Mask counts = means[0] > Vec(coarsest.vacuum());
    // The sum is not level across a shore.
    for (unsigned int lane = 0; lane < n_lanes && problem.has_datum; ++lane)
      if (const double *const record = solution.subcells(group.cells[lane]);
          record != nullptr &&
          *std::min_element(record, record + solution.limited->subcells.count) <= coarsest.vacuum())
        counts = counts & !lane_mask(1U << lane);
    if (problem.has_datum)
      means[0] += means[space.n_components - 1];
    for (std::size_t c = 0; c < m; ++c)
    {
      extremes[3 * c] =
          std::max(extremes[3 * c], largest_lane(select(counts, means[c], Vec(-HUGE_VAL))));
      extremes[3 * c + 1] =
          std::max(extremes[3 * c + 1], largest_lane(select(counts, -means[c], Vec(-HUGE_VAL))));
      extremes[3 * c + 2] = std::max(extremes[3 * c + 2], largest_lane(abs(sizes[c])));
    }
  }
  space.communicator().max(extremes);

  const auto share_within_fields = [&](const std::vector<double> &values)
  {
    std::vector<double> result(m);
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t other = 0; other < m; ++other)
        if (field_of(problem.component_names[c]) == field_of(problem.component_names[other]))
          result[c] = std::max(result[c], values[other]);
    return result;
  };
  widest_ranges.resize(m);
  std::vector<double> ranges(m);
  std::vector<double> sizes(m);
  for (std::size_t c = 0; c < m; ++c)
  {
    const double range = extremes[3 * c] + extremes[3 * c + 1];
    widest_ranges[c] = std::max(widest_ranges[c], range);
    ranges[c] = std::max(range, share_of_widest * widest_ranges[c]);
    sizes[c] = extremes[3 * c + 2];
  }
  ranges = share_within_fields(ranges);
  sizes = share_within_fields(sizes);
  double least_share = faintest_range;
  for (std::size_t c = 0; c < m && problem.linearity == Linearity::nonlinear; ++c)
    if (sizes[c] > 0)
      least_share = std::max(least_share, share_of_others * std::min(ranges[c] / sizes[c], 1.0));
  thresholds.resize(m);
  for (std::size_t c = 0; c < m; ++c)
    thresholds[c] =
        coarsest.setup.refinement.tolerance * std::max(ranges[c], least_share * sizes[c]);
}

CellFlags find_shores(Level &level)
{
  const Mesh &mesh = level.mesh();
  const double vacuum = level.vacuum();
  const Solution solution = level.solution();
  CellFlags flags(mesh.n_local());
  for (unsigned int cell = 0; cell < mesh.n_owned() && std::isfinite(vacuum); ++cell)
  {
    if (level.core[cell] == 0 || *level.polynomial(cell) <= vacuum)
      continue;
    const double *const record = solution.subcells(cell);
    bool is_shore = record != nullptr &&
                    *std::min_element(record, record + solution.limited->subcells.count) <= vacuum;
    for (unsigned int face = 0; face < 2 * mesh.box.dim; ++face)
      if (const int other = mesh.neighbor(cell, face);
          other != Mesh::no_cell && level.core[other] > 0)
        is_shore = is_shore || *level.polynomial(other) <= vacuum;
    flags[cell] = is_shore ? 1 : 0;
  }
  return flags;
}

CellFlags Indicator::flag(Level &level) const
{
  // A jump of 1 is about as bad as a highest mode of this size.
  const double jump_as_mode = 0.25;
  const Mesh &mesh = level.mesh();
  level.fill_ghosts();
  const std::vector<double> features = describe_cells(level);

  const unsigned int n_faces = 2 * mesh.box.dim;
  const auto feature = [&](const std::size_t cell, const std::size_t c, const unsigned int i)
  { return features[(cell * thresholds.size() + c) * (n_faces + 1) + i]; };
  const double vacuum = level.vacuum();
  CellFlags flags = find_shores(level);
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    if (level.core[cell] == 0 || *level.polynomial(cell) <= vacuum ||
        is_cut(level.space, static_cast<int>(cell)))
      continue;
    bool is_flagged = flags[cell] > 0;
    for (std::size_t c = 0; c < thresholds.size(); ++c)
      is_flagged = is_flagged || feature(cell, c, n_faces) > thresholds[c];
    for (unsigned int face = 0; face < n_faces && !is_flagged; ++face)
    {
      const int other = mesh.neighbor(cell, face);
      if (other == Mesh::no_cell || level.core[other] == 0 || is_cut(level.space, other))
        continue;

      for (std::size_t c = 0; c < thresholds.size(); ++c)
        is_flagged = is_flagged || jump_as_mode * std::abs(feature(cell, c, face) -
                                                           feature(other, c, opposite(face))) >
                                       thresholds[c];
    }
    flags[cell] = is_flagged ? 1 : 0;
  }
  return flags;
}
} // namespace ridg::internal
