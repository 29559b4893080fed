#include <ridg/integrators/linear/material_operator.h>

#include <ridg/base/large_arrays.h>

#include <algorithm>
#include <bitset>

namespace ridg::internal
{
template <typename Pack>
MaterialOperator<Pack>::MaterialOperator(const LinearSetup &setup, const BlockGrid &grid)
    : setup(setup), at_nodes(setup.space.modes), n_modes(setup.space.modes.size()),
      zeros(n_modes, spread<Pack>(0))
{
  if (!setup.materials.weights)
    return;
  find_terms();
  const MaterialWeights &given = *setup.materials.weights;
  blocks.resize(grid.n_blocks);
  std::size_t size = 0;
  for (const BlockGrid::Batch &batch : grid.batches)
    if (const Variation variation = setup.materials.variation(batch.first_cells[0]);
        variation != Variation::none)
      for (unsigned int i = 0; i < batch.length; ++i)
      {
        blocks[batch.first_block + i] = {variation, given.size(variation), size};
        size += terms.size() * given.size(variation);
      }
  weights = large_array(size, spread<Pack>(0));
  for (const BlockGrid::Batch &batch : grid.batches)
    for (std::size_t number = batch.first_block; number < batch.first_block + batch.length;
         ++number)
      if (const Block &block = blocks[number]; block.size > 0)
        for (unsigned int lane = 0; lane < Pack::size; ++lane)
        {
          const double *const own = given.of(batch.cell(number, lane));
          for (std::size_t i = 0; i < terms.size() * block.size; ++i)
            scalars(&weights[block.first_weight + i])[lane] = static_cast<Real<Pack>>(own[i]);
        }
}

/// The normal stresses of a solid share one product of the P-wave modulus.
template <typename Pack>
void MaterialOperator<Pack>::find_terms()
{
  const WaveForm &form = *setup.problem.wave_form;
  std::bitset<max_components> is_started;
  for (const Moduli::Name name : setup.materials.weights->names)
  {
    std::vector<Term> &own = terms.emplace_back();
    for (unsigned int row = 0; row < setup.space.n_components; ++row)
    {
      Term term{{}, {row}, !is_started[row]};
      for (const WaveForm::Entry &entry : form.entries)
        if (entry.row == row && entry.multiples.values[name] != 0)
          term.columns.emplace_back(entry.column, entry.multiples.values[name]);
      if (term.columns.empty())
        continue;
      is_started[row] = true;
      const auto same = std::find_if(own.begin(), own.end(),
                                     [&](const Term &other) {
                                       return other.columns == term.columns &&
                                              other.starts_rows == term.starts_rows;
                                     });
      if (same != own.end())
        same->rows.push_back(row);
      else
        own.push_back(term);
    }
  }
}

template <typename Pack>
void MaterialOperator<Pack>::list_weights(const std::size_t first, const std::size_t n_blocks,
                                          Prefetcher &ahead) const
{
  ahead.add(&weights[blocks[first].first_weight],
            n_blocks * terms.size() * blocks[first].size * sizeof(Pack));
}

template <typename Pack>
void MaterialOperator<Pack>::multiply(const Block &block, const std::size_t number,
                                      const ModePairs::Product<Pack> *products,
                                      const std::size_t count) const
{
  const Pack *const own = &weights[block.first_weight + number * block.size];
  if (block.variation != Variation::curved)
    return setup.materials.weights->pairs(block.variation).multiply(own, products, count);
  thread_local std::vector<Pack> tensor;
  tensor.resize(block.size);
  for (std::size_t p = 0; p < count; ++p)
    at_nodes.multiply(own, products[p].values, products[p].base, products[p].result, tensor.data());
}

template <typename Pack>
void MaterialOperator<Pack>::subtract_loss(const std::size_t block, const double duration,
                                           const Pack *values, Pack *residual, Pack *scratch) const
{
  std::array<ModePairs::Product<Pack>, max_components> products;
  std::size_t count = 0;
  for (std::size_t row = 0, first = 0; row < setup.space.n_components; ++row, first += n_modes)
    if (setup.problem.wave_form->is_damped(row))
    {
      for (std::size_t i = first; i < first + n_modes; ++i)
        scratch[i] = spread<Pack>(-duration) * values[i];
      products[count++] = {scratch + first, residual + first, residual + first};
    }
  // The conductivity is the last of the names.
  multiply(blocks[block], terms.size() - 1, products.data(), count);
}

template <typename Pack>
void MaterialOperator<Pack>::add_product(const std::size_t block, const unsigned int name,
                                         const std::size_t count, const Pack *values,
                                         Pack *sums) const
{
  const std::vector<Moduli::Name> &names = setup.materials.weights->names;
  std::array<ModePairs::Product<Pack>, max_components> products;
  for (std::size_t i = 0; i < count; ++i)
    products[i] = {values + i * n_modes, sums + i * n_modes, sums + i * n_modes};
  multiply(blocks[block], std::find(names.begin(), names.end(), name) - names.begin(),
           products.data(), count);
}

template <typename Pack>
void MaterialOperator<Pack>::apply(const std::size_t block, const Pack *residual, const Pack *base,
                                   Pack *result, Pack *scratch) const
{
  const std::size_t n = n_modes;
  for (const std::vector<Term> &of_name : terms)
  {
    std::array<ModePairs::Product<Pack>, max_components> products;
    const auto start = [&](const Term &term, const unsigned int row) -> const Pack *
    {
      return !term.starts_rows ? result + row * n
                               : (base == nullptr ? zeros.data() : base + row * n);
    };
    Pack *free = scratch;
    for (std::size_t t = 0; t < of_name.size(); ++t)
    {
      const Term &term = of_name[t];
      products[t] = {residual + term.columns[0].first * n, start(term, term.rows[0]),
                     result + term.rows[0] * n};
      if (term.columns.size() > 1 || term.columns[0].second != 1)
      {
        const Pack *sum = zeros.data();
        for (const auto &[column, multiple] : term.columns)
        {
          const Pack factor = spread<Pack>(multiple);
          for (std::size_t i = 0, first = column * n; i < n; ++i)
            free[i] = fma(factor, residual[first + i], sum[i]);
          sum = free;
        }
        products[t].values = std::exchange(free, free + n);
      }
      if (term.rows.size() > 1)
        products[t] = {products[t].values, zeros.data(), std::exchange(free, free + n)};
    }
    multiply(blocks[block], &of_name - terms.data(), products.data(), of_name.size());
    for (std::size_t t = 0; t < of_name.size(); ++t)
      if (of_name[t].rows.size() > 1)
        for (const unsigned int row : of_name[t].rows)
          std::transform(products[t].result, products[t].result + n, start(of_name[t], row),
                         result + row * n, std::plus<>());
  }
}

template class MaterialOperator<Vec>;
template class MaterialOperator<Singles>;
} // namespace ridg::internal
