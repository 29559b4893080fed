#include <ridg/numerics/batched_product.h>

#include <ridg/base/threads.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// Cells that share one trip of the weights through the cache. A run also shares the listing of its
/// columns, which would otherwise cost small blocks up to a tenth of their time.
constexpr std::size_t strays_per_piece = 32;
constexpr std::size_t cells_per_run = 256;
} // namespace

BatchedProduct::BatchedProduct(BlockProduct blocks,
                               const std::array<std::vector<std::uint32_t>, 2> &tables)
    : product(std::move(blocks))
{
  for (std::size_t group = 0; group < tables.size(); ++group)
  {
    add_pieces(tables[group], pieces[group]);
    n_cells[group] = tables[group].size() / product.table_width();
  }
}

void BatchedProduct::add_pieces(const std::vector<std::uint32_t> &table, std::vector<Piece> &target)
{
  const std::size_t width = product.table_width();
  const std::size_t longest_run = product.takes_runs() ? cells_per_run : 1;
  const auto follows = [](const std::uint32_t before, const std::uint32_t after)
  { return after == before + 1; };

  // Cells outside the runs follow soon after their neighbours, whose data is then still in the
  // cache.
  std::vector<std::uint32_t> strays;
  const auto add_strays = [&]
  {
    target.push_back({entries.size(), strays.size() / width, false});
    entries.insert(entries.end(), strays.begin(), strays.end());
    strays.clear();
  };
  for (const std::uint32_t *row = table.data(), *const end = row + table.size(); row < end;)
  {
    std::size_t length = 1;
    while (
        length < longest_run && row + length * width < end &&
        std::equal(row + (length - 1) * width, row + length * width, row + length * width, follows))
      ++length;
    if (length >= BlockProduct::cells_at_once)
    {
      length -= length % BlockProduct::cells_at_once;
      target.push_back({entries.size(), length, true});
      entries.insert(entries.end(), row, row + width);
    }
    else
    {
      length = 1;
      strays.insert(strays.end(), row, row + width);
    }
    row += length * width;
    if (strays.size() == strays_per_piece * width)
      add_strays();
  }
  if (!strays.empty())
    add_strays();
}

void BatchedProduct::apply(const bool late_cells, const BlockProduct::Records *sources,
                           const BlockProduct::Target &target) const
{
  const std::size_t group = late_cells ? 1 : 0;
  const std::vector<Piece> &chosen = pieces[group];
  parallel_for(chosen.size(), useful_threads(n_cells[group] * target.stride),
               [&](const std::size_t number, unsigned int /*worker*/)
               {
                 const Piece &piece = chosen[number];
                 const auto method =
                     piece.is_run ? &BlockProduct::apply_to_run : &BlockProduct::apply;
                 (product.*method)(sources, &entries[piece.first_entry], piece.n_cells, target);
               });
}
} // namespace ridg::internal
