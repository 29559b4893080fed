// The program and the Solver refuse and warn alike.

#include "support.h"

#include <ridg/solver.h>

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>

namespace ridg::internal
{
namespace
{
/// One run on 16 cells from -1 to 1, told in both ways.
struct Twins
{
  Settings settings;
  EquationPointer equation;
  std::function<void(SolverOptions &)> choose;
  std::string parameter; ///< what the program's message names
  std::string option;    ///< and the Solver's
  std::string finding;   ///< what both say
};

/// Its refusal, or else its warnings. All variables start as x^2.
std::string verdict_of_program(const Twins &twins)
{
  const Settings start{"Dimension=1", "Mesh/Cells=16",
                       "Initial condition/Expression=" +
                           join(Settings(twins.equation->n_named(), "x^2"), ";")};
  std::string warnings;
  const std::string error = refusal(
      [&]
      {
        const Simulation simulation(make_case(start + all_faces("outflow") + twins.settings),
                                    MPI_COMM_SELF);
        for (const std::string &warning :
             simulation.description.warnings + simulation.start_warnings())
          warnings += "warning: " + warning;
      });
  return error.empty() ? warnings : "error: " + error;
}

std::string verdict_of_solver(const Twins &twins)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 16, -1, 1);
  dealii::DoFHandler<1> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(3), twins.equation->n_named()));
  SolverOptions options;
  options.boundaries.fill(Boundary::outflow);
  twins.choose(options);
  testing::internal::CaptureStderr();
  const std::string error = refusal(
      [&]
      {
        Solver<1> solver(dofs, twins.equation, options);
        Solver<1>::Vector solution;
        const std::vector<std::function<double(const dealii::Point<1> &)>> squares(
            twins.equation->n_named(), [](const dealii::Point<1> &x) { return x.square(); });
        solver.project(dealii::FunctionFromFunctionObjects<1>(squares), solution);
      });
  const std::string warnings = testing::internal::GetCapturedStderr();
  return error.empty() ? warnings : "error: " + error;
}

void expect_alike(const std::string &kind, const std::vector<Twins> &cases)
{
  for (const Twins &twins : cases)
    for (const auto &[verdict, name] : {std::pair{verdict_of_program(twins), twins.parameter},
                                        {verdict_of_solver(twins), twins.option}})
      for (const std::string &part : {kind, name, twins.finding})
        EXPECT_TRUE(mentions(verdict, part));
}

const Settings sound_waves{"Equation/Name=acoustics"};
const Settings with_layers = sound_waves + all_faces("absorbing");

TEST(SetUp, BothRefuseAlike)
{
  using Options = SolverOptions;
  expect_alike(
      "error: ",
      {{{"Equation/Name=shallow water", "Equation/Manning=x"},
        shallow_water(1, 9.81, 0.0, "x"),
        [](Options &) {},
        "Equation/Manning",
        "Manning",
        "Give a finite value of 0 or more"},
       {{"Equation/Name=shallow water", "Equation/Bed=sqrt(x)"},
        shallow_water(1, 9.81, "sqrt(x)"),
        [](Options &) {},
        "Equation/Bed",
        "Bed",
        "it is not finite near"},
       {{"Equation/Bounds=0, 0.5"},
        advection({"1"}),
        [](Options &o) {
          o.bounds = {0, 0.5};
        },
        "Equation/Bounds",
        "SolverOptions::bounds",
        "Widen the bounds"},
       {{"Equation/Bounds=1, 0"},
        advection({"1"}),
        [](Options &o) {
          o.bounds = {1, 0};
        },
        "Equation/Bounds",
        "SolverOptions::bounds",
        "then a greater one"},
       {sound_waves + Settings{"Equation/Bounds=0, 1"}, acoustics(1),
        [](Options &o) {
          o.bounds = {0, 1};
        },
        "Equation/Bounds", "SolverOptions::bounds", "with one variable"},
       {{"Boundary conditions/Right=wall"},
        advection({"1"}),
        [](Options &o) { o.boundaries[1] = Boundary::wall; },
        "Boundary conditions/Right",
        "face 1",
        "the velocity crosses this wall"},
       {{"Boundary conditions/Left=absorbing"},
        advection({"1"}),
        [](Options &o) { o.boundaries[0] = Boundary::absorbing; },
        "Boundary conditions/Left",
        "face 0",
        "is for acoustics"},
       {{"Equation/Name=burgers", "Point sources/Locations=0", "Point sources/Amplitude=1"},
        burgers(1),
        [](Options &o)
        {
          o.point_sources = {{0, 0, 0}};
          o.amplitude = {"1"};
        },
        "Point sources/Locations",
        "SolverOptions::point_sources",
        "are for linear waves"},
       {{"Time stepping/End time=1e15"},
        advection({"1"}),
        [](Options &o) { o.end_time = 1e15; },
        "Time stepping/End time",
        "SolverOptions::end_time",
        "the limit is 1e12"},
       {{"Output/Probes=3"},
        advection({"1"}),
        [](Options &o)
        {
          o.probes = {{3, 0, 0}};
          o.probe_interval = 1;
        },
        "Output/Probes",
        "SolverOptions::probes",
        "probe 1 lies outside the box"},
       {with_layers + Settings{"Boundary conditions/Absorbing cells=8"}, acoustics(1),
        [](Options &o)
        {
          o.boundaries.fill(Boundary::absorbing);
          o.absorbing_cells = 8;
        },
        "Absorbing cells", "SolverOptions::absorbing_cells", "take 16 cells"},
       {with_layers + Settings{"Discretization/Region size=4"}, acoustics(1),
        [](Options &o)
        {
          o.boundaries.fill(Boundary::absorbing);
          o.region_size = 4;
        },
        "Discretization/Region size", "SolverOptions::region_size",
        "with absorbing faces, leave it automatic"}});
}

