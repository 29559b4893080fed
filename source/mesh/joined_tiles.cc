#include <ridg/mesh/joined_tiles.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// A bit for each tile of a block.
using TileBits = std::uint64_t;

TileBits bits_of(const TileBox &box, const Index &block)
{
  TileBits bits = 0;
  for_each_index(box.extent, [&](const Index &offset)
                 { bits |= TileBits{1} << flatten(box.first + offset, block); });
  return bits;
}

TileBox largest_box(const TileBits present, const Index &block)
{
  TileBox best{};
  for_each_index(block,
                 [&](const Index &first)
                 {
                   for_each_index(block - first,
                                  [&](const Index &last)
                                  {
                                    const TileBox box{first, last + Index{1, 1, 1}};
                                    if (volume(box.extent) > volume(best.extent) &&
                                        (bits_of(box, block) & ~present) == 0)
                                      best = box;
                                  });
                 });
  return best;
}
} // namespace

TileBox joined_tiles(const TileSet &tiles, const Index &tile, const Joining joining)
{
  if (joining == Joining::none || tiles.joined == 1)
    return {tile, {1, 1, 1}};
  TileBox block{};
  for (unsigned int k = 0; k < max_dimension; ++k)
  {
    block.first[k] = tiles.block_of(tile)[k] * tiles.joined;
    block.extent[k] = std::min(tiles.joined, tiles.grid.counts()[k] - block.first[k]);
  }
  if (joining == Joining::blocks)
    return block;

  assert(volume(block.extent) <= 64);
  TileBits left = 0;
  for (std::size_t i = 0; i < volume(block.extent); ++i)
    if (std::binary_search(tiles.numbers.begin(), tiles.numbers.end(),
                           flatten(block.first + unflatten(i, block.extent), tiles.grid.counts())))
      left |= TileBits{1} << i;
  for (;;)
  {
    const TileBox box = largest_box(left, block.extent);
    if (is_within(tile - block.first - box.first, box.extent))
      return {block.first + box.first, box.extent};
    left &= ~bits_of(box, block.extent);
  }
}
} // namespace ridg::internal
