// One core's limits, and the stencil kernel beside them.

#include <ridg/app/simulation.h>
#include <ridg/base/text.h>
#include <ridg/integrators/linear/stencil_plan.h>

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

/// The arguments are the dimension, the degree, the cells per side, and 1 for acoustics.
Case periodic_case(const benchmark::State &run)
{
  Parameters parameters;
  parameters.set("Dimension", std::to_string(run.range(0)));
  parameters.set("Discretization/Degree", std::to_string(run.range(1)));
  parameters.set("Discretization/Predictor", "implicit");
  parameters.set("Mesh/Cells", std::to_string(run.range(2)));
  parameters.set("Time stepping/End time", "10");
  if (run.range(3) == 1)
  {
    parameters.set("Equation/Name", "acoustics");
    parameters.set("Initial condition/Expression",
                   join(std::vector<std::string>(run.range(0) + 1, "sin(pi*x)"), ";"));
  }
  return Case(parameters);
}

/// Counts only the multiplications and additions that the predictor's matrices really take.
void stencil_step(benchmark::State &run)
{
  const Case description = periodic_case(run);
  Simulation simulation(description, MPI_COMM_SELF);
  simulation.prepare();
  while (run.KeepRunning())
    simulation.step();
  const LinearSetup setup(simulation.space, description.problem, description.scheme);
  count_rate(run, "flops",
             2 * StencilPlan(setup).stencils.front().multiplications() * setup.mesh().n_owned());
  run.SetLabel(description.parameters.get("Equation/Name"));
}

BENCHMARK(fma_peak);
BENCHMARK(memory_bandwidth);
BENCHMARK(stencil_step)
    ->Args({2, 3, 320, 0})
    ->Args({3, 5, 32, 0})
    ->Args({2, 3, 320, 1})
    ->Args({2, 5, 160, 1})
    ->Args({3, 3, 32, 1})
    ->Args({3, 5, 24, 1})
    ->Iterations(30);
} // namespace

int main(int argc, char **argv)
{
  benchmark::Initialize(&argc, argv);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  benchmark::RunSpecifiedBenchmarks();
}
