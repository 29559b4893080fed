#include "flows.h"

#include <ridg/laws/plasma/divergence.h>

namespace ridg::internal
{
namespace
{
double divergence_of(const Simulation &simulation)
{
  return divergence_error(simulation.space, simulation.description.problem, simulation.solution());
}

TEST(Mhd, AnObliqueAlfvenWaveHasFullOrder)
{
  // It runs along n at speed 1, and turns in the plane of a and b.
  for (const int dim : {2, 3})
    for (const std::string &method : methods)
    {
      const std::string phase = dim == 2 ? "pi*(x + y - sqrt(2)*t)" : "pi*(x + y + z - sqrt(3)*t)";
      const std::array<double, 3> n =
          dim == 2 ? std::array{M_SQRT1_2, M_SQRT1_2, 0.0}
                   : std::array{1 / std::sqrt(3), 1 / std::sqrt(3), 1 / std::sqrt(3)};
      const std::array<double, 3> a{-M_SQRT1_2, M_SQRT1_2, 0};
      const std::array<double, 3> b{-n[2] * a[1], n[2] * a[0], n[0] * a[1] - n[1] * a[0]};
      Settings velocity;
      Settings field;
      for (int k = 0; k < 3; ++k)
      {
        velocity.push_back(fmt::format("-0.1*({1}*sin({0}) + {2}*cos({0}))", phase, a[k], b[k]));
        field.push_back(fmt::format("{} - ({})", n[k], velocity[k]));
      }
      const std::string wave = "1; " + join(velocity, ";") + "; 0.1; " + join(field, ";");
      const int degree = dim == 2 ? 3 : 2;
      const auto error = [&](const int cells)
      {
        return solve({method, "Equation/Name=mhd", "Equation/Gamma=5/3",
                      fmt::format("Dimension={}", dim), fmt::format("Mesh/Cells={}", cells),
                      fmt::format("Discretization/Degree={}", degree), "Time stepping/End time=0.3",
                      "Initial condition/Expression=" + wave, "Exact solution/Type=expression",
                      "Exact solution/Expression=" + wave})
            .measurements[6]
            .error.l2;
      };
      EXPECT_GT(std::log2(error(dim == 2 ? 16 : 8) / error(dim == 2 ? 32 : 16)), degree + 0.7)
          << dim << method;
    }
}

/// Density, normal and tangential velocity, pressure and tangential field in Brio and Wu's tube, by
/// the central scheme of Nessyahu and Tadmor (1990), which has no Riemann solver.
std::vector<std::array<double, 5>> brio_wu_reference(const int n)
{
  using Cell = std::array<double, 5>;
  const double normal = 0.75;
  const auto pressure = [&](const Cell &q)
  { return q[3] - 0.5 * ((q[1] * q[1] + q[2] * q[2]) / q[0] + normal * normal + q[4] * q[4]); };
  const auto flux = [&](const Cell &q)
  {
    const double u = q[1] / q[0];
    const double v = q[2] / q[0];
    const double total = pressure(q) + 0.5 * (normal * normal + q[4] * q[4]);
    return Cell{q[1], q[1] * u + total, q[2] * u - normal * q[4],
                (q[3] + total) * u - normal * (normal * u + q[4] * v), q[4] * u - normal * v};
  };
  const auto slope = [](const std::vector<Cell> &values, const int i, const int c)
  {
    const double behind = values[i][c] - values[std::max(i - 1, 0)][c];
    const double ahead = values[std::min<int>(i + 1, values.size() - 1)][c] - values[i][c];
    return behind * ahead <= 0
               ? 0
               : std::copysign(std::min(1.5 * std::min(std::abs(behind), std::abs(ahead)),
                                        std::abs(behind + ahead) / 2),
                               behind);
  };
  std::vector<Cell> cells(n);
  for (int i = 0; i < n; ++i)
    cells[i] = 2 * i < n ? Cell{1, 0, 0, 1.78125, 1} : Cell{0.125, 0, 0, 0.88125, -1};
  const double courant = 0.1;
  for (int step = 0; step < n; ++step)
  {
    // The grid is staggered, and grows and shrinks by a cell in turn.
    if (step % 2 == 0)
    {
      cells.insert(cells.begin(), cells.front());
      cells.push_back(cells.back());
    }
    std::vector<Cell> fluxes(cells.size());
    std::transform(cells.begin(), cells.end(), fluxes.begin(), flux);
    std::vector<Cell> next(cells.size() - 1);
    for (int i = 0; i < static_cast<int>(cells.size()); ++i)
    {
      Cell middle = cells[i];
      for (int c = 0; c < 5; ++c)
        middle[c] -= courant / 2 * slope(fluxes, i, c);
      middle = flux(middle);
      for (int c = 0; c < 5; ++c)
        for (const int side : {0, 1})
          if (const int j = i - 1 + side; j >= 0 && j < static_cast<int>(next.size()))
            next[j][c] +=
                cells[i][c] / 2 + (2 * side - 1) * (slope(cells, i, c) / 8 + courant * middle[c]);
    }
    cells = next;
  }
  for (Cell &q : cells)
    q = {q[0], q[1] / q[0], q[2] / q[0], pressure(q), q[4]};
  return cells;
}

TEST(Mhd, BrioAndWusTubeMatchesAnIndependentSolution)
{
  const int n = 5000;
  const std::vector<std::array<double, 5>> reference = brio_wu_reference(n);
  for (const std::string &method : methods)
  {
    Case description = shipped_case("brio_wu", {method});
    description.exact = {8, [&](unsigned int count, const Rows &x, const Rows &, Vec *values)
                         {
                           const std::array<unsigned int, 5> components{0, 1, 2, 4, 6};
                           for (unsigned int i = 0; i < count * n_lanes; ++i)
                             for (std::size_t c = 0; c < components.size(); ++c)
                               as_doubles(values + components[c] * count)[i] =
                                   reference[static_cast<int>(as_doubles(x[0])[i] * n)][c];
                         }};
    Simulation simulation(description, MPI_COMM_SELF);
    simulation.run();
    for (const int c : {0, 4, 6})
      EXPECT_LT(simulation.measurements()[c].error.l1, 0.01) << c << method;
    // The velocities are zero in most of the tube, which makes their relative errors larger.
    for (const int c : {1, 2})
      EXPECT_LT(simulation.measurements()[c].error.l1, 0.03) << c << method;
    EXPECT_LT(simulation.summary().conservation_drift, 1e-12);
  }
}

TEST(Mhd, OrszagTangAndAColdBlastStayPositive)
{
  // Outside the blast, the magnetic pressure is a thousand times that of the gas.
  const Settings blast{"Equation/Gamma=1.4", "Time stepping/End time=0.01",
                       "Initial condition/Expression=1; 0; 0; 0; if((x - 0.5)^2 + (y - 0.5)^2 < "
                       "0.01, 1000, 0.1); 10; 10; 0"};
  for (const Settings &problem : {Settings{"Time stepping/End time=1"}, blast})
    for (const std::string &method : first_or_all(problem == blast ? 3 : 1, methods))
    {
      SCOPED_TRACE(problem.back() + method);
      Simulation simulation(
          shipped_case("orszag_tang", problem + Settings{method, "Mesh/Cells=16"}), MPI_COMM_SELF);
      double divergence = 0;
      while (!simulation.is_finished())
      {
        simulation.step();
        divergence = std::max(divergence, divergence_of(simulation));
      }
      const Summary summary = simulation.summary();
      EXPECT_GT(summary.measurements[0].min, 0);
      EXPECT_GT(summary.measurements[4].min, 0);
      EXPECT_GT(summary.measurements[0].max, 1.5 * summary.measurements[0].min);
      EXPECT_LT(divergence, 0.3);
      EXPECT_LT(summary.conservation_drift, problem == blast ? 1e-3 : 1e-12);
    }
}

TEST(Mhd, AnErrorInTheDivergenceIsCleaned)
{
  for (const std::string &method : methods)
  {
    Simulation simulation(
        make_case({method, "Equation/Name=mhd", "Mesh/Cells=16", "Time stepping/End time=3",
                   "Initial condition/Expression=1; 0; 0; 0; 1; 1 + 0.01*sin(2*pi*x); 0; 0"}),
        MPI_COMM_SELF);
    // The mean of |div B| is 0.04, and a cell's side is 1/8.
    EXPECT_NEAR(divergence_of(simulation), 0.005, 5e-4);
    simulation.run();
    EXPECT_LT(divergence_of(simulation), 1e-4) << method;
  }
}

TEST(Mhd, AColdArcadeStaysOnACoarseMesh)
{
  const std::string field = "; 0; 0; 0.02; sin(1.5*y)*exp(-1.5*x); -cos(1.5*y)*exp(-1.5*x); 0";
  for (const std::string &method : all_schemes)
    for (const std::string push : {"0", "1e-3*sin(pi*x/2)^2*sin(pi*y/2)^2"})
    {
      Trial arcade(all_faces("wall") + span("2", "7", 4) +
                   Settings{method, "Equation/Name=mhd",
                            fmt::format("Initial condition/Expression=1; {}{}", push, field)});
      while (!arcade.is_finished() && arcade.clock().limited_cells == 0)
        arcade.step();
      EXPECT_TRUE(arcade.is_finished()) << push << method;
      EXPECT_NEAR(arcade.measurements()[0].min, 1, push == "0" ? 1e-3 : 0.01) << push << method;
      EXPECT_NEAR(arcade.measurements()[0].max, 1, push == "0" ? 1e-3 : 0.01) << push << method;
      EXPECT_EQ(arcade.largest(1) > 1e-4, push != "0") << push << method;
    }
}

TEST(Mhd, AFieldLoopMakesNoFieldAlongItsFlow)
{
  // After Gardiner and Stone (2008). B_z stays zero if u_z is constant along the field.
  const std::string loop = "; 1; if(x^2 + y^2 < 0.4, -2e-3*y/sqrt(x^2 + y^2 + 1e-30), 0); if(x^2 + "
                           "y^2 < 0.4, 2e-3*x/sqrt(x^2 + y^2 + 1e-30), 0); 0";
  std::vector<Settings> runs{{"Dimension=3", "Mesh/Cells=10, 10, 1"}};
  for (const std::string &method : all_schemes)
    runs.push_back({method, "Mesh/Cells=10"});
  for (const Settings &settings : runs)
  {
    Trial flow(settings + Settings{"Equation/Name=mhd",
                                   "Initial condition/Expression=1; 1; -1.5; 2" + loop,
                                   "Time stepping/End time=0.5"});
    EXPECT_LT(flow.finished().largest(7), 0.01 * 2e-3) << settings[0];
    EXPECT_GT(flow.largest(5), 0.8 * 2e-3) << settings[0];
    EXPECT_LT(flow.summary().conservation_drift, 1e-12) << settings[0];
  }
}

TEST(Mhd, ConductingWallsTieTheFieldThatCrossesThem)
{
  // A standing Alfven wave between two walls, which is small enough to be linear.
  const std::string wave = "1; 0; 1e-6*sin(pi*x)*cos(pi*t); 0; 1; 1; 1e-6*cos(pi*x)*sin(pi*t); 0";
  // Along the other walls, a flow slips.
  const std::string stream = "1; 0; 0.3; 0; 1; 0; 0.5; 0.2";
  for (const std::string &state : {wave, stream})
    for (const std::string &method : methods)
      EXPECT_LT(solve(all_faces("wall") + Settings{method, "Dimension=1", "Equation/Name=mhd",
                                                   "Time stepping/End time=0.8",
                                                   "Initial condition/Expression=" + state,
                                                   "Exact solution/Type=expression",
                                                   "Exact solution/Expression=" + state})
                    .measurements[2]
                    .error.l2,
                1e-5)
          << method;
}
} // namespace
} // namespace ridg::internal
