#include "reference_laws.h"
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
Summary manufactured_run(const unsigned int dim, const Settings &settings)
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
  return simulation.summary();
}

double pressure_error(const Summary &summary)
{
  return summary.measurements.back().error.l2;
}

TEST(SubSteps, EulerHasItsOrderWithWallsAndASource)
{
  for (unsigned int dim = 1; dim <= 3; ++dim)
    for (int degree = 1; degree <= (dim < 3 ? 4 : brief_or_full(2, 4)); ++degree)
    {
      const int cells = dim < 3 ? 8 : 4;
      const Settings scheme =
          sub_steps + Settings{fmt::format("Discretization/Degree={}", degree),
                               fmt::format("Discretization/Region size={}", cells / 2)};
      const Summary coarse =
          manufactured_run(dim, scheme + Settings{fmt::format("Mesh/Cells={}", cells)});
      // The error of a cut grows with the CFL number. In 3D the steps are so few that rounding
      // their number would give the fine mesh a larger one.
      const auto steps = dim < 3 ? 0 : 2 * coarse.clock.steps;
      const Summary fine = manufactured_run(
          dim, scheme + Settings{fmt::format("Mesh/Cells={}", 2 * cells),
                                 fmt::format("Time stepping/Number of steps={}", steps)});
      EXPECT_GT(std::log2(pressure_error(coarse) / pressure_error(fine)), degree + 0.7)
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
      EXPECT_LT(pressure_error(manufactured_run(dim, scheme + sub_steps)),
                1.2 * pressure_error(manufactured_run(dim, scheme + Settings{methods[2]})))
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

/// Takes one step from the initial state with noise on all modes. Unless `counts` gives each tile's
/// sub-steps, all must take equally many.
void expect_reference_sub_steps(const Settings &settings, const ReferenceLaw &law, Dice &dice,
                                std::vector<int> counts = {})
{
  SCOPED_TRACE(join(settings, " "));
  Simulation simulation(
      make_case(sub_steps +
                Settings{"Discretization/Limiter=none", "Time stepping/Number of steps=1"} +
                settings),
      MPI_COMM_SELF);
  dice.add_noise(simulation.state, 0.02 / simulation.space.modes.size());
  const State start = simulation.state;
  simulation.run();
  const Summary summary = simulation.summary();
  ASSERT_EQ(summary.predictor, "sub-steps");
  ASSERT_EQ(summary.clock.steps, 1);
  if (counts.empty())
  {
    ASSERT_EQ(summary.work.cell_iterations % summary.cells, 0);
    counts = {static_cast<int>(summary.work.cell_iterations / summary.cells)};
    EXPECT_GT(counts[0], 1);
  }

  const int degree = static_cast<int>(simulation.space.modes.degree);
  const auto reference = [&](const int tile_size, const std::vector<int> &sub_step_counts)
  {
    return reference_sub_steps(simulation.space, law, start, summary.clock.step_size, tile_size,
                               degree > 5 ? 5 : std::min(degree + 1, 4), sub_step_counts);
  };
  EXPECT_LT(largest_difference(simulation.state, reference(summary.region_size, counts)), 1e-13);
  const int most = *std::max_element(counts.begin(), counts.end());
  EXPECT_GT(largest_difference(simulation.state, reference(256, {most})), 1e-9)
      << "the cuts leave no trace";
}

TEST(SubSteps, TilesWithCutsEqualTheReference)
{
  struct Tiles
  {
    int dim;
    int degree;
    std::string cells;
    int size;
  };
  // Tiles differ in their extents, and one of them spans the second direction.
  const std::vector<Tiles> samples{{1, 1, "7", 3},      {1, 3, "14", 4},   {1, 6, "9", 5},
                                   {2, 1, "8, 5", 3},   {2, 2, "7, 3", 4}, {2, 3, "5, 6", 4},
                                   {3, 2, "4, 3, 3", 2}};
  Dice dice(23);
  for (const auto &[dim, degree, cells, size] : samples)
    for (const std::string &basis : dim == 1 ? Settings{"P"} : Settings{"P", "Q"})
      for (const bool is_periodic : {true, false})
      {
        // Cells are 1, 1.25 and 1.5 long.
        Settings corner = split(cells, ',');
        for (int k = 0; k < dim; ++k)
          corner[k] += fmt::format("*{}", 1 + k / 4.0);
        const Settings common{
            fmt::format("Dimension={}", dim),
            fmt::format("Discretization/Degree={}", degree),
            fmt::format("Discretization/Region size={}", size),
            "Discretization/Basis=" + basis,
            "Mesh/Cells=" + cells,
            "Mesh/Lower corner=0",
            "Mesh/Upper corner=" + join(corner, ","),
            fmt::format("Time stepping/End time={}", dim < 3 ? 1.0 / (degree + 1) : 0.2)};

        // A scalar has no walls.
        ReferenceLaw scalar = burgers_reference(is_periodic);
        scalar.beyond = [](const ReferenceLaw::Values &, unsigned int)
        { return ReferenceLaw::Values{-0.98}; };
        const Settings fed =
            all_faces("inflow") + Settings{"Boundary conditions/Inflow expression=-0.98",
                                           "Discretization/Numerical flux=Rusanov"};
        expect_reference_sub_steps(
            common + (is_periodic ? Settings() : fed) +
                Settings{"Equation/Name=burgers", "Initial condition/Expression=-1"},
            scalar, dice);

        const std::string gas = "1.4; " + join(Settings(dim, "0.05"), ";") + "; 1";
        expect_reference_sub_steps(common + (is_periodic ? Settings() : walls(dim)) +
                                       Settings{"Equation/Name=euler",
                                                "Discretization/Numerical flux=Rusanov",
                                                "Initial condition/Expression=" + gas},
                                   euler_reference(), dice);
      }
}

TEST(SubSteps, TilesWithTheirOwnCountsEqualTheReference)
{
  // Only the middle region sees the speed 1, and the others see 0.3. At a CFL number of 0.8, the
  // classical scheme's limit of 0.145 at degree 3 asks for 5.5 and 1.7 sub-steps.
  Dice dice(24);
  expect_reference_sub_steps({"Dimension=1", "Equation/Name=burgers", "Mesh/Cells=12",
                              "Mesh/Lower corner=-6", "Mesh/Upper corner=6",
                              "Discretization/Region size=4", "Time stepping/End time=0.8",
                              "Initial condition/Expression=if(abs(x) < 1, 1, 0.3)"},
                             burgers_reference(true), dice, {2, 6, 2});
}

TEST(SubSteps, NoiseDoesNotGrowInALongRun)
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
    for (int step = brief_or_full(2000, 10000); step > 0; --step)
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
