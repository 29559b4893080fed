#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/modal_lines.h>
#include <ridg/numerics/prefetcher.h>

#include <cstdint>
#include <vector>

namespace ridg::internal
{
/// The terms in which a FoldedProduct is given.
struct Folding
{
  /// A value of the block itself, or of the next block plus or minus that of the previous one.
  enum class Along : unsigned char
  {
    plain,
    sum,
    difference
  };
  struct Operand
  {
    std::int32_t offset;
    Along along;
  };
  /// A symmetry takes `first` to `sign` times `second`, which may be the same.
  struct Orbit
  {
    unsigned int first;
    unsigned int second;
    int sign;
  };
};

/// The stencil's kernel: a matrix times the data around each of several blocks of cells, which
/// follow each other along x. Each lane holds a cell.
///
/// A symmetry splits the matrix into independent parts, which act on sums and differences of the
/// data. A swap of two axes halves each part once more: with a and b each other's images, and r and
/// r' too, r +- r' needs only a +- b.
template <typename Pack>
class FoldedProduct : public Folding
{
public:
  /// `stride` is that of the data, from block to block.
  explicit FoldedProduct(std::size_t stride) : stride(stride) {}

  /// `rows` are entries of the result, and `columns` refer to `operands`. `matrix` has a column of
  /// weights on the operands for the first of each orbit of rows.
  void add_part(const std::vector<Orbit> &rows, const std::vector<Orbit> &columns,
                const std::vector<Operand> &operands, const Matrix &matrix);
  /// At the end, entries (a, b) become (a + b, sign * (a - b)), in the order of these calls.
  void unfold(const Orbit &pair) { unfolded.push_back(pair); }

  /// Meanwhile, it works through `ahead`.
  void apply(const Pack *data, std::size_t n_blocks, Strided<Pack> result, Prefetcher &ahead) const;

  /// With as many rows as a panel has, this many blocks fill the register file.
  static constexpr unsigned int blocks_at_once = 3;

private:
  struct Panel;
  struct Fold;
  struct Column;
  using PanelKernel = void (*)(const Panel &, Strided<const Pack>, std::size_t, Strided<Pack>,
                               Prefetcher &);
  using FoldKernel = void (*)(const Fold &, Strided<const Pack>, std::size_t, Pack *);

  /// A few rows on the columns of a chunk.
  struct Panel
  {
    PanelKernel multiply;
    bool accumulates;
    std::vector<std::uint32_t> rows;
    std::vector<std::int32_t> columns;
    std::vector<Real<Pack>> weights; ///< by column, then row
  };
  /// Forms operands of one kind, or the sums and differences of pairs of them.
  struct Fold
  {
    FoldKernel form;
    std::size_t first_slot;
    std::vector<std::int32_t> offsets;
  };
  /// As many columns as stay in the first-level cache. Without folds, panels read the data itself.
  struct Chunk
  {
    std::vector<Fold> folds;
    std::vector<Panel> panels;
  };

  template <unsigned int n_rows>
  struct PanelKernels;
  template <unsigned int kind>
  struct FoldKernels;

  static std::array<std::vector<Column>, 2>
  lay_out(std::vector<Orbit> columns, const std::vector<Operand> &operands, Chunk &chunk);

  std::size_t stride;
  std::size_t n_all_panels = 0;
  std::vector<Chunk> chunks;
  std::vector<Orbit> unfolded;
};
} // namespace ridg::internal
