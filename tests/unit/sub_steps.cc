#include "support.h"

#include <ridg/base/text.h>
#include <ridg/equations/fluids.h>

namespace ridg::internal
{
namespace
{
const Settings sub_steps{"Discretization/Predictor=sub-steps"};

Settings walls(const int dim)
{
  Settings result{"Left=wall", "Right=wall", "Bottom=wall", "Top=wall", "Back=wall", "Front=wall"};
  result.resize(2 * dim);
  for (std::string &line : result)
    line.insert(0, "Boundary conditions/");
  return result;
}

/// A gas that sloshes between walls, with the source that makes it an exact solution.
double manufactured_error(const unsigned int dim, const Settings &settings)
{
  std::string wave = "cos(t)";
  for (unsigned int k = 0; k < dim; ++k)
    wave += fmt::format("*cos(pi*{})", "xyz"[k]);
  Settings physical{"(1 + " + wave + "/5)"};
  for (unsigned int k = 0; k < dim; ++k)
    physical.push_back(fmt::format("(sin(pi*{})*cos(2*t)/4)", "xyz"[k]));
  physical.push_back("(1 - " + wave + "/7)");

  Settings conserved{physical[0]};
  std::string energy = "2.5*" + physical.back();
  for (unsigned int k = 1; k <= dim; ++k)
  {
    conserved.push_back(physical[0] + "*" + physical[k]);
    energy += "+" + conserved[k] + "*" + physical[k] + "/2";
  }
  conserved.push_back("(" + energy + ")");
  std::vector<Field> terms{
      Field(Expressions(conserved, position_names(dim)).derivatives({time_row}))};
  for (unsigned int k = 0; k < dim; ++k)
  {
    Settings flux = conserved;
    for (std::string &entry : flux)
      entry += "*" + physical[1 + k];
    flux[1 + k] += "+" + physical.back();
    flux.back() += "+" + physical.back() + "*" + physical[1 + k];
    terms.emplace_back(Expressions(flux, position_names(dim)).derivatives({k}));
  }

  Case description = make_case(
      walls(dim) +
      Settings{fmt::format("Dimension={}", dim), "Equation/Name=euler", "Mesh/Lower corner=0",
               "Initial condition/Expression=" + join(physical, ";"),
               "Exact solution/Type=expression", "Exact solution/Expression=" + join(physical, ";"),
               "Discretization/Limiter=none", "Time stepping/End time=0.2"} +
      settings);
  Problem::Faces faces;
  std::fill_n(faces.begin(), 2 * dim, FaceCondition{Boundary::wall});
  const Field source(dim + 2,
                     [=](const unsigned int count, const Rows &position, const Rows &, Vec *values)
                     {
                       std::vector<Vec> term((dim + 2) * count);
                       std::fill_n(values, term.size(), Vec(0.0));
                       for (const Field &field : terms)
                       {
                         field(count, position, term.data());
                         std::transform(term.begin(), term.end(), values, values, std::plus<>());
                       }
                     });
  description.problem = Problem(make_euler(dim, 1.4, NumericalFlux::upwind), faces, source);
  Simulation simulation(description, MPI_COMM_SELF);
  simulation.run();
  EXPECT_LT(simulation.summary().conservation_drift, 1e-13);
  return simulation.summary().measurements.back().error.l2;
}

TEST(SubSteps, EulerHasItsOrderWithWallsAndASource)
{
  for (unsigned int dim = 1; dim <= 3; ++dim)
    for (int degree = 1; degree <= 4; ++degree)
    {
      const int cells = dim < 3 ? 8 : 4;
      const auto error = [&](const int count)
      {
        return manufactured_error(
            dim, sub_steps + Settings{fmt::format("Discretization/Degree={}", degree),
                                      fmt::format("Mesh/Cells={}", count),
                                      fmt::format("Discretization/Region size={}", cells / 2)});
      };
      EXPECT_GT(std::log2(error(cells) / error(2 * cells)), degree + (dim < 3 ? 0.7 : 0.55))
          << dim << "D, degree " << degree;
    }
}

TEST(SubSteps, ErrorsAreThoseOfRungeKuttaUpToDegree7)
{
  for (const unsigned int dim : {1, 2})
    for (int degree = 1; degree <= 7; ++degree)
    {
      const Settings scheme{fmt::format("Discretization/Degree={}", degree), "Mesh/Cells=8",
                            "Discretization/Region size=4"};
      EXPECT_LT(manufactured_error(dim, scheme + sub_steps),
                1.2 * manufactured_error(dim, scheme + Settings{methods[2]}))
          << dim << "D, degree " << degree;
    }
}

TEST(SubSteps, ATileWithoutCutsEqualsRungeKutta)
{
  // The extents make the lanes' parts overlap, and the runs differ in length.
  Dice dice(21);
  for (const auto &[dim, cells] : {std::pair{1, "37"}, {2, "11, 5"}, {2, "1, 9"}, {3, "5, 3, 7"}})
    for (const bool has_walls : {false, true})
      for (const std::string degree : {"1", "2", "3"})
      {
        const Settings problem =
            (has_walls ? walls(dim) : Settings()) +
            Settings{fmt::format("Dimension={}", dim),
                     fmt::format("Mesh/Cells={}", cells),
                     "Equation/Name=euler",
                     "Discretization/Degree=" + degree,
                     "Initial condition/Expression=1; " + join(Settings(dim, "0.2"), ";") + "; 1",
                     "Discretization/Limiter=none",
                     "Discretization/Region size=64",
                     "Time stepping/End time=0.02"};
        Simulation tile(make_case(problem + Settings{"Time stepping/Number of steps=1"}),
                        MPI_COMM_SELF);
        dice.add_noise(tile.state, 1e-3);
        const State start = tile.state;
        tile.run();
        const auto count = tile.summary().work.cell_iterations / tile.summary().cells;
        Simulation rival(
            make_case(problem +
                      Settings{methods[2], fmt::format("Time stepping/Number of steps={}", count)}),
            MPI_COMM_SELF);
        rival.state = start;
        rival.run();
        EXPECT_GT(largest_difference(tile.state, start), 1e-5);
        EXPECT_LT(largest_difference(tile.state, rival.state), 1e-13) << join(problem, " ");
      }
}

TEST(SubSteps, NoiseDoesNotGrowInTenThousandSteps)
{
  Dice dice(22);
  for (const Settings &sample :
       {Settings{"Dimension=1", "Mesh/Cells=16", "Discretization/Degree=5",
                 "Initial condition/Expression=1; 0.3; 1"},
        Settings{"Mesh/Cells=8, 4", "Initial condition/Expression=1; 0.5; 0.2; 1"}})
  {
    Simulation simulation(
        make_case(sample + Settings{"Equation/Name=euler", "Discretization/Region size=4",
                                    "Time stepping/End time=1e4"}),
        MPI_COMM_SELF);
    const State constant = simulation.state;
    dice.add_noise(simulation.state, 1e-7);
    const double noise = distance(simulation.state, constant);
    while (simulation.clock().steps < 10000)
      simulation.step();
    EXPECT_LT(distance(simulation.state, constant), noise);
    EXPECT_GT(simulation.clock().largest_cfl, 0.8);
  }
}

TEST(SubSteps, SlowTilesTakeFewerAndStillConserve)
{
  const auto run = [](const std::string &density)
  {
    return solve({"Dimension=1", "Equation/Name=euler", "Mesh/Cells=256",
                  "Discretization/Region size=16",
                  "Initial condition/Expression=" + density + "; 0.1*sin(pi*x); 1",
                  "Time stepping/End time=0.05"});
  };
  const auto per_step = [](const Summary &summary)
  { return 1.0 * summary.work.cell_iterations / (summary.clock.steps * summary.cells); };
  const Summary hot_spot = run("100^-exp(-(8*x)^2)");
  EXPECT_LT(per_step(hot_spot), 0.4 * per_step(run("0.01")));
  EXPECT_LT(hot_spot.conservation_drift, 1e-14);
  EXPECT_EQ(hot_spot.work.exchanges, 2 * hot_spot.clock.steps);
}

TEST(SubSteps, AreChosenUnlessTheFileAsksForTheImplicitPredictor)
{
  const auto predictor = [](const Settings &settings)
  { return make_case(settings).parameters.get("Discretization/Predictor"); };
  const Settings gas{"Equation/Name=euler", "Initial condition/Expression=1; 0; 0; 1"};
  EXPECT_EQ(predictor(gas), "sub-steps");
  EXPECT_EQ(predictor(gas + Settings{"Discretization/Region size=1"}), "implicit");
  EXPECT_EQ(predictor(gas + Settings{"Discretization/Predictor tolerance=0.1"}), "implicit");
  EXPECT_EQ(predictor({}), "implicit");
  EXPECT_EQ(predictor(sub_steps), "sub-steps");
}
} // namespace
} // namespace ridg::internal
