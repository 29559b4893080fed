// Point sources, probes between steps and absorbing layers.

#include "support.h"

namespace ridg::internal
{
namespace
{
using Samples = std::vector<ProbeSeries::Sample>;

Samples record(const Settings &settings)
{
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  simulation.run();
  return simulation.take_samples();
}

/// For the worst probe: the largest error in one variable, over that variable's largest value
/// there.
double worst_error(const Samples &samples, const std::size_t n_probes, const std::size_t variable,
                   const std::function<double(std::size_t, std::size_t)> &exact)
{
  double worst = samples.empty() ? HUGE_VAL : 0;
  for (std::size_t probe = 0; probe < n_probes; ++probe)
  {
    const auto value = [&](const std::size_t i)
    { return samples[i].values[probe * samples[i].values.size() / n_probes + variable]; };
    const Matrix expected(samples.size(), 1,
                          [&](std::size_t i, std::size_t) { return exact(i, probe); });
    const double error =
        (Matrix(samples.size(), 1, [&](std::size_t i, std::size_t) { return value(i); }) - expected)
            .max_norm() /
        expected.max_norm();
    worst = error <= worst ? worst : error;
  }
  return worst;
}

/// Cells of size 1 around the origin.
Settings unit_cells(const int half)
{
  return {fmt::format("Mesh/Lower corner={}", -half), fmt::format("Mesh/Upper corner={}", half),
          fmt::format("Mesh/Cells={}", 2 * half)};
}

/// The derivative of ricker(t - 14, 0.1), whose shortest waves are 4 cells long.
double wavelet_rate(const double time)
{
  const double s = M_PI * 0.1 * (time - 14);
  return 0.2 * M_PI * s * (2 * s * s - 3) * std::exp(-s * s);
}

TEST(Sources, APointGivesTheGreensFunctionIn2D)
{
  const std::vector<std::array<double, 2>> probes{{4.1, 6.7}, {-7, 2}, {2.5, -1.5}, {12.4, 5}};
  for (const auto &[x, y, method] :
       {std::tuple{0.0, 0.0, 0}, {0.3, 0.2, 0}, {0.5, 0.0, 0}, {0.3, 0.2, 1}, {0.0, 0.0, 2}})
  {
    const Samples samples = record(
        at_rest("acoustics", 2) + unit_cells(24) +
        Settings{methods[method], "Discretization/Degree=5", "Discretization/Predictor=implicit",
                 "Time stepping/End time=32", fmt::format("Point sources/Locations={}, {}", x, y),
                 "Point sources/Amplitude=ricker(t - 14, 0.1); 0; 0",
                 "Output/Probes=4.1, 6.7; -7, 2; 2.5, -1.5; 12.4, 5",
                 "Output/Probe interval=0.08"});
    ASSERT_EQ(samples.size(), 400);
    const auto pressure = [&, x = x, y = y](const std::size_t i, const std::size_t probe)
    {
      double sum = 0;
      for (int j = 0; j < 400; ++j)
        sum += 0.01 * wavelet_rate(samples[i].time -
                                   std::hypot(probes[probe][0] - x, probes[probe][1] - y) *
                                       std::cosh(0.01 * (j + 0.5)));
      return sum / (2 * M_PI);
    };
    EXPECT_LT(worst_error(samples, 4, 0, pressure), 1e-3) << x << ", " << y << methods[method];
  }
}

TEST(Sources, APointGivesTheGreensFunctionIn3D)
{
  // No echo returns in time. The second probe lies in the source's own row of cells.
  const std::vector<double> distances{std::hypot(3.3, 2.2, 1.4), 5, std::hypot(6.5, 4.2, 3.1),
                                      std::hypot(8.5, 0.3, 0.2)};
  const Samples samples =
      record(at_rest("acoustics", 3) + all_faces("wall") +
             Settings{"Mesh/Lower corner=-11, -12, -12", "Mesh/Upper corner=17, 14, 13",
                      "Mesh/Cells=28, 26, 25", "Discretization/Degree=5",
                      "Time stepping/End time=24.8", "Point sources/Locations=0, 0, 0",
                      "Point sources/Amplitude=ricker(t - 14, 0.1); 0; 0; 0",
                      "Output/Probes=3.3, 2.2, 1.4; 5, 0, 0; 6.5, 4.2, 3.1; 8.5, 0.3, 0.2",
                      "Output/Probe interval=0.08"});
  EXPECT_LT(worst_error(samples, 4, 0,
                        [&](const std::size_t i, const std::size_t probe) {
                          return wavelet_rate(samples[i].time - distances[probe]) /
                                 (4 * M_PI * distances[probe]);
                        }),
            1e-3);
}

TEST(Sources, ADistributedOneKeepsTheStencilAndTheOrder)
{
  const std::string fields = "sin(pi*x)*cos(pi*y)*sin(5*t); 0; 0";
  const std::string source = "5*sin(pi*x)*cos(pi*y)*cos(5*t); pi*cos(pi*x)*cos(pi*y)*sin(5*t); "
                             "-pi*sin(pi*x)*sin(pi*y)*sin(5*t)";
  const Settings settings{"Equation/Name=acoustics", "Initial condition/Expression=" + fields,
                          "Exact solution/Type=expression", "Exact solution/Expression=" + fields,
                          "Equation/Source=" + source};
  for (const int degree : {3, 5})
    EXPECT_GT(
        observed_order(settings + Settings{fmt::format("Discretization/Degree={}", degree)}, 20),
        degree + 0.7);
  EXPECT_EQ(solve(settings).stencil_share, 1);

  // One with an edge takes sub-steps there. Its total is 0.25 * 0.25 * 2 t.
  Simulation patch(
      make_case(at_rest("acoustics", 2) +
                Settings{"Equation/Source=if(max(abs(x), abs(y)) < 0.125, 2*t, 0); 0; 0"}),
      MPI_COMM_SELF);
  patch.run();
  EXPECT_NEAR(totals(patch.space, patch.state)[0], 0.0625, 1e-14);
  EXPECT_GT(patch.summary().stencil_share, 0.9);
  EXPECT_LT(patch.summary().stencil_share, 1);
}

TEST(Probes, HaveTheFullOrderBetweenStepsAndLeaveThemAlone)
{
  const std::string wave = "2 + sin(pi*(x + y - 2*t))";
  const Settings gas{"Equation/Name=euler", "Initial condition/Expression=" + wave + "; 1; 1; 0.1"};
  const Settings fed =
      all_faces("inflow") + Settings{"Boundary conditions/Inflow expression=" + wave,
                                     "Initial condition/Expression=" + wave};
  for (const Settings &law :
       {gas, fed,
        fed + Settings{"Equation/Velocity=1 + 0*sqrt(2 + x*y)", "Discretization/Limiter=subcell"}})
    for (const std::string &method : methods)
    {
      const Settings probes{"Output/Probes=0.2, 0.4; -1, 1; 0.8, -0.4",
                            "Output/Probe interval=0.007"};
      const auto error = [&](const int cells)
      {
        const Samples samples = record(
            law + probes +
            Settings{method, "Time stepping/End time=0.5", fmt::format("Mesh/Cells={}", cells)});
        return worst_error(
            samples, 3, 0,
            [&](const std::size_t i, const std::size_t probe) {
              return 2 + std::sin(M_PI * (std::array{0.6, 0.0, 0.4}[probe] - 2 * samples[i].time));
            });
      };
      EXPECT_GT(std::log2(error(10) / error(20)), 3.5) << law[0] << method;
      std::array<State, 2> results;
      for (const unsigned int i : {0, 1})
      {
        Simulation simulation(
            make_case(law + Settings{method, "Mesh/Cells=6", "Time stepping/End time=0.3"} +
                      (i == 0 ? Settings() : probes)),
            MPI_COMM_SELF);
        simulation.run();
        results[i].assign(simulation.state.begin(), simulation.state.end());
      }
      EXPECT_EQ(results[0], results[1]);
    }
}

/// Such as "0; f; 0".
std::string one_variable(const std::string &name, const std::size_t variable,
                         const std::string &formula)
{
  Settings fields(name == "elasticity" ? 5 : 3, "0");
  fields[variable] = formula;
  return join(fields, ";");
}

TEST(Layers, ReturnLittleOfAPulse)
{
  // Against a box from which no echo returns in time. In each, an interface runs into the layers.
  for (const auto &[name, variable, material] :
       {std::tuple{"acoustics", 0, "Equation/Density=if(y < -4, 2, 1)"},
        {"maxwell", 2, "Equation/Permittivity=if(y < -4, 2, 1)"},
        {"elasticity", 1, "Equation/Density=if(y < -4, 2, 1)"}})
    for (const bool is_from_point : {false, true})
    {
      const Settings pulse =
          is_from_point ? Settings{"Point sources/Locations=0.3, 0.2",
                                   "Point sources/Amplitude=" +
                                       one_variable(name, variable, "ricker(t - 12, 0.125)")}
                        : Settings{"Initial condition/Expression=" +
                                   one_variable(name, variable, "exp(-(x^2 + y^2)/6)")};
      const Settings common =
          at_rest(name, 2) + pulse +
          Settings{material, "Time stepping/End time=80", "Output/Probes=9, 1; 9, 9; -3, -9; 2, 5",
                   "Output/Probe interval=0.5", "Discretization/Predictor=implicit"};
      const Samples open = record(common + unit_cells(50));
      const Samples samples = record(common + unit_cells(20) + all_faces("absorbing"));
      const auto expected = [&, variable = variable](const std::size_t i, const std::size_t probe)
      { return open[i].values[probe * open[i].values.size() / 4 + variable]; };
      EXPECT_LT(worst_error(samples, 4, variable, expected), 2e-3) << name << is_from_point;
    }
}

TEST(Layers, AreStableForFiftyThousandSteps)
{
  Dice dice(8);
  const std::vector<std::pair<std::string, Settings>> cases{
      {"acoustics", {}},
      {"maxwell", {"Equation/Permittivity=if(abs(y) < 2, 12, 1)"}},
      {"elasticity", {"Boundary conditions/Top=free surface"}}};
  for (const auto &[name, changes] : first_or_all(1, cases))
  {
    Simulation simulation(
        make_case(at_rest(name, 2) + unit_cells(8) + all_faces("absorbing") + changes +
                  Settings{"Time stepping/End time=1e5", "Discretization/Predictor=implicit"}),
        MPI_COMM_SELF);
    dice.add_noise(simulation.state, 1);
    std::vector<double> sizes{norm(simulation.state)};
    for (int step = 1; step <= 50000; ++step)
    {
      simulation.step();
      if (step % 12500 == 0)
        sizes.push_back(norm(simulation.state));
    }

    // Fields at rest stay, and settle slowly. Growth would speed up instead.
    EXPECT_LT(sizes[4], 0.7 * sizes[0]) << name;
    EXPECT_LT(sizes[4], 1.01 * sizes[2]) << name;
    EXPECT_LE(sizes[4] - sizes[3], std::max(0.0, sizes[3] - sizes[2]))
        << name << ": " << sizes[2] << ", " << sizes[3] << ", " << sizes[4];
  }
}
} // namespace
} // namespace ridg::internal
