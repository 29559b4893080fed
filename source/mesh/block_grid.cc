#include <ridg/mesh/block_grid.h>

#include <algorithm>
#include <map>
#include <queue>

namespace ridg::internal
{
namespace
{
/// A multiple of the blocks that the kernels take at once.
constexpr unsigned int longest_pencil = 48;

struct Pencil
{
  std::size_t first;
  unsigned int length;
  int x;
};

/// Long pencils go first, and among equal ones those that lie side by side.
struct ComesLater
{
  bool operator()(const Pencil &a, const Pencil &b) const
  {
    return std::tie(a.length, b.x, b.first) < std::tie(b.length, a.x, a.first);
  }
};
using Pool = std::priority_queue<Pencil, std::vector<Pencil>, ComesLater>;

/// Cuts a pencil to a length, and returns the rest to the pool.
void shorten(Pencil &pencil, const unsigned int length, Pool &pool)
{
  if (pencil.length > length)
    pool.push({pencil.first + length, pencil.length - length, pencil.x + static_cast<int>(length)});
  pencil.length = std::min(pencil.length, length);
}

/// In 2D, it deals out the pencils that lie side by side so that each lane takes a strip. Most
/// neighbours of a block are then a whole block.
std::vector<std::vector<Pencil>> deal_strips(Pool &pool, const unsigned int width)
{
  std::vector<Pencil> alike;
  for (const Pencil first = pool.top();
       !pool.empty() && pool.top().length == first.length && pool.top().x == first.x; pool.pop())
    alike.push_back(pool.top());
  std::vector<std::vector<Pencil>> batches(alike.size() / width);
  for (std::size_t i = 0; i < alike.size(); ++i)
    if (i < batches.size() * width)
      batches[i % batches.size()].push_back(alike[i]);
    else
      pool.push(alike[i]);
  return batches;
}

std::vector<Pencil> next_batch(Pool &pool, const unsigned int width)
{
  std::vector<Pencil> chosen;
  while (chosen.size() < width && !pool.empty())
  {
    chosen.push_back(pool.top());
    pool.pop();
  }
  // The last few pencils are halved until they fill the lanes.
  if (chosen.size() < width && chosen.front().length > 1)
  {
    shorten(chosen.front(), (chosen.front().length + 1) / 2, pool);
    for (const Pencil &pencil : chosen)
      pool.push(pencil);
    return next_batch(pool, width);
  }
  for (Pencil &pencil : chosen)
    shorten(pencil, chosen.back().length, pool);
  return chosen;
}
} // namespace

BlockGrid::BlockGrid(const Mesh &mesh, const unsigned int width, const std::vector<int> &kinds,
                     const std::vector<bool> &starts)
    : width(width), slots(mesh.n_owned(), absent)
{
  const auto continues = [&](const std::size_t cell)
  {
    return cell < mesh.n_owned() && kinds[cell] == kinds[cell - 1] &&
           (starts.empty() || !starts[cell]) &&
           mesh.position(cell) == mesh.position(cell - 1) + Index{1, 0, 0};
  };
  std::map<int, Pool> pools;
  for (std::size_t first = 0, length = 1; first < mesh.n_owned(); first += length)
  {
    for (length = 1; length < longest_pencil && continues(first + length);)
      ++length;
    if (kinds[first] != absent)
      pools[kinds[first]].push({first, static_cast<unsigned int>(length), mesh.position(first)[0]});
  }
  for (auto &[kind, pool] : pools)
    while (!pool.empty())
    {
      std::vector<std::vector<Pencil>> dealt;
      if (mesh.box.dim == 2)
        dealt = deal_strips(pool, width);
      if (dealt.empty())
        dealt.push_back(next_batch(pool, width));
      for (const std::vector<Pencil> &pencils : dealt)
      {
        Batch &batch = batches.emplace_back(Batch{
            kind, n_blocks, pencils.front().length, static_cast<unsigned int>(pencils.size()), {}});
        for (unsigned int lane = 0; lane < width; ++lane)
          batch.first_cells[lane] = pencils[std::min(lane, batch.n_filled - 1)].first;
        for (unsigned int lane = 0; lane < batch.n_filled; ++lane)
          for (unsigned int i = 0; i < batch.length; ++i)
            slots[batch.first_cells[lane] + i] = static_cast<int>((n_blocks + i) * width + lane);
        n_blocks += batch.length;
      }
    }
}
} // namespace ridg::internal
