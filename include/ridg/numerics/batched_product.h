#pragma once

#include <ridg/numerics/block_product.h>

namespace ridg::internal
{
/// A BlockProduct with the cells that it applies to, in pieces for threads.
class BatchedProduct
{
public:
  /// Each table has a row per cell. The cells of the second read records that arrive late.
  BatchedProduct(BlockProduct product, const std::array<std::vector<std::uint32_t>, 2> &tables);

  void apply(bool late_cells, const BlockProduct::Records *sources,
             const BlockProduct::Target &target) const;

private:
  struct Piece
  {
    std::size_t first_entry;
    std::size_t n_cells;
    bool is_run;
  };

  void add_pieces(const std::vector<std::uint32_t> &table, std::vector<Piece> &target);

  BlockProduct product;
  std::vector<std::uint32_t> entries;
  std::array<std::vector<Piece>, 2> pieces;
  std::array<std::size_t, 2> n_cells{};
};
} // namespace ridg::internal
