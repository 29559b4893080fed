#include <ridg/mesh/material_survey.h>

#include <ridg/mesh/cut_cells.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// Beyond this ratio within a cell, the Gauss points integrate a modulus too poorly.
constexpr double largest_contrast = 4;
/// The step follows the greatest modulus times the greatest mobility. With air and water in one
/// cell, that is a speed of 29 times the water's.
constexpr double largest_overestimate = 2.5;

/// A sparse matrix pays only if it is not much longer than the values at the Gauss points. With one
/// mode, it drops nothing.
double gentle_bend(const Modes &modes)
{
  if (modes.degree == 0)
    return HUGE_VAL;
  return ModePairs(modes, false).size() <= std::size_t{4} * modes.tensor_size ? 0.05 : -1;
}

/// What the Gauss points and the corners show of a cell.
struct Finding
{
  Variation variation = Variation::none;
  bool jumps = false;
  Moduli largest;
};

class Classifier
{
public:
  Classifier(const Space &space, const Problem &problem)
      : rule(MaterialWeights::rule(space.modes, false)), nodes(space, problem, rule.points),
        corners(space, problem, ends), largest_bend(gentle_bend(space.modes))
  {
    const std::size_t n = rule.points.size();
    const Modes linear(space.dim(), 1, Basis::P);
    const auto in_all_directions = [&](const Matrix &line)
    {
      Matrix result = Matrix::identity(1);
      for (unsigned int k = 0; k < space.dim(); ++k)
        result = kronecker(line, result);
      return result;
    };
    fit = in_all_directions(legendre_values(n, ends) * legendre_projection(n, rule));
    const Matrix pick(linear.tensor_size, linear.size(),
                      [&](const std::size_t i, const std::size_t j)
                      { return linear.slots[j] == i ? 1 : 0; });
    to_slopes = pick.transposed() * in_all_directions(legendre_projection(2, rule));
    slopes_at_nodes = in_all_directions(legendre_values(2, rule.points)) * pick;
    const auto &properties = problem.wave_form->properties;
    may_jump = std::any_of(properties.begin(), properties.end(),
                           [](const auto &property) { return property.second.may_jump; });
  }

  PerLane<Finding> look_at(const Patch &cells)
  {
    nodes.take(cells);
    corners.take(cells);
    PerLane<Finding> findings;
    for (unsigned int name = 0; name < nodes.n_names; ++name)
      include(name, findings);
    return findings;
  }

private:
  static std::vector<Vec> times(const Matrix &matrix, const std::vector<Vec> &values)
  {
    std::vector<Vec> result(matrix.rows(), Vec(0.0));
    for (std::size_t j = 0; j < values.size(); ++j)
      for (std::size_t i = 0; i < result.size(); ++i)
        result[i] += matrix(i, j) * values[j];
    return result;
  }

  static PerLane<double> distance(std::vector<Vec> a, const std::vector<Vec> &b)
  {
    std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::minus<>());
    return lanes_of(largest_magnitude(a.data(), a.size()));
  }

  /// A plane that cuts a cell parts its corners, and there it spoils the fit through the nodes.
  void include(const unsigned int name, PerLane<Finding> &findings) const
  {
    const std::vector<Vec> inside = nodes.values_of(name);
    const std::vector<Vec> outside = corners.values_of(name);
    Vec least(HUGE_VAL);
    Vec greatest(0.0);
    for (const std::vector<Vec> *values : {&inside, &outside})
      for (const Vec &value : *values)
      {
        least = min(least, value);
        greatest = max(greatest, value);
      }
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      findings[lane].largest.values[name] = lanes_of(greatest)[lane];
    const Mask varies = greatest - least > 1e-13 * greatest;
    if (!any(varies))
      return;
    const PerLane<double> misfits = distance(times(fit, inside), outside);
    const PerLane<double> bends =
        distance(times(slopes_at_nodes, times(to_slopes, inside)), inside);
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      if ((lane_bits(varies) >> lane & 1U) == 0)
        continue;
      const double low = lanes_of(least)[lane];
      const double high = lanes_of(greatest)[lane];
      // The shares are round choices. A jump spoils the fit by a good part of the range, and one
      // below 0.1 % is ignored.
      const bool jumps = may_jump && misfits[lane] > 0.1 * (high - low) && high - low > 1e-3 * high;
      const bool is_rough = jumps || (!Moduli::is_loss(name) && (high > largest_contrast * low ||
                                                                 misfits[lane] > 0.03 * high));
      const Variation smooth =
          !(bends[lane] > largest_bend * low) ? Variation::gentle : Variation::curved;
      findings[lane].variation =
          std::max(findings[lane].variation, is_rough ? Variation::rough : smooth);
      findings[lane].jumps = findings[lane].jumps || jumps;
    }
  }

  /// Just inside the cell, so that a jump on a face belongs to neither side.
  const std::vector<double> ends{1e-5, 1 - 1e-5};
  GaussRule rule;