TEST(SetUp, BothWarnAlike)
{
  using Options = SolverOptions;
  expect_alike(
      "warning: ",
      {{{"Time stepping/CFL=2"},
        advection({"1"}),
        [](Options &o) { o.cfl = 2; },
        "Time stepping/CFL",
        "SolverOptions::cfl",
        "CFL 2 is above the stability limit"},
       {with_layers + Settings{"Output/Probes=0.9"}, acoustics(1),
        [](Options &o)
        {
          o.boundaries.fill(Boundary::absorbing);
          o.probes = {{0.9, 0, 0}};
          o.probe_interval = 1;
        },
        "Output/Probes", "SolverOptions::probes", "probe 1 lies in an absorbing layer"},
       {{"Boundary conditions/Absorbing cells=3"},
        advection({"1"}),
        [](Options &o) { o.absorbing_cells = 3; },
        "Absorbing cells",
        "SolverOptions::absorbing_cells",
        "no face is 'absorbing'"},
       {{"Equation/Bounds=0, 1", "Discretization/Limiter=none"},
        advection({"1"}),
        [](Options &o)
        {
          o.bounds = {0, 1};
          o.limiter = false;
        },
        "Equation/Bounds",
        "SolverOptions::bounds",
        "has no effect without the limiter"},
       {sound_waves + Settings{"Equation/Density=if(x < 0.06, 1, 9)", "Mesh/Cut cells=false"},
        acoustics(1, "if(x < 0.06, 1, 9)", 1.0), [](Options &o) { o.cut_cells = false; },
        "Mesh/Cells", "the mesh", "the material jumps inside 1 cell"},
       {{"Discretization/Region size=1", "Time stepping/CFL=0.91", "Time stepping/End time=1e6"},
        advection({"1"}),
        [](Options &o)
        {
          o.region_size = 1;
          o.cfl = 0.91;
          o.end_time = 1e6;
        },
        "Time stepping/End time",
        "SolverOptions::end_time",
        "weak instability may grow"}});
}

TEST(SetUp, BothTakeAWallThatTheFlowRunsAlong)
{
  const Twins twins{all_faces("wall") + Settings{"Equation/Velocity=1 - x^2"},
                    advection({"1 - x^2"}),
                    [](SolverOptions &options) { options.boundaries.fill(Boundary::wall); },
                    "",
                    "",
                    ""};
  EXPECT_EQ(verdict_of_program(twins), "");
  EXPECT_EQ(verdict_of_solver(twins), "");
}

TEST(SetUp, ASolverRefusesAWallOnceTheFlowCrossesIt)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 8);
  dealii::DoFHandler<1> dofs(cells);
  dofs.distribute_dofs(dealii::FE_DGP<1>(2));
  SolverOptions options;
  options.boundaries.fill(Boundary::wall);
  Solver<1> solver(dofs, advection({"max(0, t - 2)"}), options);
  Solver<1>::Vector solution;
  solver.project(dealii::Functions::ConstantFunction<1>(1), solution);
  solver.advance(solution, 1.5);
  EXPECT_TRUE(mentions(refusal([&] { solver.advance(solution, 3); }), "crosses this wall"));
  EXPECT_EQ(solver.time(), 1.5);
}
} // namespace
} // namespace ridg::internal
