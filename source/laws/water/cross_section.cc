#include <ridg/laws/water/cross_section.h>

#include <ridg/mesh/wall_cells.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
/// Samples lie this share of a cell inside it, since a step on its face belongs to the neighbour.
constexpr double inner_margin = 1e-9;
} // namespace

CrossSection::CrossSection(const Space &space, const Problem &problem, const WaterForm &form,
                           const unsigned int face, const Boundary kind)
    : space(space), form(form), face(face),
      side(form.dim == 1 ? 1 : Subcells::side_of(space.modes)),
      line_width(form.dim == 1 ? 1 : space.box().cell_size(1 - face / 2) / side),
      rule(form.dim == 1 ? 1 : space.modes.n)
{
  const Mesh &mesh = *space.mesh;
  std::vector<double> is_part(mesh.box.cells[1 - face / 2]);
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    if (const Index &place = mesh.position(cell);
        mesh.box.is_boundary(place, face) && problem.boundary(face, place) == kind)
    {
      owned_cells.push_back(cell);
      is_part[place[1 - face / 2]] = 1;
    }
  space.communicator().sum(is_part);
  all_shares.fill(std::vector<double>(is_part.size() * side, 1.0));

  const auto aperture = [&](const int cell, const unsigned int line)
  {
    const unsigned int k = face / 2;
    const WallCell *const wall =
        space.walls ? space.walls->geometry->find(
                          with({cell, cell, 0}, k, face % 2 == 0 ? 0 : mesh.box.cells[k] - 1))
                    : nullptr;
    return wall != nullptr ? space.walls->geometry->apertures(*wall, face)[line] : 1;
  };
  std::array<double, 2> bottoms{HUGE_VAL, HUGE_VAL};
  for (int cell = 0; cell < static_cast<int>(is_part.size()); ++cell)
    if (is_part[cell] > 0)
    {
      cells.push_back(cell);
      for (unsigned int line = 0; line < side; ++line)
        for (unsigned int depth = 0; depth < 2 && aperture(cell, line) > 0; ++depth)
          bottoms[depth] = std::min(
              bottoms[depth],
              form.bed ? form.bed.at(position(depth, cell + (line + 0.5) / side)).front() : 0);
    }
  lowest = bottoms[0];
  slope = (bottoms[1] - bottoms[0]) / ((1 - 2 * inner_margin) * mesh.box.cell_size(face / 2));
  for (const int cell : cells)
  {
    for (unsigned int line = 0; line < side; ++line)
    {
      const double open = aperture(cell, line);
      lines.push_back(open > 0 ? place_at(cell + (line + 0.5) / side) : Place{HUGE_VAL, 1});
      n_open_lines += lines.back().aperture = open;
    }
    for (const double node : rule.points)
      nodes.push_back(place_at(cell + node));
  }
}

std::vector<double> CrossSection::position(const double depth, const double along) const
{
  const Box &box = space.box();
  const unsigned int k = face / 2;

  const double inside = std::clamp(depth, inner_margin, 1 - inner_margin);
  std::vector<double> point(n_position_rows);
  point[k] = box.coordinate(k, face % 2 == 0 ? inside : box.cells[k] - inside);
  if (form.dim == 2)
    point[1 - k] = box.coordinate(1 - k, along);
  return point;
}

CrossSection::Place CrossSection::place_at(const double along) const
{
  const std::vector<double> point = position(0, along);
  // No real bed is smoother than this, in any common units.
  const double least_manning = 1e-4;
  return {form.bed ? form.bed.at(point).front() - lowest : 0,
          form.manning ? 1 / std::max(form.manning.at(point).front(), least_manning) : 1};
}