public:
  MaterialSamples nodes;

private:
  MaterialSamples corners;
  double
      largest_bend; ///< of a gentle modulus: its distance from a linear one, over its least value
  bool may_jump = false;
  Matrix fit; ///< from the nodes to the corners
  Matrix to_slopes;
  Matrix slopes_at_nodes;
};

/// Raises the moduli to the greatest of all samples. Returns false if matrices cannot stand for
/// them: a fluid meets a solid, or they would shorten the step too much.
bool bound_moduli(const MaterialSamples &samples, const unsigned int lane, Moduli &largest)
{
  double fastest = 0;
  bool has_fluid = false;
  for (std::size_t i = 0; i < samples.size; ++i)
  {
    const Moduli &moduli = samples.at(i, lane);
    for (unsigned int name = 0; name < samples.n_names; ++name)
      largest.values[name] = std::max(largest.values[name], moduli.values[name]);
    fastest = std::max(fastest, moduli.values[Moduli::normal] * moduli.values[Moduli::mobility]);
    has_fluid = has_fluid || moduli.values[Moduli::shear] == 0;
  }
  return largest.speed() <= largest_overestimate * std::sqrt(fastest) &&
         !(has_fluid && largest.values[Moduli::shear] > 0);
}

/// That of the density and of the compliances.
Moduli mean_of(const MaterialSamples &samples, const unsigned int lane)
{
  Moduli mean;
  for (unsigned int name = 0; name < samples.n_names; ++name)
  {
    const auto term = [&](const double value) { return Moduli::is_loss(name) ? value : 1 / value; };
    double sum = 0;
    for (std::size_t i = 0; i < samples.size; ++i)
      sum += term(samples.at(i, lane).values[name]);
    mean.values[name] = term(sum / static_cast<double>(samples.size));
  }
  return mean;
}

/// Per direction, for a mean: 64 to 512 points in all.
std::vector<double> middles(const unsigned int dim)
{
  std::vector<double> points(std::array{64, 16, 8}[dim - 1]);
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(points.size());
  return points;
}
} // namespace

MaterialSurvey::MaterialSurvey(const Space &space, const Problem &problem, MaterialWeights &weights)
    : found(space.mesh->n_local())
{
  Classifier classifier(space, problem);
  MaterialSamples fine(space, problem, MaterialWeights::rule(space.modes, true).points);
  MaterialSamples even(space, problem, middles(space.dim()));
  for (const CellGroup &group : group_cells(*space.mesh, plain_cells(space, space.mesh->n_local())))
  {
    const PerLane<Finding> findings = classifier.look_at(group);
    std::array<unsigned int, 4> lanes{}; // by variation
    bool has_fine = false;
    bool has_even = false;
    for (unsigned int lane = 0; lane < group.n_filled; ++lane)
    {
      const auto &[variation, jumps, largest] = findings[lane];
      WaveMedium::Material &material = found[group.cells[lane]] = {largest, variation};
      bool takes_mean = jumps && problem.averages_jumps;
      if (variation == Variation::rough && !takes_mean)
      {
        if (!std::exchange(has_fine, true))
          fine.take(group);
        takes_mean = !bound_moduli(fine, lane, material.moduli);
      }
      if (takes_mean && !std::exchange(has_even, true))
        even.take(group);
      if (takes_mean)
        material = {mean_of(even, lane)};
      if ((takes_mean || jumps) && group.cells[lane] < space.mesh->n_owned())
        (takes_mean ? averaged : jumping).push_back(group.cells[lane]);
      lanes[static_cast<int>(material.variation)] |= 1U << lane;
    }
    for (const Variation variation : {Variation::gentle, Variation::curved, Variation::rough})
      if (const unsigned int own = lanes[static_cast<int>(variation)]; own != 0)
        weights.add(group, own, variation, variation == Variation::rough ? fine : classifier.nodes);
  }
}
} // namespace ridg::internal
