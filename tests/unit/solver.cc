#include "support.h"

#include <ridg/solver.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>

#include <fstream>

namespace ridg::internal
{
namespace
{
using Cells = dealii::Triangulation<2>;

SolverOptions with_boundary(const Boundary kind)
{
  SolverOptions options;
  options.boundaries.fill(kind);
  return options;
}

TEST(Solver, TakesMaterialsPointSourcesLayersAndProbes)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 80, -2, 2);
  dealii::DoFHandler<1> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(4), 2));
  const std::string path = testing::TempDir() + "ridg-speed.csv";
  std::ofstream(path) << "x,speed\n-2,1\n2,1\n";
  const auto speed = ridg::read_data(path);

  SolverOptions options = with_boundary(Boundary::absorbing);
  options.point_sources = {{-0.52, 0, 0}};
  options.amplitude = {"2*ricker(t - 0.75, 2)", "0"};
  options.probes = {{0.48, 0, 0}};
  options.probe_interval = 0.01;
  Solver<1> solver(dofs,
                   acoustics(1, "if(x < 0, 1, 3)",
                             [&](const dealii::Point<1> &x, double) { return speed({x[0]}); }),
                   options);
  Solver<1>::Vector solution;
  solver.project(dealii::Functions::ZeroFunction<1>(2), solution);
  solver.advance(solution, 6);

  // Half of the amplitude goes each way, and 2 * 3 / (1 + 3) of that passes the interface.
  const std::vector<ProbeSample> samples = solver.take_samples();
  ASSERT_EQ(samples.size(), 600);
  for (const auto &[time, values] : samples)
  {
    const double square = std::pow(2 * M_PI * (time - 1.75), 2);
    EXPECT_NEAR(values[0], 1.5 * (1 - 2 * square) * std::exp(-square), 2e-3) << time;
  }
}

TEST(Solver, TakesLevelSetsAsFunctions)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 40, -2, 2);
  dealii::DoFHandler<1> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(4), 2));
  SolverOptions options = with_boundary(Boundary::outflow);
  options.solid_level_set = [](const dealii::Point<1> &x, double) { return 1.03 - x[0]; };
  options.solid_surface = Boundary::free_surface;
  options.probes = {{0.98, 0, 0}};
  options.probe_interval = 0.01;
  const Property density([](const dealii::Point<1> &x, double) { return x[0] - 0.04; }, 1, 3);
  Solver<1> solver(dofs, acoustics(1, density, 1), options);
  Solver<1>::Vector solution;
  solver.project(
      dealii::FunctionFromFunctionObjects<1>(
          std::vector<std::function<double(const dealii::Point<1> &)>>(
              2, [](const dealii::Point<1> &x) { return std::exp(-30 * std::pow(x[0] + 1, 2)); })),
      solution);
  solver.advance(solution, 1.8);
  solution *= 2;
  solver.advance(solution, 2.5);

  // 2 * 3 / (1 + 3) passes the interface, and the surface sends it back negated.
  for (const auto &[time, values] : solver.take_samples())
    EXPECT_NEAR(values[0],
                (time < 1.805 ? 1.5 : 3) * (std::exp(-30 * std::pow(time - 1.98, 2)) -
                                            std::exp(-30 * std::pow(time - 2.08, 2))),
                2e-3)
        << time;
}

TEST(Solver, TakesLossesAndGivesSpectra)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 96, -3, 3);
  dealii::DoFHandler<1> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(3), 2));
  SolverOptions options = with_boundary(Boundary::absorbing);
  options.point_sources = {{-1.5, 0, 0}};
  options.amplitude = {"ricker(t - 2, 0.8)", "0"};
  options.sections = {{{{0, 0, 0}, {0, 0, 0}}}, {{{1, 0, 0}, {1, 0, 0}}}};
  options.frequencies = {1};
  MaxwellOptions medium;
  medium.debye_poles.push_back({0.2, 0.1});
  const double in_medium = 2 * M_PI * std::sqrt(1.0 + 0.2 / std::complex(1.0, -0.2 * M_PI)).imag();
  for (const auto &[law, decay] :
       {std::pair{general_maxwell(1, medium), in_medium},
        {attenuated(acoustics(1), {0.5, 2}, 20.0), M_PI / 20},
        {attenuated(acoustics(1), {0.5, 2},
                    Quality::by_frequency([](const double f) { return 40 / std::sqrt(f); })),
         M_PI / 40}})
  {
    Solver<1> solver(dofs, law, options);
    Solver<1>::Vector solution;
    solver.project(dealii::Functions::ZeroFunction<1>(2), solution);
    solver.advance(solution, 12);
    const std::vector<double> powers = solver.spectra();
    EXPECT_NEAR(std::log(powers[0] / powers[1]) / 2 / decay, 1, 0.01);
  }
}

