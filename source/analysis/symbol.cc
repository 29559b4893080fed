#include <ridg/analysis/symbol.h>

#include <algorithm>
#include <numeric>
#include <ridg/base/threads.h>
#include <ridg/equations/uniform_medium.h>
#include <ridg/integrators/butcher.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/stencil/region_solver.h>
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
/// Entry [i][j] takes cell j of a line of three to dt * dq/dt in cell i. The outer faces are cut.
using LineBlocks = std::array<std::array<Matrix, 3>, 3>;

LineBlocks line_blocks(const Flow &flow, const Modes &modes, const unsigned int k)
{
  const std::size_t n = modes.n;
  const std::size_t size = flow[k].from[0].rows() * modes.size();
  const Matrix line = line_operator(
      UniformMedium(flow), k, Legendre(n),
      {occupant::cut, occupant::typical, occupant::typical, occupant::typical, occupant::cut});
  LineBlocks blocks;
  for (std::size_t to = 0; to < 3; ++to)
    for (std::size_t from = 0; from < 3; ++from)
      blocks[to][from] = Matrix(size, size,
                                [&](const std::size_t i, const std::size_t j)
                                {
                                  const Index &row = modes.list[i % modes.size()];
                                  const Index &column = modes.list[j % modes.size()];
                                  return with(row, k, 0) != with(column, k, 0)
                                             ? 0
                                             : -line((i / modes.size() * 3 + to) * n + row[k],
                                                     (j / modes.size() * 3 + from) * n + column[k]);
                                });
  return blocks;
}

/// What the Record of a cell adds to that cell and to its neighbours, by their offsets.
std::map<Index, Matrix> corrector_blocks(const LinearMedium &medium, const Record &record)
{
  const Modes &modes = record.modes;
  const Legendre legendre(modes.n);
  std::map<Index, Matrix> blocks;
  for (unsigned int column = 0; column < record.size(); ++column)
  {
    const Record::Moment &moment = record.moments[column];
    const auto add = [&](const Index &offset, const unsigned int k, const unsigned int variable,
                         const double factor, const Matrix &line)
    {
      Matrix &block = blocks.try_emplace(offset, medium.n_components * modes.size(), record.size())
                          .first->second;
      for (Index mode = with(moment.mode, k, 0); modes.find(mode) >= 0; ++mode[k])
        block(variable * modes.size() + modes.find(mode), column) += factor * line(mode[k], 0);
    };
    for (unsigned int c = 0; c < medium.n_components; ++c)
      if (const int face = moment.face; face >= 0)
      {
        const double outward = face % 2 == 0 ? -1 : 1;
        add({0, 0, 0}, face / 2, c,
            -outward *
                medium.own_flux(face, occupant::typical, occupant::typical, c, moment.number),
            legendre.end[face % 2]);
        add(face_offset(face), face / 2, c,
            outward * medium.incoming_flux(opposite(face), occupant::typical, occupant::typical, c,
                                           moment.number),
            legendre.end[1 - face % 2]);
      }
      else
        for (unsigned int k = 0; k < modes.dim; ++k)
          add({0, 0, 0}, k, c, medium.jacobian(k, occupant::typical, c, moment.number),
              legendre.gradient.block(0, moment.mode[k], modes.n, 1));
  }
  return blocks;
}

/// The weights of each moment of one cell's Record on the inputs, by columns.
Matrix predictor_weights(const RegionSolver &solver, const Index &place, const std::size_t n_inputs,
                         const unsigned int n_moments)
{
  Matrix weights(n_inputs, n_moments);
  parallel_for(n_vectors(n_moments), useful_threads(n_inputs * n_moments),
               [&](const std::size_t batch, unsigned int /*worker*/)
               {
                 std::vector<unsigned int> moments(
                     std::min<std::size_t>(n_lanes, n_moments - batch * n_lanes));
                 std::iota(moments.begin(), moments.end(), batch * n_lanes);
                 solver.solve(place, moments, weights, batch * n_lanes);
               });
  return weights;
}

/// A linear map from a region to its tile, with a block of columns for each cell of the region.
using RegionMap = std::vector<Matrix>;

RegionMap times_rate(const RegionMap &map, const std::vector<LineBlocks> &lines,
                     const Index &region, const double factor)
{
  RegionMap result(map.size(), Matrix(map[0].rows(), map[0].columns()));
  for_each_index(region,
                 [&](const Index &cell)
                 {
                   for (unsigned int k = 0; k < lines.size(); ++k)
                   {
                     const int to = cell[k] == 0 ? 0 : (cell[k] + 1 == region[k] ? 2 : 1);
                     for (int from = std::max(0, to - 1); from <= std::min(2, to + 1); ++from)
                       result[flatten(with(cell, k, cell[k] + from - to), region)].add(
                           map[flatten(cell, region)] * lines[k][to][from], factor);
                   }
                 });
  return result;
}

