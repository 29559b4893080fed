#include <ridg/mesh/materials.h>

#include <ridg/base/census.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/legendre.h>

#include <fmt/format.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// Beyond this ratio within a cell, the largest moduli would shorten the step.
constexpr double largest_contrast = 4;
/// A material that fills this many cells is numbered alike on all ranks. A round choice: with
/// fewer, ranks would exchange long lists of materials too rare to earn a stencil.
constexpr double common_cells = 16;

enum class Kind
{
  constant,
  smooth,
  rough
};

/// The moduli at the points of a group of cells, lanes fastest.
class Samples
{
public:
  Samples(const Space &space, const Problem &problem, const std::vector<double> &nodes)
      : size(power(nodes.size(), space.dim())), form(*problem.wave_form),
        locator(space.box(), problem, nodes), moduli(size * n_lanes)
  {
  }
  void take(const Patch &cells) { form.evaluate(locator.in_cells(cells, {0}), moduli.data()); }
  const std::array<double, Moduli::n_names> &at(const std::size_t point,
                                                const unsigned int lane) const
  {
    return moduli[point * n_lanes + lane].values;
  }

  std::size_t size;

private:
  const WaveForm &form;
  Locator locator;
  std::vector<Moduli> moduli;
};

/// A plane that cuts a cell parts its corners, and there it spoils the fit through the nodes.
Kind classify(const Samples &nodes, const Samples &corners, const unsigned int lane,
              const Matrix &fit, const bool may_jump, Moduli &largest)
{
  Kind kind = Kind::constant;
  for (unsigned int name = 0; name < Moduli::n_names; ++name)
  {
    double low = HUGE_VAL;
    double &high = largest.values[name] = 0;
    for (const Samples *samples : {&nodes, &corners})
      for (std::size_t i = 0; i < samples->size; ++i)
      {
        low = std::min(low, samples->at(i, lane)[name]);
        high = std::max(high, samples->at(i, lane)[name]);
      }
    if (high - low <= 1e-13 * high)
      continue;
    double misfit = 0;
    for (std::size_t corner = 0; corner < corners.size; ++corner)
    {
      double value = 0;
      for (std::size_t i = 0; i < nodes.size; ++i)
        value += fit(corner, i) * nodes.at(i, lane)[name];
      misfit = std::max(misfit, std::abs(value - corners.at(corner, lane)[name]));
    }
    // The shares are round choices. A jump spoils the fit by a good part of the range, and one
    // below 0.1 % is ignored. Smooth data counts as rough once its fit is off by a fifth.
    const bool jumps = may_jump && misfit > 0.1 * (high - low) && high - low > 1e-3 * high;
    const bool is_rough = jumps || (name != Moduli::conductivity &&
                                    (high > largest_contrast * low || misfit > 0.2 * high));
    kind = std::max(kind, is_rough ? Kind::rough : Kind::smooth);
  }
  return kind;
}

Moduli mean_of(const Samples &samples, const unsigned int lane)
{
  Moduli mean;
  for (unsigned int name = 0; name < Moduli::n_names; ++name)
  {
    double sum = 0;
    for (std::size_t i = 0; i < samples.size; ++i)
      sum +=
          name == Moduli::conductivity ? samples.at(i, lane)[name] : 1 / samples.at(i, lane)[name];
    mean.values[name] = name == Moduli::conductivity ? sum / static_cast<double>(samples.size)
                                                     : static_cast<double>(samples.size) / sum;
  }
  return mean;
}

