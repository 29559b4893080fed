#include <ridg/levels/tile_choice.h>

#include <ridg/mesh/widen.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
using Numbers = TileSet::Numbers;

/// Calls `visit` with the number of each tile that has a cell from `low` to `high`, which may lie
/// beyond the box.
template <typename Visitor>
void for_each_tile_between(const Box &box, const TileGrid &grid, Index low, Index high,
                           const Visitor &visit)
{
  Index extent{1, 1, 1};
  for (unsigned int k = 0; k < box.dim; ++k)
    if (!box.is_periodic(k) || high[k] - low[k] >= box.cells[k])
    {
      low[k] = box.is_periodic(k) ? 0 : std::max(low[k], 0);
      high[k] = box.is_periodic(k) ? box.cells[k] - 1 : std::min(high[k], box.cells[k] - 1);
    }
  const Index first = grid.tile_of(box.wrapped(low));
  const Index last = grid.tile_of(box.wrapped(high));
  for (unsigned int k = 0; k < box.dim; ++k)
    extent[k] =
        last[k] - first[k] + 1 + (low[k] < 0 || high[k] >= box.cells[k] ? grid.counts()[k] : 0);
  for_each_index(extent,
                 [&](const Index &offset)
                 {
                   Index tile = first + offset;
                   for (unsigned int k = 0; k < box.dim; ++k)
                     tile[k] %= grid.counts()[k];
                   visit(flatten(tile, grid.counts()));
                 });
}

/// The same for the children of the cells within a radius of one.
template <typename Visitor>
void for_each_tile_around(const Box &finer, const TileGrid &grid, const Index &cell,
                          const int radius, const Visitor &visit)
{
  Index low{};
  Index high{};
  for (unsigned int k = 0; k < finer.dim; ++k)
  {
    low[k] = 2 * (cell[k] - radius);
    high[k] = 2 * (cell[k] + radius) + 1;
  }
  for_each_tile_between(finer, grid, low, high, visit);
}

Index halved(const Index &cell)
{
  return {cell[0] / 2, cell[1] / 2, cell[2] / 2};
}

/// The same for the parents of the cells in a tile of a level.
template <typename Visitor>
void for_each_parent_tile(const LevelPlan &plan, const unsigned int level, const std::size_t number,
                          const Visitor &visit)
{
  const TileGrid grid = plan.grid(level);
  const Index tile = unflatten(number, grid.counts());
  for_each_tile_between(plan.setups[level - 1].box, plan.grid(level - 1),
                        halved(grid.first_cell(tile)),
                        halved(grid.first_cell(tile) + grid.extent(tile) - Index{1, 1, 1}), visit);
}

void sort_without_repeats(Numbers &numbers)
{
  std::sort(numbers.begin(), numbers.end());
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
}
} // namespace

Numbers TileChoice::claimed_tiles(const Level &level, const int extra_radius) const
{
  const unsigned int finer = level.setup.problem.level + 1;
  const TileGrid grid = plan.grid(finer);
  Numbers own;
  for (const auto &[cell, radius] : claims)
    for_each_tile_around(plan.setups[finer].box, grid, unflatten(cell, level.space.box().cells),
                         radius + extra_radius,
                         [&](const std::size_t tile)
                         {
                           // Most repeat one of the last claim's.
                           if (const auto recent =
                                   own.end() - std::min<std::ptrdiff_t>(own.end() - own.begin(), 8);
                               std::find(recent, own.end(), tile) == own.end())
                             own.push_back(tile);
                         });
  sort_without_repeats(own);
  const std::vector<double> gathered = level.space.communicator().gather({own.begin(), own.end()});
  Numbers all(gathered.begin(), gathered.end());
  for (const std::size_t number : chosen[finer + 1])
    for_each_parent_tile(plan, finer + 1, number,
                         [&](const std::size_t tile) { all.push_back(tile); });
  sort_without_repeats(all);
  return all;
}