TEST(Solver, GivesAFlowTheWallOfALevelSet)
{
  Cells cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 12, -0.25, 1);
  dealii::DoFHandler<2> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<2>(dealii::FE_DGP<2>(2), 4));
  SolverOptions options = with_boundary(Boundary::inflow);
  options.inflow = {"1.4", "3", "0", "1"};
  options.solid_level_set = [](const dealii::Point<2> &x, double)
  { return x[1] - std::max(x[0], 0.0) * std::tan(M_PI / 12); };
  options.probes = {{0.7, 0.24, 0}};
  options.probe_interval = 1;
  Solver<2> solver(dofs, euler(2), options);
  Solver<2>::Vector solution;
  solver.project(dealii::Functions::ConstantFunction<2>(std::vector<double>{1.4, 3, 0, 1}),
                 solution);
  for (const double time : {0.5, 1.0})
    solver.advance(solution, time);
  // Behind an oblique shock at Mach 3 and 15 degrees.
  EXPECT_NEAR(solver.take_samples().at(0).values[0] / 1.4, 2.0324, 0.04);
}

TEST(Solver, TakesAMomentAndAnIncidentWaveAndKeepsTheirEnergy)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 80, -40, 40);
  dealii::DoFHandler<1> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(3), 2));
  SolverOptions options = with_boundary(Boundary::absorbing);
  options.point_sources = {{10, 0, 0}};
  options.source_kind = SourceKind::moment;
  options.amplitude_function = [](const dealii::Point<1> &, const double t)
  { return 8 * std::tanh(t / 4 - 4); };
  options.incident_wave = {"exp(-((x - t + 50)/4)^2)", "exp(-((x - t + 50)/4)^2)"};
  Solver<1> solver(dofs, acoustics(1, 1, 1), options);
  Solver<1>::Vector solution;
  solver.project(dealii::Functions::ZeroFunction<1>(2), solution);
  solver.advance(solution, 120);
  // Each half of the moment's pulse is sech^2, whose square has the integral 16/3. The incident
  // pulse never overlaps the half that runs its way.
  const double supplied = 2 * 16.0 / 3 + 4 * std::sqrt(M_PI / 2);
  EXPECT_NEAR(solver.energy(solution).supplied, supplied, 0.01);
  EXPECT_NEAR(solver.energy(solution).left, supplied, 0.01);
}

TEST(Solver, GivesTheProgramsResultOnAUsersMesh)
{
  Cells cells;
  dealii::GridGenerator::subdivided_hyper_rectangle(cells, {6, 5}, {-1, -1}, {1, 1});
  cells.refine_global();
  dealii::DoFHandler<2> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<2>(dealii::FE_DGP<2>(2), 4));
  dealii::DoFRenumbering::component_wise(dofs);

  const auto pressure = [](const dealii::Point<2> &x)
  { return std::abs(x[0]) < 0.5 && std::abs(x[1]) < 0.4 ? 5.0 : 1.0; };
  const auto one = [](const dealii::Point<2> &) { return 1.0; };
  const auto zero = [](const dealii::Point<2> &) { return 0.0; };
  Solver<2> solver(dofs, euler(2), with_boundary(Boundary::wall));
  Solver<2>::Vector solution;
  solver.project(dealii::FunctionFromFunctionObjects<2>({one, zero, zero, pressure}), solution);
  while (solver.time() < 0.5)
    solver.step(solution, 0.5);

  Settings settings{"Equation/Name=euler", "Mesh/Cells=12, 10", "Discretization/Degree=2",
                    "Time stepping/End time=0.5",
                    "Initial condition/Expression=1; 0; 0; if(abs(x) < 0.5 && abs(y) < 0.4, 5, 1)"};
  for (const std::string face : {"Left", "Right", "Bottom", "Top"})
    settings.push_back("Boundary conditions/" + face + "=wall");
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  simulation.run();
  EXPECT_EQ(solver.n_steps(), simulation.clock().steps);
  EXPECT_NEAR(solution.l2_norm(), norm(simulation.state), 1e-7);
}

