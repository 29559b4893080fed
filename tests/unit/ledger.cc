// The fluxes that the ledger hands out, on every path.

#include "support.h"

namespace ridg::internal
{
namespace
{
void watch_all_faces(Simulation &simulation)
{
  for (unsigned int cell = 0; cell < simulation.space.mesh->n_owned(); ++cell)
    for (unsigned int face = 0; face < 2 * simulation.space.dim(); ++face)
      simulation.ledger().watch(cell, face);
}

/// The largest error in any mode of the first variable's flux, on all faces of a 2D mesh. `exact`
/// has that flux along x and along y. Its mean over the last step is taken by quadrature.
double flux_error(Simulation &simulation, const Settings &exact)
{
  const Expressions flux(exact, position_names(2));
  const Space &space = simulation.space;
  const Clock &clock = simulation.clock();
  const GaussRule rule(8);
  const Matrix projection = legendre_projection(space.modes.n, rule);
  double error = 0;
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    for (unsigned int face = 0; face < 4; ++face)
    {
      const unsigned int k = face / 2;
      const Index &position = space.mesh->position(cell);
      std::vector<double> point(n_position_rows);
      point[k] = space.box().coordinate(k, position[k] + face % 2);
      std::vector<double> difference = simulation.ledger().mean_flux(cell, face);
      for (std::size_t i = 0; i < rule.points.size(); ++i)
        for (std::size_t t = 0; t < rule.points.size(); ++t)
        {
          point[1 - k] = space.box().coordinate(1 - k, position[1 - k] + rule.points[i]);
          point[time_row] = clock.time - rule.points[t] * clock.step_size;
          for (unsigned int mode = 0; mode < space.modes.n; ++mode)
            difference[mode] -= projection(mode, i) * rule.weights[t] * flux.at(point)[k];
        }
      for (unsigned int mode = 0; mode < space.modes.n; ++mode)
        error = std::max(error, std::abs(difference[mode]));
    }
  return error;
}

/// Takes a step. Both sides of each face must have the same flux of the first variable, and the
/// means must have changed by those fluxes.
void expect_balanced_step(Simulation &simulation, const std::string &label)
{
  const Space &space = simulation.space;
  const State before = simulation.state;
  simulation.step();
  double imbalance = 0;
  double mismatch = 0;
  double largest_change = 0;
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
  {
    double change =
        simulation.state[cell * space.dofs_per_cell()] - before[cell * space.dofs_per_cell()];
    largest_change = std::max(largest_change, std::abs(change));
    for (unsigned int face = 0; face < 2 * space.dim(); ++face)
    {
      const std::vector<double> own = simulation.ledger().mean_flux(cell, face);
      change += (face % 2 == 0 ? -1 : 1) * own[0] * simulation.clock().step_size /
                space.box().cell_size(face / 2);
      const int neighbor = space.mesh->neighbor(cell, face);
      const std::vector<double> other =
          neighbor == Mesh::no_cell ? own : simulation.ledger().mean_flux(neighbor, opposite(face));
      for (std::size_t mode = 0; mode < own.size() / space.n_components; ++mode)
        mismatch = std::max(mismatch, std::abs(own[mode] - other[mode]));
    }
    imbalance = std::max(imbalance, std::abs(change));
  }
  EXPECT_GT(largest_change, 1e-4) << label;
  EXPECT_LT(imbalance, 1e-13) << label;
  EXPECT_LT(mismatch, 1e-12) << label;
}

TEST(Ledger, GivesTheExactFluxOfAWaveOnEveryPath)
{
  // Each law carries this wave with the velocity (0.6, 0.8).
  const std::string wave = "(2 + sin(pi*(3*x + 4*y - 5*t)/2))";
  const std::string initial = "Initial condition/Expression=" + wave;
  const Settings scalar{"Equation/Velocity=0.6; 0.8", initial};
  const Settings sound{"Equation/Name=acoustics", initial + "; 0.6*" + wave + "; 0.8*" + wave};
  const Settings gas{"Equation/Name=euler", initial + "; 0.6; 0.8; 1",
                     "Discretization/Limiter=none"};
  const std::string implicit = "Discretization/Predictor=implicit";
  const std::string tiles = "Discretization/Region size=4";
  const std::vector<std::pair<Path, Settings>> cases{
      {Path::stencils, scalar},
      {Path::mixed, sound},
      {Path::box_sub_steps, sound + Settings{"Discretization/Predictor=sub-steps"}},
      {Path::series, sound + Settings{methods[1]}},
      {Path::horner, sound + Settings{methods[2]}},
      {Path::sub_steps, gas + Settings{tiles}},
      {Path::sweeps, scalar + Settings{tiles, implicit}},
      {Path::region_iteration, gas + Settings{tiles, implicit}},
      {Path::cell_iteration, gas + Settings{methods[1]}},
      {Path::stages, gas + Settings{methods[2]}}};
  for (const auto &[path, settings] : cases)
  {
    const Case description =
        make_case(settings + Settings{"Mesh/Lower corner=0", "Mesh/Upper corner=4/3, 1",
                                      "Mesh/Cells=12, 10", "Discretization/Degree=4"});
    const std::string label = join(settings, ", ");
    EXPECT_EQ(description.scheme.path, path) << label;
    Simulation watched(description, MPI_COMM_SELF);
    Simulation plain(description, MPI_COMM_SELF);
    watch_all_faces(watched);
    for (unsigned int step = 0; step < 2; ++step)
    {
      expect_balanced_step(watched, label);
      plain.step();
    }
    EXPECT_EQ(watched.state, plain.state) << label;
    // The modes along a face fall from 0.14 to 1.3e-4 at degree 3, so that the bound sees those.
    EXPECT_LT(flux_error(watched, {"0.6*" + wave, "0.8*" + wave}), 5e-5) << label;
  }
}

TEST(Ledger, AppliesASmoothMaterialToTheFlux)
{
  // A shear flow stays as it is, and its flux of pressure is the modulus times the velocity.
  Simulation simulation(
      make_case({"Equation/Name=acoustics", "Equation/Sound speed=2 + sin(pi*x)*cos(pi*y)/4",
                 "Initial condition/Expression=0; sin(pi*y); 0", "Mesh/Cells=16",
                 "Discretization/Degree=4"}),
      MPI_COMM_SELF);
  watch_all_faces(simulation);
  simulation.step();
  EXPECT_LT(flux_error(simulation, {"(2 + sin(pi*x)*cos(pi*y)/4)^2*sin(pi*y)", "0"}), 1e-3);
}

TEST(Ledger, BalancesAtShocksShoresAndSolids)
{
  const std::vector<Settings> problems{
      {"Equation/Name=euler", "Mesh/Cells=20, 12", "Mesh/Solid=x > 0.6 && y > 0.3",
       "Mesh/Cut cells=false", "Initial condition/Expression=1; 0.1; 0; if(x^2 + y^2 < 0.1, 5, 1)"},
      {"Equation/Name=shallow water", "Mesh/Cells=14", "Equation/Bed=x^2 + y^2",
       "Initial condition/Expression=max(0, 0.6 + 0.2*x - x^2 - y^2); 0.1; 0"},
      {"Equation/Name=burgers", "Dimension=3", "Mesh/Cells=6", "Discretization/Basis=Q",
       "Discretization/Degree=2", "Initial condition/Expression=if(x + y/2 + z/3 < 0, 1, 0.2)"},
      {"Equation/Name=burgers", "Dimension=1",
       "Initial condition/Expression=if(x < 0.01, 1, 0.2)"}};
  for (const Settings &problem : problems)
    for (const std::string &method : methods)
    {
      Simulation simulation(make_case(problem + all_faces("outflow") +
                                      Settings{method, "Discretization/Region size=4"}),
                            MPI_COMM_SELF);
      watch_all_faces(simulation);
      for (unsigned int step = 0; step < 3; ++step)
        expect_balanced_step(simulation, join(problem, ", ") + ", " + method);
      EXPECT_GT(simulation.clock().limited_cells, 0);
    }
}
} // namespace
} // namespace ridg::internal
