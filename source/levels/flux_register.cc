#include <ridg/levels/flux_register.h>

#include <ridg/mesh/locator.h>
#include <ridg/mesh/wall_cells.h>

#include <algorithm>
#include <tuple>

namespace ridg::internal
{
namespace
{
using Means = std::array<double, max_components>;

/// The share of a change that a cell's means can take, and stay well admissible.
double bearable_share(Level &level, const unsigned int cell, const Means &change)
{
  const double margin = level.space.n_components > 1 ? 1.25 : 1;
  const unsigned int most_halvings = 24; // for a sheet that is far thinner than the change
  double share = 1;
  for (unsigned int i = 0; i <= most_halvings; ++i, share /= 2)
  {
    PointState means;
    for (std::size_t c = 0; c < level.space.n_components; ++c)
      means[c] = level.polynomial(cell)[c * level.space.modes.size()] + margin * share * change[c];
    if (all(level.allows(means)))
      return share;
  }
  return 0;
}

void add_to_means(Level &level, const unsigned int cell, const double share, Means change)
{
  for (double &value : change)
    value *= share;
  if (level.limiter() != nullptr)
    return level.limiter()->add_to_means(cell, change.data(), level.state);
  for (std::size_t c = 0; c < level.space.n_components; ++c)
    level.polynomial(cell)[c * level.space.modes.size()] += change[c];
}

/// Over a datum the two levels see other forces, and their difference would fling a thin sheet
/// away. Those totals are not conserved, and so a change of the velocity may be held to a share of
/// the wave speed.
void hold_velocity(Level &level, const unsigned int cell, Means &change)
{
  const double share = 0.1;
  const Problem &problem = level.setup.problem;
  const PointState means = cell_means(level.space, level.state, consecutive(cell, cell + 1, 1));
  const double first = *level.polynomial(cell);
  SinglePoint nowhere({}, {0, 0, 0, 0});
  std::array<Vec, 2> speeds;
  for (unsigned int k = 0, c = problem.vectors.front(); k < problem.dim; ++k, ++c)
  {
    problem.wave_speeds(k, nowhere.points(), means.data(), &speeds[0], &speeds[1]);
    // A film gives its velocity to nothing that it gains, but loses its momentum with its water.
    const double carried = first > (change[0] < 0 ? 0 : level.vacuum())
                               ? change[0] * largest_lane(means[c]) / first
                               : 0;
    const double most =
        share * std::max(first + change[0], 0.0) * largest_lane(speeds[1] - speeds[0]) / 2;
    change[c] = std::clamp(change[c], carried - most, carried + most);
  }
}

double inward(const unsigned int face)
{
  return face % 2 == 0 ? 1 : -1;
}

bool lies_on(const unsigned int face, const unsigned int child)
{
  return (child >> face / 2 & 1U) == face % 2;
}
} // namespace

FluxRegister::FluxRegister(const Kinship &kinship)
    : kinship(kinship),
      m(kinship.fine.space.n_components - (kinship.fine.setup.problem.has_datum ? 1 : 0)),
      size(kinship.fine.space.n_components * kinship.maps.face_size)
{
  const Level &coarse = kinship.coarse;
  const Level &fine = kinship.fine;
  const unsigned int n_faces = 2 * fine.space.dim();
  for (const std::vector<int> &cells : kinship.parents)
    for (const int cell : cells)
      for (unsigned int face = 0;
           face < n_faces && cell != Mesh::no_cell && coarse.covered[cell] == 0; ++face)
        if (const int other = coarse.mesh().neighbor(cell, face);
            other != Mesh::no_cell && coarse.covered[other] > 0)
          coarse_faces.emplace_back(cell, face);
  for (const Kinship::Family &family : kinship.families)
    for (unsigned int face = 0; face < n_faces && fine.core[family.any_child] == 0; ++face)
    {
      const std::size_t before = fine_faces.size();
      for (unsigned int child = 0; child < kinship.maps.n_children; ++child)
        if (const int cell = family.children[child]; cell != Mesh::no_cell && lies_on(face, child))
          if (const int other = fine.mesh().neighbor(cell, face);
              other != Mesh::no_cell && fine.core[other] > 0)
            fine_faces.emplace_back(cell, face);
      if (fine_faces.size() > before)
        edges.push_back({&family, face});
    }
  sums.resize(edges.size() * size);
}

void FluxRegister::add_fine_step()
{
  Ledger &ledger = kinship.fine.stepper->ledger();
  for (std::size_t e = 0; e < edges.size(); ++e)
    for (unsigned int child = 0; child < kinship.maps.n_children; ++child)
      if (const auto [family, face] = edges[e]; lies_on(face, child))
        kinship.maps.add_to_parent_face(
            child, face / 2, ledger.transfers(family->children[child], face), &sums[e * size]);
}

/// q(mode) += +-phi(at the face) T(the mode along the face), for all modes but the mean.
void FluxRegister::lift(const Difference &difference)
{
  const auto [cell, face, transfers] = difference;
  const Modes &modes = kinship.coarse.space.modes;
  const unsigned int k = face / 2;
  double *const own = kinship.coarse.polynomial(cell);
  for (std::size_t i = 1; i < modes.size(); ++i)
  {
    const Index &mode = modes.list[i];
    const double weight = std::sqrt(2 * mode[k] + 1) * (face % 2 == 0 && mode[k] % 2 == 0 ? 1 : -1);
    const std::size_t along = flatten(with(mode, k, 0), with(cube(modes.dim, modes.n), k, 1));
    for (std::size_t c = 0; c < m; ++c)
      own[c * modes.size() + i] += weight * transfers[c * kinship.maps.face_size + along];
  }
}

/// For all faces of one cell. What it cannot take is added to `remainders`: the number of the cell
/// beyond, and the means.
void FluxRegister::correct(const Difference *first, const Difference *end,
                           std::vector<double> &remainders)
{
  Level &coarse = kinship.coarse;
  const unsigned int cell = first->cell;
  const auto mean_of = [&](const Difference &own, const std::size_t c)
  { return inward(own.face) * own.modes[c * kinship.maps.face_size]; };
  Means change{};
  for (const Difference *own = first; own != end; ++own)
    for (std::size_t c = 0; c < m; ++c)
      change[c] += mean_of(*own, c);
  if (coarse.setup.problem.has_datum)
    hold_velocity(coarse, cell, change);
  const double share = bearable_share(coarse, cell, change);
  // The higher modes of a large change would only be limited again.
  const double size_of_first = *coarse.polynomial(cell);
  const bool is_small = !coarse.setup.problem.allows_vacuum ||
                        size_of_first > coarse.vacuum() + 100 * std::abs(change[0]);
  if (share == 1 && is_small && coarse.solution().subcells(cell) == nullptr)
    std::for_each(first, end, [&](const Difference &own) { lift(own); });
  add_to_means(coarse, cell, share, change);
  for (const Difference *own = first; own != end && share < 1; ++own)
  {
    remainders.push_back(
        static_cast<double>(coarse.mesh().global_number(coarse.mesh().neighbor(cell, own->face))));
    for (std::size_t c = 0; c < m; ++c)
      remainders.push_back((1 - share) * mean_of(*own, c));
  }
}

/// In effect the face then has a blend of both fluxes. Returns the multiple that is left over.
double FluxRegister::return_to_children(const double *remainder)
{
  Level &fine = kinship.fine;
  const Index parent =
      unflatten(static_cast<std::size_t>(*remainder), kinship.coarse.space.box().cells);
  std::vector<unsigned int> cells;
  const auto add = [&](const Index &position)
  {
    if (const int cell = fine.mesh().find_owned(position);
        cell != Mesh::no_cell && fine.space.is_active(cell) && wall_in(fine.space, cell) == nullptr)
      cells.push_back(cell);
  };
  for_each_index(cube(fine.space.dim(), 2),
                 [&](const Index &child) { add(parent + parent + child); });
  const double left = share_among(cells, kinship.maps.n_children, remainder + 1);
  // A sheet may have run on since. No tile is split between ranks.
  const TileSet &tiles = *fine.mesh().tiles;
  if (left <= 0 || tiles.owner_of(parent + parent) != fine.space.communicator().rank())
    return 0;
  const std::size_t tile = tiles.find(parent + parent);
  cells.clear();
  for_each_index(tiles.extent(tile),
                 [&](const Index &place) { add(tiles.first_cell(tile) + place); });
  const auto distance = [&](const unsigned int cell)
  {
    const Index offset = fine.mesh().position(cell) - parent - parent;
    return std::abs(2 * offset[0] - 1) + std::abs(2 * offset[1] - 1) + std::abs(2 * offset[2] - 1);
  };
  std::stable_sort(cells.begin(), cells.end(),
                   [&](const unsigned int a, const unsigned int b)
                   { return distance(a) < distance(b); });
  return share_among(cells, left, remainder + 1);
}

/// A whole tile may lie on a scalar's bound, or be dry. What it cannot take goes evenly to all
/// cells of both levels that could bear it alone. Their count does not depend on the partition.
void FluxRegister::spread(const double amount)
{
  const Means change{amount};
  std::vector<std::pair<Level *, unsigned int>> takers;
  double n_fine_cells = 0;
  for (Level *level : {&kinship.coarse, &kinship.fine})
    for (unsigned int cell = 0; cell < level->mesh().n_owned(); ++cell)
      if (level->space.is_active(cell) && wall_in(level->space, cell) == nullptr &&
          *level->polynomial(cell) > level->vacuum() && bearable_share(*level, cell, change) == 1)
      {
        takers.emplace_back(level, cell);
        n_fine_cells += level == &kinship.fine ? 1 : kinship.maps.n_children;
      }
  n_fine_cells = kinship.fine.space.communicator().sum(n_fine_cells);
  for (const auto &[level, cell] : takers)
    add_to_means(*level, cell, 1 / n_fine_cells, change);
}

/// Each cell takes as much as it can of what the others have left.
double FluxRegister::share_among(const std::vector<unsigned int> &cells, double left,
                                 const double *means)
{
  const unsigned int most_rounds = 12;
  Level &fine = kinship.fine;
  for (unsigned int round = 0; round < most_rounds && left > 0; ++round)
    for (std::size_t i = 0; i < cells.size() && left > 0; ++i)
    {
      const double part = round == 0 ? left / static_cast<double>(cells.size() - i) : left;
      Means change{};
      for (std::size_t c = 0; c < m; ++c)
        change[c] = part * means[c];
      if (fine.setup.problem.has_datum)
        hold_velocity(fine, cells[i], change);
      const double share = bearable_share(fine, cells[i], change);
      add_to_means(fine, cells[i], share, change);
      left -= share * part;
    }
  return left;
}

void FluxRegister::settle()
{
  const Communicator &ranks = kinship.fine.space.communicator();
  std::vector<std::vector<double>> lists(ranks.size());
  for (std::size_t e = 0; e < edges.size(); ++e)
  {
    std::vector<double> &list = lists[edges[e].family->rank];
    list.insert(list.end(), {1.0 * edges[e].family->key, 1.0 * edges[e].face});
    list.insert(list.end(), &sums[e * size], &sums[e * size] + size);
  }
  std::fill(sums.begin(), sums.end(), 0.0);
  lists = ranks.trade(std::move(lists));

  std::vector<Difference> differences;
  for (std::size_t rank = 0; rank < lists.size(); ++rank)
    for (double *next = lists[rank].data(), *end = next + lists[rank].size(); next < end;
         next += 2 + size)
    {
      const unsigned int cell = kinship.parents[rank][static_cast<std::size_t>(next[0])];
      const auto face = static_cast<unsigned int>(next[1]);
      std::transform(next + 2, next + 2 + size,
                     kinship.coarse.stepper->ledger().transfers(cell, face), next + 2,
                     std::minus<>());
      differences.push_back({cell, face, next + 2});
    }
  // The faces of a cell have come one after the other.
  std::vector<double> remainders;
  for (const Difference *first = differences.data(), *last = first + differences.size();
       first != last;)
  {
    const Difference *const end =
        std::find_if(first, last, [&](const Difference &own) { return own.cell != first->cell; });
    correct(first, end, remainders);
    first = end;
  }

  if (!ranks.any(!remainders.empty()))
    return;
  remainders = ranks.gather(remainders);
  // In an order that does not depend on the partition.
  std::vector<std::vector<double>> ordered;
  for (std::size_t first = 0; first < remainders.size(); first += 1 + m)
    ordered.emplace_back(&remainders[first], &remainders[first] + 1 + m);
  std::sort(ordered.begin(), ordered.end());
  std::vector<double> left;
  left.reserve(ordered.size());
  for (const std::vector<double> &remainder : ordered)
    left.push_back(return_to_children(remainder.data()));
  ranks.max(left);
  double unplaced = 0;
  for (std::size_t i = 0; i < ordered.size(); ++i)
    unplaced += left[i] * ordered[i][1];
  if (unplaced != 0)
    spread(unplaced);
}
} // namespace ridg::internal