/// A sub-step is q += h L phi(h L) q, where phi(h L) q is the mean of its stages.
RegionMap mean_of_sub_steps(RegionMap state, const std::vector<LineBlocks> &lines,
                            const Index &region, const ButcherTableau &tableau,
                            const unsigned int n_sub_steps)
{
  RegionMap mean(state.size(), Matrix(state[0].rows(), state[0].columns()));
  for (unsigned int i = 0; i < n_sub_steps; ++i)
  {
    RegionMap term = state;
    for (unsigned int k = 1; k <= tableau.n_stages(); ++k)
    {
      const double weight = tableau.row_sums_of_power(k).back();
      for (std::size_t cell = 0; cell < mean.size(); ++cell)
        mean[cell].add(term[cell], weight / n_sub_steps);
      term = times_rate(term, lines, region, 1.0 / n_sub_steps);
      for (std::size_t cell = 0; cell < mean.size(); ++cell)
        state[cell].add(term[cell], weight);
    }
  }
  return mean;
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

/// For a linear law the tiles' excesses vanish, and the step adds the rate of the regions' means.
Symbol Symbol::of_sub_steps(const Flow &flow, const Scheme &scheme)
{
  const Modes modes(flow.size(), scheme.degree, scheme.basis);
  const std::size_t m = flow.front().from[0].rows();
  const std::size_t dofs = m * modes.size();
  const Index tile = cube(modes.dim, scheme.region_size);
  const Index region = cube(modes.dim, scheme.region_size + 2);
  const Index rim = cube(modes.dim, 2) - Index{1, 1, 1};
  Symbol symbol;
  symbol.size = volume(tile) * dofs;
  symbol.block({0, 0, 0}) = Matrix::identity(symbol.size);

  std::vector<LineBlocks> lines;
  Coordinates cfl{};

  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    lines.push_back(line_blocks(flow, modes, k));
    cfl[k] = flow[k].speed;
  }
  RegionMap start(volume(region), Matrix(symbol.size, dofs));
  for_each_index(tile,
                 [&](const Index &cell)
                 {
                   start[flatten(cell + rim, region)].add(Matrix::identity(dofs), 1.0,
                                                          flatten(cell, tile) * dofs, 0);
                 });
  const RegionMap mean =
      mean_of_sub_steps(start, lines, region, ButcherTableau(scheme.sub_step_order()),
                        SubStepRule::count(SubStepRule(modes.dim, m > 1, scheme).load(cfl)));

  for_each_index(tile,
                 [&](const Index &predicted)
                 {
                   for_each_index(
                       region,
                       [&](const Index &source)
                       {
                         const Matrix part = mean[flatten(source, region)].block(
                             flatten(predicted, tile) * dofs, 0, dofs, dofs);
                         const auto [source_tile, column] = locate(source - rim, tile);
                         for (unsigned int k = 0; k < modes.dim; ++k)
                           for (int from = 0; from < 3; ++from)
                           {
                             const auto [target_tile, row] =
                                 locate(with(predicted, k, predicted[k] + 1 - from), tile);
                             symbol.block(source_tile - target_tile)
                                 .add(lines[k][1][from] * part, 1.0, row * dofs, column * dofs);
                           }
                       });
                 });
  return symbol;
}

Symbol Symbol::of_step(const Flow &flow, const Scheme &scheme)
{
  if (scheme.takes_sub_steps())
    return of_sub_steps(flow, scheme);
  const bool is_regional = scheme.method == Method::RIDG;
  const Modes modes(flow.size(), scheme.degree, scheme.basis);

  const Index tile = cube(modes.dim, is_regional ? scheme.region_size : 1);
  const std::size_t dofs = flow.front().from[0].rows() * modes.size();

  Symbol symbol;
  symbol.size = volume(tile) * dofs;
  symbol.block({0, 0, 0}) = Matrix::identity(symbol.size);
  const UniformMedium medium(flow);
  const Record record(medium, modes);
  const Pattern pattern(modes.dim, tile, is_regional);
  const RegionSolver solver(medium, record, pattern, {1, 1, 1});
  const std::vector<Input> inputs = inputs_of(medium, modes, pattern);
  const std::map<Index, Matrix> corrector = corrector_blocks(medium, record);
  const Index rim = cube(modes.dim, 2) - Index{1, 1, 1};
  for_each_index(
      tile,
      [&](const Index &predicted)
      {
        const Matrix weights =
            predictor_weights(solver, predicted + rim, inputs.size(), record.size()).transposed();
        for (const auto &[offset, matrix] : corrector)
        {
          const Matrix changes = matrix * weights;
          const auto [target_tile, row] = locate(predicted + offset, tile);
          for (std::size_t i = 0; i < inputs.size(); ++i)
          {
            const auto [source_tile, column] = locate(inputs[i].place - rim, tile);
            symbol.block(source_tile - target_tile)
                .add(changes.block(0, i, dofs, 1), 1.0, row * dofs,
                     column * dofs + inputs[i].unknown);
          }
        }
      });
  return symbol;
}

Symbol Symbol::of_rate(const Flow &flow, const Scheme &scheme)
{
  const Modes modes(flow.size(), scheme.degree, scheme.basis);
  Symbol symbol;
  symbol.size = flow.front().from[0].rows() * modes.size();
  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    const LineBlocks line = line_blocks(flow, modes, k);
    for (int cell = 0; cell < 3; ++cell)
      symbol.block(with({0, 0, 0}, k, cell - 1)).add(line[1][cell]);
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
