#include <ridg/levels/level_plan.h>

#include <ridg/mesh/source_cells.h>
#include <ridg/mesh/wave_features.h>
#include <ridg/mesh/widen.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// In cells. A source is spread over three, and its near field spoils one more.
constexpr int reach_of_features = 4;

/// The most that a level's expression can be in a cell.
double highest_in(const Field &field, const double fallback, const Box &box, const Index &cell,
                  const double time)
{
  if (!field)
    return fallback;
  // A jump on a face belongs to neither side.
  const double margin = 1e-5;
  std::array<Interval, n_position_rows> ranges{};
  for (unsigned int k = 0; k < box.dim; ++k)
    ranges[k] = {box.coordinate(k, cell[k] + margin), box.coordinate(k, cell[k] + 1 - margin)};
  ranges[time_row] = {time, time};
  Interval result{};
  field.formulas.enclose(ranges.data(), &result);
  if (std::isfinite(result.high))
    return std::floor(result.high + 1e-9);
  std::vector<double> centre = box.centre(cell);
  centre[time_row] = time;
  return std::floor(field.at(centre).front() + 1e-9);
}

Index cell_at(const Box &box, const Coordinates &point)
{
  Index cell{};
  for (unsigned int k = 0; k < box.dim; ++k)
    cell[k] = std::clamp(static_cast<int>((point[k] - box.lower[k]) / box.cell_size(k)), 0,
                         box.cells[k] - 1);
  return cell;
}

Index ancestor_of(Index cell, const unsigned int generations)
{
  for (int &entry : cell)
    entry >>= generations;
  return cell;
}
} // namespace

LevelPlan::LevelPlan(const Setup &setup, std::vector<std::string> &warnings)
    : setups{setup}, tile_size(setup.scheme.level_tile),
      padding(setup.scheme.method == Method::RIDG && setup.scheme.is_linear() ? 2 : 1)
{
  for (unsigned int level = 0; level < setup.refinement.n_levels; ++level)
    setups.push_back(setups.back().refined());
  if (setups.size() == 1)
    return;
  find_features(warnings);
  for (unsigned int level = 0; level < setups.size(); ++level)
  {
    setups[level].cuts_cells = setup.cuts_cells && level == feature_level;
    if (level > feature_level)
      setups[level].problem.point_sources = {};
  }
  if (feature_level > 0 && setup.solid && setup.cuts_cells)
    setups[0].has_finer_cell_at = [this](const Coordinates &point) { return has_cell_at(point); };
}

/// On the level of the features. A point on a face may lie in either cell.
bool LevelPlan::has_cell_at(const Coordinates &point) const
{
  const Setup &setup = setups[feature_level];
  bool has_any = false;
  for_each_index(cube(setup.box.dim, 2),
                 [&](const Index &corner)
                 {
                   Coordinates moved = point;
                   for (unsigned int k = 0; k < setup.box.dim; ++k)
                     moved[k] += 1e-9 * (corner[k] - 0.5) * setup.box.cell_size(k);
                   has_any = has_any || !setup.is_solid(geometry, cell_at(setup.box, moved));
                 });
  return has_any;
}

std::shared_ptr<const TileSet> LevelPlan::divide(const unsigned int level, TileSet::Numbers tiles,
                                                 const int n_ranks,
                                                 const std::vector<double> &weights) const
{
  // Threads and ranks share whole blocks.
  const std::size_t fewest_blocks = 48;
  const Setup &setup = setups[level];
  unsigned int joined = 1;
  while (2 * joined * tile_size <= setup.scheme.level_block &&
         volume(grid(level).counts()) >= fewest_blocks * power(2 * joined, setup.box.dim))
    joined *= 2;
  return std::make_shared<TileSet>(setup.box, tile_size, std::move(tiles), n_ranks, weights,
                                   joined);
}

/// It leaves that level's geometry.
std::vector<Index> LevelPlan::features_on(const unsigned int level)
{
  const Box &box = setups[level].box;
  std::vector<Index> cells;
  for (const Coordinates &point : setups[level].problem.point_sources.locations)
    cells.push_back(cell_at(box, point));
  geometry.reset();
  if (std::optional<CutGeometry> found = setups[level].cut_geometry())
    geometry.emplace(std::move(*found));
  if (geometry)
    for (const auto &entry : geometry->cells)
      if (const Index cell = unflatten(entry.first, box.cells); geometry->is_cut(cell))
        cells.push_back(cell);
  if (const std::shared_ptr<const WallGeometry> walls = setups[level].walls())
    for (const auto &entry : walls->cells)
      cells.push_back(entry.second.position);
  return cells;
}

