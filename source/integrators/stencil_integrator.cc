#include <ridg/integrators/stencil_integrator.h>

#include <ridg/base/threads.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// Cells that share one trip of the weights through the cache.
constexpr std::size_t chunk_size = 64;

std::vector<LinearFlux> linear_fluxes(const Equation &equation)
{
  std::vector<LinearFlux> fluxes;
  for (unsigned int k = 0; k < equation.dim; ++k)
    fluxes.emplace_back(equation, k);
  return fluxes;
}
} // namespace

StencilIntegrator::StencilIntegrator(const Space &space, const Equation &equation,
                                     const Method method)
    : space(space), method(method), fluxes(linear_fluxes(equation)),
      record_size(stencil_for(1).record_size()), records(record_size * space.mesh->n_local()),
      state_exchange(Exchange::of_cells(*space.mesh, space.dofs_per_cell())),
      record_exchange(Exchange::of_cells(*space.mesh, record_size))
{
  for (unsigned int k = 0; k < space.dim(); ++k)
    rate = std::max(rate, fluxes[k].speed / space.box().cell_size(k));
}

Stencil StencilIntegrator::stencil_for(const double step_size) const
{
  std::vector<LinearFlux> scaled;
  for (unsigned int k = 0; k < space.dim(); ++k)
    scaled.push_back(fluxes[k].scaled(step_size / space.box().cell_size(k)));
  return {scaled, space.modes, method == Method::RIDG};
}

StencilIntegrator::Pass
StencilIntegrator::make_pass(const unsigned int n_rows,
                             const std::vector<Stencil::Block> &blocks) const
{
  std::vector<BlockProduct::Block> terms;
  terms.reserve(blocks.size());
  for (const Stencil::Block &block : blocks)
    terms.push_back({block.matrix, 0, block.first});
  Pass pass{BlockProduct(n_rows, terms), {}, 0};

  const Mesh &mesh = *space.mesh;
  std::vector<std::uint32_t> outer;
  std::vector<int> row;
  for (int cell = 0; cell < static_cast<int>(mesh.n_owned()); ++cell)
  {
    row.assign(1, cell);
    for (const Stencil::Block &block : blocks)
      row.push_back(mesh.walk(cell, block.offset));
    auto &table = mesh.is_ghost(*std::max_element(row.begin(), row.end())) ? outer : pass.table;
    table.insert(table.end(), row.begin(), row.end());
  }
  pass.n_inner = pass.table.size() / pass.product.table_width();
  pass.table.insert(pass.table.end(), outer.begin(), outer.end());
  return pass;
}

double StencilIntegrator::begin_step(State & /*state*/, double /*time*/)
{
  return rate;
}

void StencilIntegrator::prepare(const double step_size)
{
  if (step_size == prepared_step)
    return;
  const Stencil stencil = stencil_for(step_size);
  predictor = make_pass(record_size, stencil.predictor());
  corrector = make_pass(space.dofs_per_cell(), stencil.corrector());
  prepared_step = step_size;
}

void StencilIntegrator::run(const Pass &pass, Exchange &exchange,
                            const BlockProduct::Records source, double *received, double *target,
                            const std::size_t target_stride, const bool accumulate)
{
  const std::size_t width = pass.product.table_width();
  const auto apply = [&](const std::size_t begin, const std::size_t end)
  {
    parallel_for((end - begin + chunk_size - 1) / chunk_size,
                 useful_threads((end - begin) * space.dofs_per_cell()),
                 [&](const std::size_t chunk, unsigned int /*worker*/)
                 {
                   const std::size_t first = begin + chunk * chunk_size;
                   pass.product.apply(&source, &pass.table[first * width],
                                      std::min(chunk_size, end - first), target, target_stride,
                                      accumulate);
                 });
  };
  // LIDG's predictor reads no neighbour.
  const bool reads_neighbors = width > 2;
  if (reads_neighbors)
    exchange.start(source.data, traffic);
  apply(0, pass.n_inner);
  if (reads_neighbors)
    exchange.finish(received);
  apply(pass.n_inner, pass.table.size() / width);
}

bool StencilIntegrator::step(State &state, double /*time*/, const double step_size)
{
  prepare(step_size);
  const std::size_t dofs = space.dofs_per_cell();
  run(predictor, state_exchange, {state.data(), dofs}, state.data(), records.data(), record_size,
      false);
  run(corrector, record_exchange, {records.data(), record_size}, records.data(), state.data(), dofs,
      true);
  return true;
}
} // namespace ridg::internal
