#include <ridg/integrators/regional/survey.h>

#include <ridg/base/threads.h>

#include <numeric>

namespace ridg::internal
{
void Bounds::include(const Bounds &other)
{
  for (unsigned int k = 0; k < max_dimension; ++k)
  {
    leftward[k] = std::max(leftward[k], other.leftward[k]);
    rightward[k] = std::max(rightward[k], other.rightward[k]);
  }
  size = std::max(size, other.size);
  roughness = std::max(roughness, other.roughness);
}

Survey::Survey(const Discretization &discretization)
    : regions(discretization.tiling.tiles.size()), shared(discretization),
      cells(shared.space.mesh->n_local()),
      exchange(Exchange::of_cells(*shared.space.mesh, shared.space.dofs_per_cell())), instant(1),
      locators(shared.n_workers, shared.make_locator()),
      scratch(shared.n_workers, std::vector<Vec>((shared.m + 2) * shared.basis.cell_size))
{
}

void Survey::look_at_batch(const State &state, const std::size_t first, const std::size_t end,
                           const unsigned int worker)
{
  Vec *const values = scratch[worker].data();
  const NodalBasis &basis = shared.basis;
  const std::size_t count = std::min<std::size_t>(n_lanes, end - first);
  Vec size(0.0);
  Vec roughness(0.0);
  for (std::size_t c = 0; c < shared.m; ++c)
  {
    Vec *const tensor = values + c * basis.cell_size;
    basis.load_modes(&state[c * basis.modes.size()],
                     consecutive(first, end, shared.space.dofs_per_cell()), tensor);
    size = max(size, largest_magnitude(tensor, basis.cell_size));
    roughness = max(roughness, basis.highest_mode(tensor));
  }
  basis.to_nodes(values, shared.m * basis.cell_size, shared.dim);

  const auto record = [&](const Vec &figure, const auto &member)
  {
    const PerLane<double> lanes = lanes_of(figure);
    for (std::size_t lane = 0; lane < count; ++lane)
      member(cells[first + lane]) = lanes[lane];
  };
  record(size, [](Bounds &bounds) -> double & { return bounds.size; });
  record(roughness, [](Bounds &bounds) -> double & { return bounds.roughness; });

  const Points points =
      locators[worker].in_cells(CellGroup::consecutive(*shared.space.mesh, first, end), instant);
  Vec *const slowest = values + shared.m * basis.cell_size;
  Vec *const fastest = slowest + basis.cell_size;
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    shared.problem.wave_speeds(k, points, values, slowest, fastest);
    Vec leftward(0.0);
    Vec rightward(0.0);
    for (std::size_t i = 0; i < basis.cell_size; ++i)
    {
      leftward = max(-slowest[i], leftward);
      rightward = max(fastest[i], rightward);
    }
    record(leftward, [k](Bounds &bounds) -> double & { return bounds.leftward[k]; });
    record(rightward, [k](Bounds &bounds) -> double & { return bounds.rightward[k]; });
  }
}

void Survey::look_at_cells(const State &state, const std::size_t begin, const std::size_t end)
{
  parallel_for(n_vectors(end - begin), shared.n_workers,
               [&](const std::size_t batch, const unsigned int worker)
               { look_at_batch(state, begin + batch * n_lanes, end, worker); });
}

double Survey::look_at_regions()
{
  parallel_for(regions.size(), useful_threads(cells.size()),
               [&](const std::size_t t, unsigned int /*worker*/)
               {
                 Bounds bounds;
                 for_each_in_region(t, [&](const Bounds &cell) { bounds.include(cell); });
                 regions[t] = bounds;
               });

  Bounds all;
  for (const Bounds &bounds : regions)
    all.include(bounds);
  double rate = 0;
  for (unsigned int k = 0; k < shared.dim; ++k)
    rate = std::max(rate,
                    std::max(all.leftward[k], all.rightward[k]) / shared.space.box().cell_size(k));
  return rate;
}
double Survey::look(State &state, const double time, Traffic &traffic)
{
  const Mesh &mesh = *shared.space.mesh;
  const bool is_regional = shared.scheme.method == Method::RIDG;
  instant[0] = time;
  if (is_regional)
    exchange.start(state.data(), traffic);
  look_at_cells(state, 0, mesh.n_owned());
  if (is_regional)
  {
    exchange.finish(state.data());
    look_at_cells(state, mesh.n_owned(), mesh.n_local());
  }
  return mesh.communicator.max(look_at_regions());
}

} // namespace ridg::internal