/// A line of cells from 0 to 1, at degree 3.
struct Line
{
  explicit Line(const unsigned int n_components, const unsigned int n_cells = 16)
  {
    dealii::GridGenerator::subdivided_hyper_cube(cells, n_cells);
    dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(3), n_components));
  }

  /// How far the solution is from the projection of `exact`, after the solver has come to `end`.
  double error(const EquationPointer &equation, const SolverOptions &options,
               dealii::Function<1> &exact, const double end) const
  {
    Solver<1> solver(dofs, equation, options);
    Solver<1>::Vector solution;
    exact.set_time(options.start_time);
    solver.project(exact, solution);
    solver.advance(solution, end);
    Solver<1>::Vector expected;
    exact.set_time(end);
    solver.project(exact, expected);
    solution -= expected;
    return solution.l2_norm() / expected.l2_norm();
  }

  dealii::Triangulation<1> cells;
  dealii::DoFHandler<1> dofs{cells};
};

class Formula : public dealii::Function<1>
{
public:
  explicit Formula(const Settings &texts)
      : dealii::Function<1>(texts.size()), formulas(texts, {"x", "t"})
  {
  }

  double value(const dealii::Point<1> &x, const unsigned int component) const override
  {
    return formulas.at({x[0], get_time()})[component];
  }

private:
  Expressions formulas;
};

TEST(Solver, TakesEveryBuiltInEquationFromAnyStartTime)
{
  dealii::FullMatrix<double> swap(2, 2);
  swap(0, 1) = swap(1, 0) = 2;
  const std::string wave = "sin(x - 2*t)";
  const std::vector<std::pair<EquationPointer, Settings>> problems{
      {advection({"2"}), {wave}},
      {burgers(1), {"(x + 1)/t"}},
      {acoustics(1, 3, 2), {"6*" + wave, wave}},
      {maxwell(1, 1, 0.25), {wave, "2*" + wave}},
      {linear_system({"a", "b"}, {swap}), {wave, wave}},
      {shallow_water(1, 2), {"1/t", "x/t"}},
      {euler(1), {"2 + " + wave, "2", "1"}},
      {custom_equation({"q"}, {"2*q"}), {wave}}};
  for (const auto &[equation, texts] : problems)
  {
    Formula exact(texts);
    SolverOptions options = with_boundary(Boundary::inflow);
    options.inflow_function = exact;
    options.start_time = 3;
    EXPECT_LT(Line(texts.size()).error(equation, options, exact, 4), 1e-6) << texts[0];
  }
}

TEST(Solver, TakesCallables)
{
  using Point = dealii::Point<1>;
  Formula exact({"exp(-t)*sin(x - t^2)"});
  SolverOptions options = with_boundary(Boundary::inflow);
  options.inflow = {"1000"};
  options.face_inflow[0] = [](const Point &, const double t)
  { return -std::exp(-t) * std::sin(t * t); };
  options.source_function = [](const Point &, double, const Variables &q) { return -q[0]; };
  const auto velocity = [](const Point &, const double t) { return dealii::Tensor<1, 1>({2 * t}); };
  for (const Method method : {Method::RIDG, Method::LIDG, Method::RKDG})
  {
    options.method = method;
    EXPECT_LT(Line(1).error(advection(velocity), options, exact, 1), 1e-5);
  }

  options.source_function = [](const Point &, double) { return std::array{1.0, 2.0}; };
  EXPECT_TRUE(mentions(refusal([&] { Line(1).error(advection(velocity), options, exact, 1); }),
                       "give 1 value"));
}

