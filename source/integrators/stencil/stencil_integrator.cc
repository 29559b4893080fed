#include <ridg/integrators/stencil/stencil_integrator.h>

#include <ridg/integrators/butcher.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
StencilIntegrator::StencilIntegrator(const Space &cells, Problem data, const Scheme &scheme)
    : space(cells), problem(std::move(data)), scheme(scheme), fluxes(linear_fluxes(problem)),
      record_size(stencil_for(1).record_size()), records(record_size * space.mesh->n_local()),
      inflow(space, problem),
      state_exchange(Exchange::of_cells(*space.mesh, space.dofs_per_cell())),
      record_exchange(Exchange::of_cells(*space.mesh, record_size))
{
  for (unsigned int k = 0; k < space.dim(); ++k)
    rate = std::max(rate, fluxes[k].speed / space.box().cell_size(k));
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    cells_by_sides[space.box().sides_of(space.mesh->position(cell), {1, 1, 1})].push_back(cell);
  if (space.box().has_boundary())
    ledger = Ledger(space);
}

Stencil StencilIntegrator::stencil_for(const double step_size) const
{
  std::vector<LinearFlux> scaled;
  for (unsigned int k = 0; k < space.dim(); ++k)
    scaled.push_back(fluxes[k].scaled(step_size / space.box().cell_size(k)));
  return {scaled, space.modes, scheme.method == Method::RIDG};
}

/// For a linear equation, a Runge-Kutta step is a polynomial in dt * d/dt. Horner's rule makes each
/// of its stages the old state plus a multiple of the last stage's rate.
std::vector<std::vector<Stencil::Block>>
StencilIntegrator::stage_predictors(const Stencil &stencil, const Sides &sides) const
{
  if (scheme.method != Method::RKDG)
    return {stencil.predictor(sides)};
  const ButcherTableau tableau(scheme.runge_kutta_order);
  std::vector<std::vector<Stencil::Block>> stages;
  for (unsigned int power = tableau.n_stages(); power > 0; --power)
  {
    Stencil::Block block = stencil.moments_of_state();
    block.matrix = tableau.row_sums_of_power(power).back() /
                   tableau.row_sums_of_power(power - 1).back() * block.matrix;
    stages.push_back({block});
  }
  return stages;
}

StencilIntegrator::Pass StencilIntegrator::make_pass(const std::vector<Stencil::Block> &blocks,
                                                     const std::vector<int> &cells) const
{
  std::vector<BlockProduct::Block> terms;
  terms.reserve(blocks.size());
  for (const Stencil::Block &block : blocks)
    terms.push_back({block.matrix, block.inflow_face < 0 ? 0U : 1U, block.first});

  const Mesh &mesh = *space.mesh;
  std::array<std::vector<std::uint32_t>, 2> tables;
  std::vector<std::uint32_t> row;
  for (const int cell : cells)
  {
    row.assign(1, cell);
    bool reads_ghost = false;
    for (const Stencil::Block &block : blocks)
    {
      const int source = mesh.walk(cell, block.offset);
      reads_ghost = reads_ghost || mesh.is_ghost(source);
      row.push_back(block.inflow_face < 0 ? source : inflow.record_of(source, block.inflow_face));
    }
    auto &table = tables[reads_ghost ? 1 : 0];
    table.insert(table.end(), row.begin(), row.end());
  }
  return {BlockProduct(blocks.front().matrix.rows(), terms), tables};
}

Memory StencilIntegrator::memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  const double dofs = 1.0 * problem.n_components() * scheme.modes(box.dim).size();
  const double n_blocks =
      scheme.method != Method::RIDG ? 1 : power(problem.n_components() > 1 ? 3 : 2, box.dim);
  const double n_variants = box.has_boundary() ? power(3, box.dim) : 1;
  return {3 * dofs + 8, 2 * n_blocks * n_variants * dofs * dofs};
}

double StencilIntegrator::begin_step(State & /*state*/, double /*time*/)
{
  return rate;
}

void StencilIntegrator::prepare(const double step_size)
{
  if (step_size == prepared_step)
    return;
  // A rank without cells takes part in each stage's exchange too.
  predictors.assign(
      scheme.method == Method::RKDG ? ButcherTableau(scheme.runge_kutta_order).n_stages() : 1, {});
  stage_state.resize(predictors.size() > 1 ? space.n_owned_dofs() : 0);
  correctors.clear();
  boundary_fluxes = {};
  space.communicator().together(
      [&]
      {
        const Stencil stencil = stencil_for(step_size);
        for (const auto &[sides, cells] : cells_by_sides)
        {
          const auto stages = stage_predictors(stencil, sides);

          for (std::size_t stage = 0; stage < stages.size(); ++stage)
            predictors[stage].push_back(make_pass(stages[stage], cells));
          correctors.push_back(make_pass(stencil.corrector(sides), cells));
          for (unsigned int face = 0; face < max_faces; ++face)
            if (sides[face])
              boundary_fluxes[face].push_back(make_pass(stencil.boundary_flux(face), cells));
        }
      });
  prepared_step = step_size;
}

void StencilIntegrator::run(const std::vector<Pass> &passes, Exchange *exchange, double *source,
                            const std::size_t source_stride, const Target &target)
{
  const std::array<BlockProduct::Records, 2> sources{
      {{source, source_stride}, {inflow.records.data(), inflow.record_size}}};
  if (exchange != nullptr)
    exchange->start(source, traffic);
  for (const Pass &pass : passes)
    pass.apply(false, sources.data(), target);
  if (exchange != nullptr)
    exchange->finish(source);
  for (const Pass &pass : passes)
    pass.apply(true, sources.data(), target);
}

bool StencilIntegrator::advance(State &state, const Step &next)
{
  assert(next.frozen == nullptr && "the stencil has no limiter");
  prepare(next.size);
  inflow.update(next.start, next.size);
  const std::size_t dofs = space.dofs_per_cell();
  for (std::size_t stage = 0; stage < predictors.size(); ++stage)
  {
    run(predictors[stage], scheme.method == Method::RIDG ? &state_exchange : nullptr,
        (stage == 0 ? state : stage_state).data(), dofs, {records.data(), record_size});
    run(correctors, &record_exchange, records.data(), record_size,
        {(stage + 1 == predictors.size() ? state : stage_state).data(), dofs, state.data()});
  }
  for (unsigned int face = 0; face < max_faces; ++face)
    if (!boundary_fluxes[face].empty())
      run(boundary_fluxes[face], nullptr, records.data(), record_size,
          {ledger.at(0, face), ledger.record_size()});
  return true;
}
} // namespace ridg::internal
