// RIDG on your own Triangulation and DoFHandler, in your own time loop.

#include <ridg/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_common.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using Solution = ridg::Solver<2>::Vector;

// A hill that the flow (1, 1/2) carries across the periodic unit square.
class Hill : public Function<2>
{
public:
  double value(const Point<2> &x, unsigned int /*component*/) const override
  {
    const double t = get_time();
    const double phase = 2 * numbers::PI;
    return std::exp(
        2 * (std::cos(phase * (x[0] - t - 0.25)) + std::cos(phase * (x[1] - t / 2 - 0.25)) - 2));
  }
};

// The solver needs a box of equal cells, and learns from the triangulation which faces are
// periodic.
void make_mesh(Triangulation<2> &triangulation)
{
  const bool number_the_faces = true;
  GridGenerator::hyper_cube(triangulation, 0, 1, number_the_faces);
  std::vector<GridTools::PeriodicFacePair<Triangulation<2>::cell_iterator>> pairs;
  for (unsigned int k = 0; k < 2; ++k)
    GridTools::collect_periodic_faces(triangulation, 2 * k, 2 * k + 1, k, pairs);
  triangulation.add_periodicity(pairs);
  triangulation.refine_global(5);
}

// The solution is an ordinary deal.II vector, so output and error norms are what you know.
void write(const DoFHandler<2> &dofs, const Solution &solution, const unsigned int frame)
{
  DataOut<2> out;
  out.add_data_vector(dofs, solution, "q");
  out.build_patches(dofs.get_fe().degree);
  std::ofstream file("solution-" + std::to_string(frame) + ".vtu");
  out.write_vtu(file);
}

double l2_error(const DoFHandler<2> &dofs, const Solution &solution, const Function<2> &exact)
{
  Vector<double> by_cell;
  VectorTools::integrate_difference(dofs, solution, exact, by_cell,
                                    QGauss<2>(dofs.get_fe().degree + 2), VectorTools::L2_norm);
  return by_cell.l2_norm();
}

void run()
{
  Triangulation<2> triangulation;
  make_mesh(triangulation);
  DoFHandler<2> dofs(triangulation);
  dofs.distribute_dofs(FE_DGP<2>(4));

  // Degree and basis come from the element. A third argument, SolverOptions, can change the method,
  // the CFL number and the boundaries.
  ridg::Solver<2> solver(dofs, ridg::advection({"1", "0.5"}));
  Hill hill;
  Solution solution;
  solver.project(hill, solution);
  write(dofs, solution, 0);

  for (unsigned int frame = 1; frame <= 4; ++frame)
  {
    // Between steps you may read the solution, or change it.
    const double target = 0.125 * frame;
    while (solver.time() < target)
      solver.step(solution, target);

    hill.set_time(target);
    write(dofs, solution, frame);
    std::cout << "t = " << target << ", " << solver.n_steps() << " steps, L2 error "
              << l2_error(dofs, solution, hill) << '\n';
  }
}

int main(int argc, char **argv)
{
  try
  {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
    run();
  }
  catch (const std::exception &error)
  {
    // A curved, graded or locally refined mesh ends here, with the reason.
    std::cerr << error.what() << '\n';
    return 1;
  }
}