/// Of all local cells. It lists the owned ones that get a mean.
std::vector<WaveMedium::Material> sample(const Space &space, const Problem &problem,
                                         std::vector<unsigned int> &averaged)
{
  const GaussRule rule(std::max(space.modes.n, 2U));
  // Just inside the cell, so that a jump on a face belongs to neither side.
  const std::vector<double> ends{1e-5, 1 - 1e-5};
  // Per direction, for the mean of a rough cell: 64 to 512 points in all.
  std::vector<double> middles(std::array{64, 16, 8}[space.dim() - 1]);
  for (std::size_t i = 0; i < middles.size(); ++i)
    middles[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(middles.size());
  Matrix fit = Matrix::identity(1);
  for (unsigned int k = 0; k < space.dim(); ++k)
    fit = kronecker(legendre_values(rule.points.size(), ends) *
                        legendre_projection(rule.points.size(), rule),
                    fit);
  const auto &properties = problem.wave_form->properties;
  const bool may_jump = std::any_of(properties.begin(), properties.end(),
                                    [](const auto &property) { return property.second.may_jump; });

  Samples nodes(space, problem, rule.points);
  Samples corners(space, problem, ends);
  Samples fine(space, problem, middles);
  std::vector<WaveMedium::Material> found(space.mesh->n_local());
  for (const CellGroup &group : group_cells(*space.mesh, plain_cells(space, space.mesh->n_local())))
  {
    nodes.take(group);
    corners.take(group);
    bool has_fine = false;
    for (unsigned int lane = 0; lane < group.n_filled; ++lane)
    {
      WaveMedium::Material &material = found[group.cells[lane]];
      const Kind kind = classify(nodes, corners, lane, fit, may_jump, material.moduli);
      material.is_smooth = kind == Kind::smooth;
      if (kind != Kind::rough)
        continue;
      if (!std::exchange(has_fine, true))
        fine.take(group);
      material.moduli = mean_of(fine, lane);
      if (group.cells[lane] < space.mesh->n_owned())
        averaged.push_back(group.cells[lane]);
    }
  }
  return found;
}
} // namespace

Materials::Materials(const Space &space, const Problem &problem)
{
  if (problem.has_materials())
    sample_cells(space, problem);
  n_plain = static_cast<Occupant>(list.size());
  if (space.cuts)
    add_elements(space);
}

/// No common material has the number of a cut cell, which keeps stencils away from it. Its moduli
/// are those of its fullest piece.
void Materials::add_elements(const Space &space)
{
  const CutCells &cuts = *space.cuts;
  numbers.resize(space.mesh->n_local(), occupant::typical);
  const auto number_of = [&](const int element)
  {
    list.push_back({cuts.moduli[element]});
    return static_cast<Occupant>(list.size());
  };
  for (int cell = 0; cell < static_cast<int>(numbers.size()); ++cell)
    if (is_cut(space, cell))
      numbers[cell] = number_of(cuts.geometry.fullest_element(space.mesh->position(cell)));
  for (const CutCells::Link &link : cuts.links)
    if (link.cell != Mesh::no_cell)
      behind[{link.cell, link.face}] = number_of(link.element);
}

void Materials::sample_cells(const Space &space, const Problem &problem)
{
  const Communicator &ranks = space.communicator();
  std::vector<WaveMedium::Material> found;
  std::vector<unsigned int> averaged;
  ranks.together([&] { found = sample(space, problem, averaged); });

  std::vector<double> key;
  const auto key_of = [&](const WaveMedium::Material &material) -> const std::vector<double> &
  {
    key.assign(material.moduli.values.begin(), material.moduli.values.end());
    return key;
  };
  std::map<std::vector<double>, double> counts;
  for (std::size_t cell = 0; cell < space.mesh->n_owned(); ++cell)
    if (!found[cell].is_smooth && !is_cut(space, static_cast<int>(cell)))
      ++counts[key_of(found[cell])];
  std::map<std::vector<double>, Occupant> known;
  for (const auto &[values, count] : frequent(counts, Moduli::n_names, common_cells, ranks))
  {
    std::copy(values.begin(), values.end(), list.emplace_back().moduli.values.begin());
    known[values] = ++n_common;
  }
  for (const WaveMedium::Material &material : found)
  {
    const auto next = static_cast<Occupant>(list.size() + 1);
    if (is_cut(space, static_cast<int>(numbers.size())))
      numbers.push_back(occupant::typical);
    else if (numbers.emplace_back(material.is_smooth
                                      ? next
                                      : known.try_emplace(key_of(material), next).first->second) ==
             next)
      list.push_back(material);
  }

  const double n_averaged = ranks.sum(static_cast<double>(averaged.size()));
  const std::string place = ranks.first_nonempty(
      averaged.empty() ? "" : space.box().describe(space.mesh->position(averaged.front())));
  if (n_averaged > 0 && space.modes.degree > 0)
    warning = fmt::format("the material jumps inside {} cell(s), such as that at {}. They take its "
                          "mean, which leaves waves that cross them only first or second order "
                          "accurate, and costs the cells around them their stencil. Put jumps on "
                          "cell faces, or refine the mesh.",
                          n_averaged, place);
}
} // namespace ridg::internal