void TileChoice::add(const Level &level, const CellFlags &flags, const LevelPlan::Bounds &bounds,
                     const TileSet *finer)
{
  // A level may have this many times the tiles that a new one would get.
  const double most_excess = 1.25;
  const unsigned int number = level.setup.problem.level;
  const Mesh &mesh = level.mesh();
  // In cells, from one choice to the next.
  const int travel = plan.refinement().is_fixed ? 0 : 1;
  for (Claim &claim : claims)
    claim = {
        flatten(halved(unflatten(claim.cell, plan.setups[number + 1].box.cells)), mesh.box.cells),
        (claim.radius + 1) / 2 + travel + plan.padding};
  std::vector<Claim> staying;
  const bool is_last = number + 1 == plan.setups.size();
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const bool may_refine = !is_last && level.core[cell] > 0 && bounds.is_allowed[cell] > 0 &&
                            bounds.is_barred[cell] == 0;
    if (may_refine && (flags[cell] > 0 || bounds.is_forced[cell] > 0))
      claims.push_back({mesh.global_number(cell),
                        plan.padding + (flags[cell] > 0 || plan.has_moving_bounds() ? travel : 0)});
    else if (flags[cell] > 0)
      staying.push_back({mesh.global_number(cell), 0});
  }
  std::sort(claims.begin(), claims.end(),
            [](const Claim &a, const Claim &b)
            { return a.cell < b.cell || (a.cell == b.cell && a.radius > b.radius); });
  claims.erase(std::unique(claims.begin(), claims.end(),
                           [](const Claim &a, const Claim &b) { return a.cell == b.cell; }),
               claims.end());
  if (!is_last)
  {
    const Numbers needed = claimed_tiles(level, 0);
    const Numbers ample = claimed_tiles(level, travel);
    const bool suffices =
        finer != nullptr &&
        std::includes(finer->numbers.begin(), finer->numbers.end(), needed.begin(), needed.end()) &&
        static_cast<double>(finer->numbers.size()) <=
            most_excess * static_cast<double>(ample.size());
    chosen[number + 1] = suffices ? finer->numbers : ample;
  }
  claims.insert(claims.end(), staying.begin(), staying.end());
}

std::vector<Numbers> TileChoice::finish(const Level &base)
{
  chosen[base.setup.problem.level] = base.mesh().tiles->numbers;
  for (unsigned int level = base.setup.problem.level + 1; level < plan.setups.size(); ++level)
  {
    const Numbers &coarser = chosen[level - 1];
    const auto is_orphan = [&](const std::size_t number)
    {
      bool lacks_one = false;
      for_each_parent_tile(plan, level, number,
                           [&](const std::size_t tile) {
                             lacks_one = lacks_one ||
                                         !std::binary_search(coarser.begin(), coarser.end(), tile);
                           });
      return lacks_one;
    };
    chosen[level].erase(std::remove_if(chosen[level].begin(), chosen[level].end(), is_orphan),
                        chosen[level].end());
  }
  return std::move(chosen);
}

CellFlags find_covered_cells(const LevelPlan &plan, const Level &level,
                             const LevelPlan::Bounds &bounds, const TileSet &finer)
{
  const Mesh &mesh = level.mesh();
  CellFlags is_invalid = bounds.is_barred;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    is_invalid[cell] = std::max(is_invalid[cell], 1 - level.core[cell]);
  widen(mesh, is_invalid, plan.padding);
  CellFlags covered(mesh.n_local());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const Index &position = mesh.position(cell);
    if (is_invalid[cell] > 0 || bounds.is_allowed[cell] == 0 || finer.find(position + position) < 0)
      continue;
    covered[cell] = 1;
    for_each_tile_around(finer.box, finer.grid, position, plan.padding,
                         [&](const std::size_t tile)
                         {
                           covered[cell] =
                               std::binary_search(finer.numbers.begin(), finer.numbers.end(), tile)
                                   ? covered[cell]
                                   : 0;
                         });
  }
  return covered;
}
} // namespace ridg::internal