double CrossSection::wetted_area(const Solution &solution) const
{
  const unsigned int k = face / 2;
  const Matrix at_face = legendre_values(space.modes.n, {face % 2 == 0 ? 0.0 : 1.0});
  // By cell, so that the sum does not depend on the partition.
  std::vector<double> areas(all_shares[0].size() / side);
  for (const unsigned int cell : owned_cells)
  {
    double &area = areas[space.mesh->position(cell)[1 - k]];
    const WallCell *const wall = wall_in(space, cell);
    if (const double *const record = solution.subcells(cell))
      for (int line = 0; line < static_cast<int>(side); ++line)
        area += line_width *
                (wall != nullptr ? space.walls->geometry->apertures(*wall, face)[line] : 1) *
                record[flatten(with({line, line, 0}, k, static_cast<int>(face % 2 * (side - 1))),
                               cube(2, side))];
    else
      for (int degree = 0; degree < static_cast<int>(space.modes.n); ++degree)
        area +=
            line_width * side * at_face(0, degree) *
            solution
                .state[cell * space.dofs_per_cell() + space.modes.find(with({0, 0, 0}, k, degree))];
  }
  space.communicator().sum(areas);
  return std::accumulate(areas.begin(), areas.end(), 0.0);
}

/// The least that has this area under it, and carries the discharge at the critical speed.
double CrossSection::level_for(const double area, const double discharge) const
{
  const auto suffices = [&](const double level)
  {
    double depths = 0;
    double flows = 0;
    for (const Place &line : lines)
      if (const double depth = level - line.height; depth > 0)
      {
        depths += line.aperture * depth;
        flows += line.aperture * depth * std::sqrt(form.gravity * depth);
      }
    return depths * line_width >= area && flows * line_width >= discharge;
  };
  // The lowest line alone would do at this level.
  double level =
      std::max({area / line_width, std::cbrt(std::pow(discharge / line_width, 2) / form.gravity),
                WaterForm::shallowest});
  double step = level / 2;
  for (unsigned int bit = 0; bit < 44; ++bit, step /= 2)
    level -= suffices(level - step) ? step : 0;
  return level;
}

double CrossSection::conveyance(const Place &place, const double level) const
{
  const double share = std::max(1 - place.height / level, 0.0);
  return form.manning ? share * std::cbrt(share * share) * place.smoothness : share;
}

void CrossSection::divide(const Solution &solution, const double discharge)
{
  if (form.dim == 1 || cells.empty())
    return;
  const double level = level_for(wetted_area(solution), std::max(discharge, 0.0));
  double mean = 0;
  for (const Place &line : lines)
    mean += line.aperture * conveyance(line, level) / n_open_lines;

  greatest = 1;
  for (std::size_t i = 0; i < cells.size(); ++i)
  {
    double of_cell = 0;
    for (std::size_t line = 0; line < side; ++line)
    {
      const double share = all_shares[1][cells[i] * side + line] =
          conveyance(lines[i * side + line], level) / mean;
      of_cell += share / side;
      greatest = std::max(greatest, share);
    }
    // The cell takes the same in all, whether it is limited or not.
    const std::size_t n = rule.points.size();
    double at_nodes = 0;
    for (std::size_t node = 0; node < n; ++node)
      at_nodes += rule.weights[node] * conveyance(nodes[i * n + node], level);
    for (std::size_t node = 0; node < n; ++node)
      all_shares[0][cells[i] * side + static_cast<std::size_t>(rule.points[node] * side)] =
          of_cell * (at_nodes > 0 ? conveyance(nodes[i * n + node], level) / at_nodes : 1);
  }
}

Vec CrossSection::shares(const Points &point, const bool is_on_subcells) const
{
  if (form.dim == 1)
    return 1.0;
  const unsigned int k = 1 - face / 2;
  const PerLane<double> along =
      lanes_of((*point.position()[k] - space.box().lower[k]) / line_width);
  Offsets found;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    found[lane] = static_cast<std::size_t>(
        std::clamp(along[lane], 0.0, static_cast<double>(all_shares[0].size() - 1)));
  return pick(all_shares[is_on_subcells ? 1 : 0].data(), found);
}
} // namespace ridg::internal