TEST(Solver, ReportsABlowUp)
{
  Formula wave({"sin(20*x)"});
  SolverOptions options = with_boundary(Boundary::outflow);
  options.method = Method::RKDG;
  options.cfl = 0.5;
  EXPECT_THROW(Line(1).error(advection({"1"}), options, wave, 0.9), RunError);
}

TEST(Solver, TakesSolidsAsMissingOrMarkedCells)
{
  for (const bool is_marked : {false, true})
  {
    Cells cells;
    if (is_marked)
      dealii::GridGenerator::subdivided_hyper_cube(cells, 2, -1, 1);
    else
      dealii::GridGenerator::hyper_L(cells);
    for (const auto &cell : cells.active_cell_iterators())
    {
      cell->set_material_id(cell->center()[0] > 0 && cell->center()[1] > 0 ? 7 : 0);
      if (cell->center()[0] < 0 && cell->center()[1] > 0)
        cell->face(0)->set_boundary_id(3);
    }
    cells.refine_global(3);
    dealii::DoFHandler<2> dofs(cells);
    dofs.distribute_dofs(dealii::FESystem<2>(dealii::FE_DGP<2>(3), 3));

    // A standing wave, which a part of the left face holds to its exact state.
    SolverOptions options = with_boundary(Boundary::wall);
    options.solid_material_ids = {7};
    options.boundaries_by_id = {{3, Boundary::inflow}};
    options.inflow = {"cos(pi*x)*cos(pi*t) + if(y < 0, 1, 0)", "sin(pi*x)*sin(pi*t)", "0"};
    options.probes = {{0.7, 0, 0}, {-0.9, 0.4, 0}};
    options.probe_interval = 0.8;
    Solver<2> solver(dofs, acoustics(2), options);
    Solver<2>::Vector solution;
    solver.project(dealii::VectorFunctionFromScalarFunctionObject<2>(
                       [](const dealii::Point<2> &x) { return std::cos(M_PI * x[0]); }, 0, 3),
                   solution);
    solver.advance(solution, 0.8);
    const std::vector<double> values = solver.take_samples().at(0).values;
    EXPECT_NEAR(values[0], std::cos(0.7 * M_PI) * std::cos(0.8 * M_PI), 1e-3);
    EXPECT_NEAR(values[3], std::cos(0.9 * M_PI) * std::cos(0.8 * M_PI), 1e-3);

    options.probes = {{0.5, 0.5, 0}};
    EXPECT_TRUE(mentions(refusal([&] { Solver<2>(dofs, acoustics(2), options); }),
                         "probe 1 lies inside a solid"));
  }
}

TEST(Solver, HidesTheBedAndTheCleaningFromTheUsersVector)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 40, -1, 1);
  SolverOptions options = with_boundary(Boundary::wall);
  options.probes = {{0.11, 0, 0}};
  options.probe_interval = 0.5;
  const auto sample =
      [&](const EquationPointer &equation,
          const std::vector<std::function<double(const dealii::Point<1> &)>> &initial)
  {
    dealii::DoFHandler<1> dofs(cells);
    dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(3), initial.size()));
    Solver<1> solver(dofs, equation, options);
    Solver<1>::Vector solution;
    solver.project(dealii::FunctionFromFunctionObjects<1>(initial), solution);
    solver.advance(solution, 0.25);
    solver.advance(solution, 0.5);
    return solver.take_samples().at(0).values;
  };
  const auto zero = [](const dealii::Point<1> &) { return 0.0; };
  const auto one = [](const dealii::Point<1> &) { return 1.0; };

  // Thacker's plane surface in a parabola, at the frequency 1.
  const std::vector<double> water = sample(
      shallow_water(1, 0.5, "x^2"),
      {[](const dealii::Point<1> &x) { return std::max(0.0, 0.36 - std::pow(x[0] - 0.2, 2)); },
       zero});
  ASSERT_EQ(water.size(), 2);
  EXPECT_NEAR(water[1] / water[0], -0.2 * std::sin(0.5), 1e-3);

  const std::vector<double> plasma = sample(
      mhd(1), {one, zero, [](const dealii::Point<1> &x) { return 1e-6 * std::sin(M_PI * x[0]); },
               zero, one, one, zero, zero});
  ASSERT_EQ(plasma.size(), 8);
  EXPECT_NEAR(plasma[6], 1e-6 * std::cos(0.11 * M_PI), 1e-9);
}

