#include <ridg/mesh/materials.h>

#include <ridg/base/census.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/material_survey.h>
#include <ridg/numerics/lane_cholesky.h>

#include <fmt/format.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// A material that fills this many cells is numbered alike on all ranks. A round choice: with
/// fewer, ranks would exchange long lists of materials too rare to earn a stencil.
constexpr double common_cells = 16;
} // namespace

Materials::Materials(const Space &space, const Problem &problem)
{
  if (problem.has_materials())
    sample_cells(space, problem);
  n_plain = static_cast<Occupant>(list.size());
  if (space.cuts)
    add_elements(space);
}

std::vector<std::vector<Vec>> Materials::matrices_of(const Offsets &cells,
                                                     const unsigned int n_filled) const
{
  const MaterialWeights &given = *weights;
  std::vector<std::vector<Vec>> matrices(
      given.names.size(), std::vector<Vec>(given.pairs(Variation::rough).size(), Vec(0.0)));
  const std::size_t n_points = given.size(Variation::curved);
  std::vector<Vec> at_points;
  for (unsigned int lane = 0; lane < n_filled; ++lane)
    if (variation(cells[lane]) == Variation::curved)
    {
      at_points.resize(matrices.size() * n_points, Vec(0.0));
      for (std::size_t i = 0; i < at_points.size(); ++i)
        as_doubles(&at_points[i])[lane] = given.of(cells[lane])[i];
    }
  for (std::size_t name = 0; name * n_points < at_points.size(); ++name)
    given.integrate(&at_points[name * n_points], matrices[name].data());
  for (unsigned int lane = 0; lane < n_filled; ++lane)
    if (const Variation kind = variation(cells[lane]);
        kind == Variation::gentle || kind == Variation::rough)
    {
      const double *weight = given.of(cells[lane]);
      for (std::vector<Vec> &matrix : matrices)
        for (const auto &[i, j] : given.pairs(kind).pairs)
          as_doubles(&matrix[LaneCholesky::place(i, j)])[lane] = *weight++;
    }
  return matrices;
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
  std::optional<MaterialSurvey> survey;
  ranks.together([&]
                 { survey.emplace(space, problem, weights.emplace(space, *problem.wave_form)); });
  const std::vector<WaveMedium::Material> &found = survey->found;

  std::vector<double> key;
  const auto key_of = [&](const WaveMedium::Material &material) -> const std::vector<double> &
  {
    key.assign(material.moduli.values.begin(), material.moduli.values.end());
    return key;
  };
  std::map<std::vector<double>, double> counts;
  for (std::size_t cell = 0; cell < space.mesh->n_owned(); ++cell)
    if (found[cell].variation == Variation::none && !is_cut(space, static_cast<int>(cell)))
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
    else if (numbers.emplace_back(material.variation != Variation::none
                                      ? next
                                      : known.try_emplace(key_of(material), next).first->second) ==
             next)
      list.push_back(material);
  }

  for (const auto &[cells, effect] :
       {std::pair{&survey->jumping, "That leaves waves which cross them only"},
        {&survey->averaged,
         "They take its mean, which leaves waves that cross them only first or"}})
  {
    const double count = ranks.sum(static_cast<double>(cells->size()));
    const std::string place = ranks.first_nonempty(
        cells->empty() ? "" : space.box().describe(space.mesh->position(cells->front())));
    if (count > 0 && space.modes.degree > 0)
      warning = fmt::format(
          "the material jumps inside {} cell(s), such as that at {}. {} second order accurate, and "
          "costs the cells around them their stencil. Put jumps on cell faces, or refine the mesh.",
          count, place, effect);
  }
}
} // namespace ridg::internal
