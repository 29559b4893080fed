#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/simd.h>

#include <cstdint>
#include <vector>

namespace ridg::internal
{
/// For many cells at once, target(cell) = sum over b of block_b * source_b(cell). Rows lie across
/// the SIMD lanes, so that cells keep deal.II's layout and may lie anywhere.
class BlockProduct
{
public:
  /// Records of equal length, one after the other.
  struct Records
  {
    const double *data;
    std::size_t stride;
  };

  /// The records whose first rows are written. If `base` is given, which may be `data` itself, its
  /// record is added.
  struct Target
  {
    double *data;
    std::size_t stride;
    const double *base = nullptr;
  };

  struct Block
  {
    Matrix matrix;
    unsigned int source = 0; ///< which of the sources it reads
    unsigned int offset = 0; ///< where in a record it starts to read
  };

  BlockProduct() = default;
  BlockProduct(unsigned int n_rows, const std::vector<Block> &blocks);

  /// Length of a cell's row in the index table: its target record, then one record per block.
  unsigned int table_width() const { return inputs.size() + 1; }

  void apply(const Records *sources, const std::uint32_t *table, std::size_t n_cells,
             const Target &target) const;

  /// Three vectors of rows for this many cells, plus the operands, fill the register file.
  static constexpr unsigned int cells_at_once = n_lanes == 8 ? 8 : 4;

private:
  struct Input
  {
    unsigned int source;
    unsigned int offset;
    unsigned int width;
  };

  /// Up to three vectors of rows over all columns, in the order that the kernel reads them.
  struct Panel
  {
    unsigned int first_row;
    unsigned int height;
    std::vector<Vec> weights;
  };

  struct Cells;

  template <unsigned int height, unsigned int n_cells>
  void multiply(const Panel &panel, const Target &target, const Cells &cells,
                std::size_t first) const;

  template <unsigned int height>
  void multiply_all(const Panel &panel, Target target, Cells cells, std::size_t n_cells) const;

  unsigned int n_rows = 0;
  std::vector<Input> inputs;
  std::vector<Panel> panels;
};
} // namespace ridg::internal
