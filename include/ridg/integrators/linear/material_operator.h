#pragma once

#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/mesh/block_grid.h>
#include <ridg/numerics/nodal_product.h>
#include <ridg/numerics/prefetcher.h>

namespace ridg::internal
{
/// Applies the MaterialWeights of the blocks whose material varies. The change of a variable that
/// is weighted is C r, where r is that of the equation with C = 1. The others are left alone.
template <typename Pack>
class MaterialOperator
{
public:
  MaterialOperator(const LinearSetup &setup, const BlockGrid &grid);

  /// Of some blocks of one batch.
  void list_weights(std::size_t first, std::size_t n_blocks, Prefetcher &ahead) const;

  /// r -= duration * conductivity * values. `scratch` holds the unknowns of a block.
  void subtract_loss(std::size_t block, double duration, const Pack *values, Pack *residual,
                     Pack *scratch) const;
  /// sums += (the modulus of this name) * values, for `count` polynomials.
  void add_product(std::size_t block, unsigned int name, std::size_t count, const Pack *values,
                   Pack *sums) const;
  /// result = base + C r. `base` may be `result`.
  void apply(std::size_t block, const Pack *residual, const Pack *base, Pack *result,
             Pack *scratch) const;

private:
  /// A modulus times a combination of the variables.
  struct Term
  {
    std::vector<std::pair<unsigned int, double>> columns;
    std::vector<unsigned int> rows; ///< all of which get it
    bool starts_rows = true;
  };
  struct Block
  {
    Variation variation = Variation::none;
    std::size_t size = 0; ///< of the weights of one modulus
    std::size_t first_weight = 0;
  };

  void find_terms();
  /// By the modulus of this number among the names.
  void multiply(const Block &block, std::size_t number, const ModePairs::Product<Pack> *products,
                std::size_t count) const;

  const LinearSetup &setup;
  NodalProduct<Pack> at_nodes;
  std::size_t n_modes;
  std::vector<std::vector<Term>> terms; ///< for each of the weights' names
  std::vector<Block> blocks;
  std::vector<Pack> weights;
  std::vector<Pack> zeros;
};
} // namespace ridg::internal
