// One core's limits, and the stencil kernel beside them.

#include <ridg/app/simulation.h>
#include <ridg/integrators/stencil/stencil.h>

#include <benchmark/benchmark.h>
#include <deal.II/base/mpi.h>

namespace
{
using namespace ridg;
using namespace ridg::internal;

void count_rate(benchmark::State &run, const char *name, const double per_iteration)
{
  run.counters[name] = {per_iteration, benchmark::Counter::kIsIterationInvariantRate};
}

void fma_peak(benchmark::State &run)
{
  constexpr unsigned int n_chains = 12;
  constexpr unsigned int length = 100000;
  std::array<double, 2> operands{0.999999, 1e-9};
  while (run.KeepRunning())
  {
    benchmark::DoNotOptimize(operands);
    const Vec factor(operands[0]);
    const Vec term(operands[1]);
    std::array<Vec, n_chains> chains;
    for (unsigned int c = 0; c < n_chains; ++c)
      chains[c] = c;
    for (unsigned int i = 0; i < length; ++i)
      for (unsigned int c = 0; c < n_chains; ++c)
        chains[c] = fma(chains[c], factor, term);
    double sum = 0;
    for (unsigned int c = 0; c < n_chains; ++c)
      sum += sum_of_lanes(chains[c]);
    benchmark::DoNotOptimize(sum);
  }
  count_rate(run, "flops", 2.0 * n_lanes * n_chains * length);
}

/// The STREAM triad, far beyond the caches.
void memory_bandwidth(benchmark::State &run)
{
  const std::size_t size = (std::size_t{256} << 20U) / sizeof(Vec);
  std::vector<Vec> a(size, Vec(1.0));
  const std::vector<Vec> b = a;
  const std::vector<Vec> c = a;
  while (run.KeepRunning())
  {
    for (std::size_t i = 0; i < size; ++i)
      a[i] = b[i] + 3.0 * c[i];
    benchmark::DoNotOptimize(a.data());
    benchmark::ClobberMemory();
  }
  count_rate(run, "bytes", 3.0 * sizeof(Vec) * size);
}

Case advection(const std::int64_t dim, const std::int64_t degree, const std::int64_t cells)
{
  Parameters parameters;
  parameters.set("Dimension", std::to_string(dim));
  parameters.set("Discretization/Degree", std::to_string(degree));
  parameters.set("Mesh/Cells", std::to_string(cells));
  parameters.set("Time stepping/End time", "1e5");
  return Case(parameters);
}

/// Counts the flops of the plain stencil: a dense block for each of 3, 8 or 20 cells.
void stencil_step(benchmark::State &run)
{
  Simulation simulation(advection(run.range(0), run.range(1), run.range(2)), MPI_COMM_SELF);
  simulation.prepare();
  while (run.KeepRunning())
    simulation.step();
  const std::array<double, 3> n_blocks{3, 8, 20};
  const auto dofs = static_cast<double>(simulation.space.n_global_dofs());
  count_rate(run, "flops", 2 * n_blocks[run.range(0) - 1] * simulation.space.modes.size() * dofs);
  count_rate(run, "bytes", 2 * sizeof(double) * dofs);
}

void stencil_setup(benchmark::State &run)
{
  const Case description = advection(3, run.range(0), 1);
  const std::vector<LinearFlux> fluxes(3, LinearFlux(description.problem, 0).scaled(0.6));
  const Modes modes(3, run.range(0), run.range(1) == 0 ? Basis::P : Basis::Q);
  while (run.KeepRunning())
    benchmark::DoNotOptimize(Stencil(fluxes, modes, true).predictor());
}

BENCHMARK(fma_peak);
BENCHMARK(memory_bandwidth);
BENCHMARK(stencil_step)->Args({3, 5, 40})->Args({2, 3, 64})->Args({2, 3, 320})->Args({2, 3, 1280});
BENCHMARK(stencil_setup)->ArgsProduct({{5, 9}, {0, 1}})->Unit(benchmark::kSecond);
} // namespace

int main(int argc, char **argv)
{
  benchmark::Initialize(&argc, argv);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  benchmark::RunSpecifiedBenchmarks();
}
