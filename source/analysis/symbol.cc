#include <ridg/analysis/symbol.h>

#include <ridg/integrators/stencil/stencil.h>

#include <algorithm>
#include <set>

namespace ridg::internal
{
namespace
{
/// Splits a cell's position into its tile and its number within that tile.
std::pair<Index, std::size_t> locate(const Index &cell, const Index &tile)
{
  Index number{};
  Index place{};
  for (unsigned int k = 0; k < max_dimension; ++k)
  {
    place[k] = (cell[k] % tile[k] + tile[k]) % tile[k];
    number[k] = (cell[k] - place[k]) / tile[k];
  }
  return {number, flatten(place, tile)};
}
} // namespace

Flow scaled(Flow flow, const double factor)
{
  for (LinearFlux &flux : flow)
    flux = flux.scaled(factor);
  return flow;
}

Matrix &Symbol::block(const Index &offset)
{
  return blocks.try_emplace(offset, size, size).first->second;
}

Symbol Symbol::of_step(const Flow &flow, const Scheme &scheme)
{
  const bool is_regional = scheme.method == Method::RIDG;
  const Modes modes(flow.size(), scheme.degree, scheme.basis);
  const Stencil stencil(flow, modes, is_regional);
  const Index tile = cube(modes.dim, is_regional ? scheme.region_size : 1);
  const std::size_t dofs = flow.front().from[0].rows() * modes.size();

  Symbol symbol;
  symbol.size = volume(tile) * dofs;
  symbol.block({0, 0, 0}) = Matrix::identity(symbol.size);
  const std::vector<Stencil::Block> corrector = stencil.corrector();
  for_each_index(tile,
                 [&](const Index &predicted)
                 {
                   for (const Stencil::Block &source : stencil.predictor({}, tile, predicted))
                     for (const Stencil::Block &reader : corrector)
                     {
                       const auto [target_tile, row] = locate(predicted - reader.offset, tile);
                       const auto [source_tile, column] = locate(predicted + source.offset, tile);
                       const Matrix moments =
                           source.matrix.block(reader.first, 0, reader.matrix.columns(), dofs);
                       symbol.block(source_tile - target_tile)
                           .add(reader.matrix * moments, 1.0, row * dofs, column * dofs);
                     }
                 });
  return symbol;
}

Symbol Symbol::of_rate(const Flow &flow, const Scheme &scheme)
{
  const Modes modes(flow.size(), scheme.degree, scheme.basis);
  const std::size_t n = modes.n;
  Symbol symbol;
  symbol.size = flow.front().from[0].rows() * modes.size();
  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    // The middle one of three cells has the numerical flux on both faces.
    const RegionLine line(flow[k], Legendre(n), 3, false);
    for (std::size_t cell = 0; cell < 3; ++cell)
    {
      const auto entry = [&](const std::size_t i, const std::size_t j)
      {
        const Index &row = modes.list[i % modes.size()];
        const Index &column = modes.list[j % modes.size()];
        return with(row, k, 0) != with(column, k, 0)
                   ? 0
                   : -line.derivative((i / modes.size() * 3 + 1) * n + row[k],
                                      (j / modes.size() * 3 + cell) * n + column[k]);
      };
      symbol.block(with({0, 0, 0}, k, static_cast<int>(cell) - 1))
          .add(Matrix(symbol.size, symbol.size, entry));
    }
  }
  return symbol;
}

std::vector<Complex> Symbol::eigenvalues_at(const Coordinates &wave_number) const
{
  ComplexMatrix sum(size, size);
  for (const auto &[offset, matrix] : blocks)
    sum.add(matrix, std::polar(1.0, offset[0] * wave_number[0] + offset[1] * wave_number[1] +
                                        offset[2] * wave_number[2]));
  return eigenvalues(std::move(sum));
}

std::size_t symbol_size(const Problem &problem, const Scheme &scheme)
{
  return std::size_t{problem.n_components()} *
         Modes(problem.dim, scheme.degree, scheme.basis).size() *
         power(scheme.method == Method::RIDG ? scheme.region_size : 1, problem.dim);
}

std::vector<Coordinates> wave_numbers(const Flow &flow, const unsigned int samples)
{
  Index extent{1, 1, 1};
  for (unsigned int k = 0; k < flow.size(); ++k)
    extent[k] = flow[k].speed > 0 ? static_cast<int>(samples) : 1;

  // Directions with the same scalar flux can be swapped.
  const auto sorted = [&](Index sample)
  {
    for (unsigned int k = 0; k < flow.size(); ++k)
      for (unsigned int l = k + 1; l < flow.size(); ++l)
        if (sample[l] < sample[k] && flow[k].from[0].rows() == 1 &&
            flow[k].jacobian()(0, 0) == flow[l].jacobian()(0, 0))
          std::swap(sample[k], sample[l]);
    return sample;
  };
  std::set<Index> distinct;
  for_each_index(extent,
                 [&](const Index &sample)
                 {
                   // The scheme is real, so that opposite wave numbers have conjugate symbols.
                   Index negated{};
                   for (unsigned int k = 0; k < max_dimension; ++k)
                     negated[k] = (extent[k] - sample[k]) % extent[k];
                   distinct.insert(std::min(sorted(sample), sorted(negated)));
                 });

  const double spacing = 2 * M_PI / samples;
  std::vector<Coordinates> result;
  result.reserve(distinct.size());
  for (const Index &sample : distinct)
    result.push_back({spacing * sample[0], spacing * sample[1], spacing * sample[2]});
  return result;
}
} // namespace ridg::internal
