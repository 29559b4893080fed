#include <ridg/laws/plasma/divergence.h>

#include <ridg/mesh/wall_cells.h>
#include <ridg/numerics/legendre.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
double length(const double *values, const std::size_t size)
{
  return std::sqrt(std::inner_product(values, values + size, values, 0.0));
}

/// The modes of the field's three components, in all local cells.
std::vector<double> field_modes(const Space &space, const Problem &problem,
                                const Solution &solution)
{
  const std::size_t size = 3 * space.modes.size();
  std::vector<double> field(size * space.mesh->n_local());
  std::vector<double> fit(space.dofs_per_cell());
  for (std::size_t cell = 0; cell < space.mesh->n_owned(); ++cell)
  {
    const double *const record = solution.subcells(cell);
    if (record != nullptr)
      solution.limited->subcells.fit(record, fit.data());
    std::copy_n((record != nullptr ? fit.data() : &solution.state[cell * fit.size()]) +
                    problem.vectors.back() * space.modes.size(),
                size, &field[cell * size]);
  }
  Traffic uncounted;
  Exchange exchange = Exchange::of_cells(*space.mesh, size);
  exchange.start(field.data(), uncounted);
  exchange.finish(field.data());
  return field;
}
} // namespace

double divergence_error(const Space &space, const Problem &problem, const Solution &solution)
{
  const Modes &modes = space.modes;
  const std::size_t size = modes.size();
  const Legendre legendre(modes.n);
  const std::vector<double> field = field_modes(space, problem, solution);
  std::vector<double> sums(2);
  std::vector<double> inside(size);
  std::vector<double> jump(size);
  double shortest_side = HUGE_VAL;
  for (unsigned int k = 0; k < space.dim(); ++k)
    shortest_side = std::min(shortest_side, space.box().cell_size(k));
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
  {
    if (wall_in(space, cell) != nullptr)
      continue;
    std::fill(inside.begin(), inside.end(), 0.0);
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      const double per_side = shortest_side / space.box().cell_size(k);
      const double *const own = &field[(3 * cell + k) * size];
      const int above = space.mesh->neighbor(cell, 2 * k + 1);
      std::fill(jump.begin(), jump.end(), 0.0);
      for (std::size_t i = 0; i < size; ++i)
      {
        const Index &mode = modes.list[i];
        for (int lower = 0; lower < mode[k]; ++lower)
          inside[modes.find(with(mode, k, lower))] +=
              per_side * legendre.gradient(mode[k], lower) * own[i];
        if (above != Mesh::no_cell && wall_in(space, above) == nullptr)
          jump[modes.find(with(mode, k, 0))] +=
              legendre.end[0](mode[k], 0) * field[(3 * above + k) * size + i] -
              legendre.end[1](mode[k], 0) * own[i];
      }
      sums[0] += per_side * length(jump.data(), size);
    }
    sums[0] += length(inside.data(), size);
    sums[1] += length(&field[3 * size * cell], 3 * size);
  }
  space.communicator().sum(sums);
  return sums[1] > 0 ? sums[0] / sums[1] : 0;
}
} // namespace ridg::internal
