// A blast on a mesh that follows its shock, shown on a forest of p4est.

#include <ridg/adaptive_solver.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/data_out.h>

#include <iostream>

using namespace dealii;

namespace
{
using Solution = ridg::AdaptiveSolver<2>::Vector;

// The distance of the cell with the greatest mean density, which is a cell's first unknown.
double shock_radius(const DoFHandler<2> &dofs, const Solution &solution)
{
  double densest = 0;
  double radius = 0;
  std::vector<types::global_dof_index> indices(dofs.get_fe().n_dofs_per_cell());
  for (const auto &cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      cell->get_dof_indices(indices);
      radius = solution[indices[0]] > densest ? cell->center().norm() : radius;
      densest = std::max(densest, solution[indices[0]]);
    }
  const bool is_here = densest == Utilities::MPI::max(densest, MPI_COMM_WORLD);
  return Utilities::MPI::max(is_here ? radius : 0, MPI_COMM_WORLD);
}

void run()
{
  parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
  GridGenerator::hyper_cube(triangulation, 0, 1.2);
  triangulation.refine_global(4);
  DoFHandler<2> dofs(triangulation);
  dofs.distribute_dofs(FESystem<2>(FE_DGP<2>(2), 4));

  // The energy of the whole disc is 0.979264, which takes the shock to r = sqrt(t).
  FunctionParser<2> initial(4);
  initial.initialize("x, y", "1; 0; 0; if(x^2 + y^2 < 0.03^2, 138.538, 1e-6)", {});
  ridg::SolverOptions options;
  options.boundaries.fill(ridg::Boundary::wall);
  ridg::AdaptiveSolver<2> solver(dofs, ridg::euler(2), initial, {3}, options);

  Solution solution;
  for (unsigned int frame = 1; frame <= 3; ++frame)
  {
    solver.advance(0.03 * frame);
    solver.copy_solution(triangulation, dofs, solution);

    DataOut<2> data;
    data.attach_dof_handler(dofs);
    data.add_data_vector(solution, {"density", "momentum_x", "momentum_y", "energy"},
                         DataOut<2>::type_dof_data);
    data.build_patches(2);
    data.write_vtu_with_pvtu_record("./", "solution", frame, MPI_COMM_WORLD, 1);

    const double radius = shock_radius(dofs, solution);
    if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      std::cout << "t = " << solver.time() << ": " << triangulation.n_global_active_cells()
                << " cells, radius " << radius << '\n';
  }
}
} // namespace

int main(int argc, char **argv)
{
  try
  {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    run();
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
