#include "support.h"

#include <ridg/solver.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>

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

TEST(Solver, GivesTheProgramsResultOnAUsersMesh)
{
  Cells cells;
  dealii::GridGenerator::subdivided_hyper_rectangle(cells, {6, 5}, {-1, -1}, {1, 1});
  cells.refine_global();
  dealii::DoFHandler<2> dofs(cells);
  dofs.distribute_dofs(dealii::FESystem<2>(dealii::FE_DGP<2>(2), 4));
  dealii::DoFRenumbering::component_wise(dofs);

  const auto pressure = [](const dealii::Point<2> &x) { return x.norm() < 0.4 ? 5.0 : 1.0; };
  const auto one = [](const dealii::Point<2> &) { return 1.0; };
  const auto zero = [](const dealii::Point<2> &) { return 0.0; };
  Solver<2> solver(dofs, euler(2), with_boundary(Boundary::wall));
  Solver<2>::Vector solution;
  solver.project(dealii::FunctionFromFunctionObjects<2>({one, zero, zero, pressure}), solution);
  while (solver.time() < 0.5)
    solver.step(solution, 0.5);

  Settings settings{"Equation/Name=euler", "Mesh/Cells=12, 10", "Discretization/Degree=2",
                    "Time stepping/End time=0.5",
                    "Initial condition/Expression=1; 0; 0; if(x^2 + y^2 < 0.16, 5, 1)"};
  for (const std::string face : {"Left", "Right", "Bottom", "Top"})
    settings.push_back("Boundary conditions/" + face + "=wall");
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  simulation.run();
  EXPECT_EQ(solver.n_steps(), simulation.clock().steps);
  EXPECT_NEAR(solution.l2_norm(), norm(simulation.state), 1e-7);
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
  EXPECT_TRUE(mentions(message([](Cells &cells) { grids::hyper_L(cells); }), "holes"));
  EXPECT_TRUE(mentions(message(refined), "locally refined"));
  EXPECT_TRUE(mentions(message(graded), "graded in y"));
  EXPECT_TRUE(mentions(message(square, dealii::FE_DGQ<2>(1)), "FE_DGQ<2>(1)"));
  EXPECT_TRUE(
      mentions(message(square, dealii::FE_DGP<2>(1), Boundary::periodic), "add_periodicity"));
}
} // namespace
} // namespace ridg::internal