TEST(Solver, TakesRiverFacesInfiltrationAndSections)
{
  dealii::Triangulation<1> cells;
  dealii::GridGenerator::subdivided_hyper_cube(cells, 6, 0, 300);
  dealii::DoFHandler<1> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<1>(dealii::FE_DGP<1>(2), 2));
  WaterOptions ground;
  ground.bed = "0.004*(300 - x)";
  ground.manning = 0.04;
  ground.infiltration = 1e-3;
  for (const Boundary lower_end : {Boundary::normal_depth, Boundary::level})
  {
    SolverOptions options = with_boundary(lower_end);
    options.boundaries[0] = Boundary::discharge;
    options.discharge[0] = [](const double t) { return std::min(t / 100, 2.0); };
    if (lower_end == Boundary::level)
      options.level[1] = [](const dealii::Point<1> &, double) { return 1.5; };
    options.sections = {{{{0, 0, 0}, {0, 0, 0}}}, {{{220, 0, 0}, {220, 0, 0}}}};
    options.probes = {{300, 0, 0}};
    options.probe_interval = 2000;
    Solver<1> solver(dofs, shallow_water(1, ground), options);
    Solver<1>::Vector solution;
    solver.project(dealii::Functions::ZeroFunction<1>(2), solution);
    solver.advance(solution, 2000);
    EXPECT_NEAR(solver.section_fluxes(solution)[0], 2, 1e-6);
    EXPECT_NEAR(solver.section_fluxes(solution)[2], 2 - 0.22, 2e-3);
    EXPECT_NEAR(solver.take_samples().at(0).values[0],
                lower_end == Boundary::level ? 1.5 : std::pow(0.04 * 1.7 / std::sqrt(0.004), 0.6),
                2e-3);
  }
}

TEST(Solver, RefusesWhatItCannotHandle)
{
  const auto message = [](const auto &make_mesh,
                          const dealii::FiniteElement<2> &element = dealii::FE_DGP<2>(1),
                          const Boundary kind = Boundary::outflow)
  {
    Cells cells;
    make_mesh(cells);
    dealii::DoFHandler<2> dofs(cells);
    dofs.distribute_dofs(element);
    return refusal([&] { Solver<2>(dofs, advection({"1", "y"}), with_boundary(kind)); });
  };
  namespace grids = dealii::GridGenerator;
  const auto square = [](Cells &cells) { grids::subdivided_hyper_cube(cells, 2); };
  const auto refined = [&](Cells &cells)
  {
    square(cells);
    cells.begin_active()->set_refine_flag();
    cells.execute_coarsening_and_refinement();
  };
  const auto graded = [](Cells &cells)
  {
    grids::subdivided_hyper_rectangle(cells, std::vector<std::vector<double>>{{1, 1}, {0.5, 1.5}},
                                      dealii::Point<2>(0, 0), dealii::Point<2>(2, 2));
  };

  EXPECT_EQ(message(square), "");
  EXPECT_TRUE(mentions(message([](Cells &cells) { grids::hyper_ball(cells); }), "curved"));
  EXPECT_TRUE(mentions(message([](Cells &cells) { grids::hyper_cube_slit(cells); }), "slit"));
  EXPECT_TRUE(mentions(message(refined), "locally refined"));
  EXPECT_TRUE(mentions(message(graded), "graded in y"));
  EXPECT_TRUE(mentions(message(square, dealii::FE_DGQ<2>(1)), "FE_DGQ<2>(1)"));
  EXPECT_TRUE(
      mentions(message(square, dealii::FE_DGP<2>(1), Boundary::periodic), "add_periodicity"));
}
} // namespace
} // namespace ridg::internal