void LevelPlan::find_features(std::vector<std::string> &warnings)
{
  const Setup &setup = setups.front();
  features = {features_on(0)};
  double greatest = features[0].empty() ? 0 : setup.refinement.n_levels;
  for (const Index &cell : features[0])
    greatest = std::min(
        greatest,
        std::max(highest_in(refinement().greatest, greatest, setup.box, cell, setup.period[0]),
                 highest_in(refinement().least, 0, setup.box, cell, setup.period[0])));
  const int distance = reach_of_features + padding;
  for (const Index &cell : features[0])
    for (unsigned int face = 0; face < 2 * setup.box.dim && greatest > 0; ++face)
      if (const int thickness = setup.problem.layer_cells[face];
          thickness > 0 &&
          (face % 2 == 0 ? cell[face / 2] : setup.box.cells[face / 2] - 1 - cell[face / 2]) <
              thickness + distance)
      {
        greatest = 0;
        warnings.push_back(setup.naming.message(
            "Mesh/Levels",
            "no cell is refined around point sources and curved surfaces, since one near " +
                setup.box.describe(cell) + " is within " + std::to_string(distance) +
                " cells of an absorbing layer. Use a wider box, or more Cells."));
      }
  feature_level = static_cast<unsigned int>(std::max(greatest, 0.0));
  for (unsigned int level = 1; level <= feature_level; ++level)
    features.push_back(features_on(level));
  // A coarse level may have missed a small body.
  for (unsigned int level = feature_level; level > 0; --level)
    for (const Index &cell : features[level])
      features[level - 1].push_back(ancestor_of(cell, 1));
}

LevelPlan::Bounds LevelPlan::bounds_on(const Space &space, const unsigned int level,
                                       const double time) const
{
  const Mesh &mesh = *space.mesh;
  const CellFlags none(mesh.n_local());
  Bounds bounds{none, none, none};
  CellFlags holds_finer_ones = none;
  // The solution cannot ask for cells around what it never gets.
  const CellFlags has_narrow_source =
      refinement().is_fixed ? none : find_narrow_sources(space, setups[level].problem);
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const Index &position = mesh.position(cell);
    const double least = std::min<double>(
        highest_in(refinement().least, 0, mesh.box, position, time), refinement().n_levels);
    const double greatest = refinement().is_fixed ? least
                                                  : highest_in(refinement().greatest, HUGE_VAL,
                                                               mesh.box, position, time);
    bounds.is_forced[cell] =
        least > level || (has_narrow_source[cell] > 0 && greatest > level) ? 1 : 0;
    bounds.is_allowed[cell] = greatest > level ? 1 : 0;
    bounds.is_barred[cell] = is_in_layer(mesh.box, setups[level].problem, position) ? 1 : 0;
    holds_finer_ones[cell] = least > level + 1 ? 1 : 0;
  }
  // Levels must nest, whatever the greatest one is.
  if (refinement().least && refinement().greatest)
    widen(mesh, holds_finer_ones, 1 + padding);

  CellFlags is_near = none;
  if (level < features.size() && !features[level].empty())
  {
    for (const Index &position : features[level])
      if (const int cell = mesh.find_owned(position); cell != Mesh::no_cell)
        is_near[cell] = 1;
      else // a solid one
        for_each_index(
            cube(mesh.box.dim, 3),
            [&](const Index &offset)
            {
              const Index other = position + offset + Index{1, 1, 1} - cube(mesh.box.dim, 2);
              if (const int beside =
                      is_within(other, mesh.box.cells) ? mesh.find_owned(other) : Mesh::no_cell;
                  beside != Mesh::no_cell && setups[level].solid &&
                  setups[level].is_solid({}, position))
                is_near[beside] = 1;
            });
    widen(mesh, is_near, reach_of_features);
  }
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    double &flag = level < feature_level ? bounds.is_forced[cell] : bounds.is_barred[cell];
    flag = std::max(flag, is_near[cell]);
    bounds.is_allowed[cell] =
        std::max({bounds.is_allowed[cell], bounds.is_forced[cell], holds_finer_ones[cell]});
  }
  return bounds;
}

/// A staircase is that of one level on all finer ones, so that a cell and its children hold the
/// same.
Space LevelPlan::make_space(const unsigned int level, std::shared_ptr<const TileSet> tiles,
                            MPI_Comm communicator) const
{
  static const std::optional<CutGeometry> uncut;
  const unsigned int deciding =
      geometry || (setups[feature_level].cuts_cells && !setups[0].problem.wave_form)
          ? std::min(level, feature_level)
          : 0;
  std::function<bool(const Index &)> is_solid;
  if (setups[level].solid)
    is_solid = [&](const Index &cell)
    {
      return setups[deciding].is_solid(deciding == feature_level ? geometry : uncut,
                                       ancestor_of(cell, level - deciding));
    };
  return setups[level].space_on(std::make_shared<Mesh>(std::move(tiles), communicator, is_solid),
                                level == feature_level ? geometry : uncut);
}
} // namespace ridg::internal
