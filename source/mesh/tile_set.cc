#include <ridg/mesh/tile_set.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
namespace
{
/// The direction with the highest bit that differs decides.
bool precedes_in_z_order(const Index &a, const Index &b)
{
  unsigned int deciding = 0;
  for (unsigned int k = 1; k < max_dimension; ++k)
  {
    const int so_far = a[deciding] ^ b[deciding];
    const int own = a[k] ^ b[k];
    deciding = own < so_far && own < (own ^ so_far) ? deciding : k;
  }
  return a[deciding] < b[deciding];
}
} // namespace

TileSet::TileSet(const Box &box, const unsigned int size, Numbers given, const int n_ranks,
                 const std::vector<double> &weights, const int joined)
    : box(box), grid(box, size), joined(joined), numbers(std::move(given)), owners(numbers.size())
{
  if (n_ranks == 1)
    return;
  std::vector<std::pair<Index, std::size_t>> curve;
  for (std::size_t place = 0; place < numbers.size(); ++place)
    curve.emplace_back(unflatten(numbers[place], grid.counts()), place);
  std::sort(curve.begin(), curve.end(),
            [](const auto &a, const auto &b) { return precedes_in_z_order(a.first, b.first); });
  const double total = weights.empty() ? static_cast<double>(numbers.size())
                                       : std::accumulate(weights.begin(), weights.end(), 0.0);
  double so_far = 0;
  for (auto first = curve.begin(); first != curve.end();)
  {
    auto end = first;
    double own = 0;
    for (; end != curve.end() && block_of(end->first) == block_of(first->first); ++end)
      own += weights.empty() ? 1 : weights[end->second];
    for (; first != end; ++first)
      owners[first->second] =
          std::min(static_cast<int>((so_far + own / 2) / total * n_ranks), n_ranks - 1);
    so_far += own;
  }
}

TileSet::Numbers TileSet::all_of(const TileGrid &grid)
{
  Numbers all(volume(grid.counts()));
  std::iota(all.begin(), all.end(), 0);
  return all;
}

int TileSet::find(const Index &cell) const
{
  const std::size_t number = flatten(grid.tile_of(cell), grid.counts());
  const auto found = std::lower_bound(numbers.begin(), numbers.end(), number);
  return found != numbers.end() && *found == number ? static_cast<int>(found - numbers.begin())
                                                    : -1;
}
} // namespace ridg::internal
