#include <ridg/input/check_data.h>

#include <ridg/equations/equation.h>
#include <ridg/input/hole_search.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace ridg::internal
{
namespace
{
using Findings = std::vector<std::string>;

[[noreturn]] void refuse_hole(const DataFunction &data, const HoleSearch::Hole &hole)
{
  const DataLayer &layer = *hole.layer;
  std::vector<double> point(data.arity());
  for (std::size_t k = 0; k < point.size(); ++k)
    point[k] = layer.table.axes[k][hole.place[k]];
  throw InputError(
      fmt::format("{}{}: the value at ({:.8g}) is missing, and the run would use it. Fill it in, "
                  "move the box, or ask for missing({}(...)) in Mesh/Solid or in an if.",
                  layer.path,
                  layer.lines.empty()
                      ? ""
                      : fmt::format(":{}", layer.lines[flatten(hole.place, layer.table.extent())]),
                  fmt::join(point, ", "), data.name));
}

/// With enough digits to tell them apart.
std::string describe_overrun(const DataFunction &data, const DataLayer &layer, const std::size_t k,
                             const Interval &asked)
{
  const std::vector<double> &axis = layer.table.axes[k];
  const double excess = std::max(axis.front() - asked.low, asked.high - axis.back());
  const double size = std::max(std::abs(asked.low), std::abs(asked.high));
  const int digits = static_cast<int>(std::clamp(std::log10(size / excess) + 3, 6.0, 16.0));
  const char *const projected = layer.map.empty() ? (k == 0 ? "the longitude" : "the latitude")
                                                  : (k == 0 ? "the easting" : "the northing");
  return fmt::format("{1} of {2} runs from {3:.{0}g} to {4:.{0}g}, but {5} only from {6:.{0}g} to "
                     "{7:.{0}g}. Its edge values hold beyond that.",
                     digits, layer.origin && k < 2 ? projected : fmt::format("argument {}", k + 1),
                     data.name, asked.low, asked.high, layer.path, axis.front(), axis.back());
}

void check_edges(const DataFunction &data, const Reach &reach, Findings &findings)
{
  const auto overruns = [&](const DataLayer &layer, const std::size_t k, const bool is_high)
  {
    const std::vector<double> &axis = layer.table.axes[k];
    const auto [low, high] = layer.place(reach)[k];
    // Coordinates in single precision, or printed with few digits, may just miss the box's edge.
    const double slack = layer.margins[k] + 1e-6 * (axis.back() - axis.front());

    return std::isfinite(high - low) &&
           (is_high ? high > axis.back() + slack : low < axis.front() - slack);
  };
  for (std::size_t k = 0; k < data.arity(); ++k)
    for (const bool is_high : {false, true})
      if (std::all_of(data.layers.begin(), data.layers.end(),
                      [&](const DataLayer &layer) { return overruns(layer, k, is_high); }))
        findings.push_back(
            describe_overrun(data, data.layers.back(), k, data.layers.back().place(reach)[k]));
}

/// An argument that is scaled has been converted by hand.
void check_degrees(const DataFunction &data, const Reach &reach, const Box &box, const bool is_bed,
                   Findings &findings)
{
  const double scale = (reach[0].high - reach[0].low) / (box.upper[0] - box.lower[0]);
  for (const DataLayer &layer : data.layers)
    if (const bool is_sure = layer.degrees == DataLayer::Degrees::yes;
        !layer.origin && scale > 0.5 &&
        (is_sure || (is_bed && layer.degrees == DataLayer::Degrees::likely)))
      findings.push_back(
          fmt::format("{} {} in longitude and latitude, and a degree is taken as a metre. Set "
                      "Mesh/Origin, and give the box in metres from there.{}",
                      layer.path, is_sure ? "is" : "seems to be",
                      is_sure ? "" : " Or else add units(metres) after the file's name."));
}

Findings check_formulas(const std::string &path, const Expressions &formulas, const Box &box,
                        const Expressions &solid, const std::vector<Interval> &variables)
{
  Findings findings;
  for (const DataUse &use : formulas.data_uses())
  {
    HoleSearch search(use, box, solid);
    if (const std::optional<HoleSearch::Hole> hole = search.find(variables))
      refuse_hole(*use.data, *hole);
    if (search.has_given_up())
      findings.push_back(
          fmt::format("{0} has missing values, and ridg cannot tell whether the run uses one. It "
                      "would take the nearest value. Guard it with missing({0}(...)).",
                      use.data->name));
    Reach reach{};
    use.arguments.enclose(variables.data(), reach.data());
    if (path.rfind("Equation/", 0) == 0)
      check_degrees(*use.data, reach, box, path == "Equation/Bed", findings);
    check_edges(*use.data, reach, findings);
  }
  return findings;
}
} // namespace

void check_data(const Values &values, const Box &box, const double end_time,
                std::vector<std::string> &warnings)
{
  const std::string solid_path = "Mesh/Solid";
  const Expressions none;
  const Expressions solid =
      values.data.empty() || values.parameters.is_default(solid_path)
          ? none
          : values.formulas(solid_path, {"the condition"}, steady_position_names(box.dim));
  std::vector<Interval> variables(n_position_rows + max_components, {-HUGE_VAL, HUGE_VAL});
  for (unsigned int k = 0; k < max_dimension; ++k)
    variables[k] = {box.lower[k], box.upper[k]};
  for (const auto &[path, formulas] : std::exchange(values.formulas_read, {}))
  {
    variables[time_row] = {0, path == "Initial condition/Expression" ? 0 : end_time};
    const Findings findings = values.parameters.parse(
        path, [&, &key = path, &used = formulas](const std::string & /*text*/)
        { return check_formulas(key, used, box, key == solid_path ? none : solid, variables); });
    for (const std::string &text : findings)
      if (std::none_of(warnings.begin(), warnings.end(),
                       [&](const std::string &earlier)
                       { return earlier.find(text) != std::string::npos; }))
        warnings.push_back(values.parameters.where(path) + ": " + text);
  }
}
} // namespace ridg::internal
