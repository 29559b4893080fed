// The symmetric stencil, mirrored walls, and the choice between stencils and sub-steps.

#include "support.h"

#include <ridg/integrators/linear/stencil_predictor.h>

namespace ridg::internal
{
namespace
{
constexpr double stencil_cfl = 0.6;

/// Waves enter a rim cell through its cut face as if its polynomial went on beyond it, for as many
/// cells as the CFL number. There the highest mode is P_p(1 + 2 CFL) times its size on the face,
/// and so is a rounding error in it. That is 320 at degree 5, and 71,000 at degree 9.
double rounding_beyond_a_cut(const int degree)
{
  double sum = 0;
  double term = std::numeric_limits<double>::epsilon();
  for (int k = 0; k <= degree; ++k)
  {
    sum += term;
    term *= stencil_cfl * (degree - k) * (degree + k + 1) / ((k + 1) * (k + 1));
  }
  return sum;
}

/// The records that one step's stencils predict, for one cell after the other.
State predicted(const Simulation &simulation, const bool uses_symmetry, double &multiplications)
{
  LinearSetup setup(simulation.space, simulation.description.problem,
                    simulation.description.scheme);
  if (!uses_symmetry)
    setup.symmetries.clear();
  const BlockTerms<Vec> terms(setup);
  InflowMoments inflow(setup);
  const StencilPlan plan(setup);
  const BlockOperator<Vec> blocks(setup, terms, inflow, {}, plan.kinds, plan.starts);
  StencilPredictor<Vec> predictor(blocks, plan, inflow, false);
  Records<Vec> records = blocks.make_records();
  State state = simulation.state;
  Traffic traffic;
  inflow.update(0, stencil_cfl / setup.rate);
  predictor.prepare(stencil_cfl / setup.rate, {});
  predictor.predict(state, records, traffic);
  State result;
  for (const int slot : blocks.grid.slots)
    for (unsigned int i = 0; i < setup.record.size(); ++i)
      result.push_back(as_doubles(blocks.at(records, slot / n_lanes).data + i)[slot % n_lanes]);
  for (const int kind : plan.kinds)
    multiplications += plan.stencils[kind].multiplications();
  return result;
}

TEST(Stencils, TheSymmetricOneEqualsTheDenseOne)
{
  const Settings fed{"Boundary conditions/Bottom=inflow", "Boundary conditions/Top=outflow",
                     "Boundary conditions/Inflow expression=sin(3*t + x); x*t; 1"};
  const Settings mine{"Equation/Variables=a, b, c", "Equation/Matrix x=0, 0, 0; 0, 0, -3; 0, -2, 0",
                      "Equation/Matrix y=0, 0, 3; 0, 0, 0; 2, 0, 0"};
  // With the least factor by which the symmetry must cut the operations.
  const std::vector<std::tuple<std::string, int, int, Settings, double>> cases{
      {"acoustics", 1, 9, {}, 2},
      {"acoustics", 2, 5, {"Equation/Density=3"}, 5},
      {"acoustics", 2, 2, {"Mesh/Upper corner=1, 2", "Discretization/Basis=Q"}, 3.9},
      {"acoustics", 2, 3, fed, 1.9},
      {"acoustics", 3, 3, {}, 14},
      {"maxwell", 3, 2, {}, 14},
      {"maxwell", 2, 4, {"Discretization/Numerical flux=Rusanov"}, 3.9},
      {"elasticity",
       2,
       3,
       {"Boundary conditions/Left=wall", "Boundary conditions/Right=free surface"},
       1.9},
      {"elasticity", 3, 2, {}, 14},
      {"elasticity", 3, 1, all_faces("wall") + Settings{"Boundary conditions/Front=free surface"},
       1},
      {"linear system", 2, 3, mine, 5}};
  Dice dice(17);
  for (const auto &[name, dim, degree, changes, saving] : cases)
  {
    Simulation simulation(make_case(at_rest(name, dim) +
                                    Settings{fmt::format("Discretization/Degree={}", degree),
                                             "Discretization/Predictor=implicit",
                                             dim == 3 ? "Mesh/Cells=4" : "Mesh/Cells=11"} +
                                    changes),
                          MPI_COMM_SELF);
    dice.add_noise(simulation.state, 1);
    std::array<double, 2> operations{};
    const State dense = predicted(simulation, false, operations[0]);
    EXPECT_LT(distance(predicted(simulation, true, operations[1]), dense),
              std::max(1e-12, rounding_beyond_a_cut(degree)) * norm(dense))
        << name << dim << degree;
    EXPECT_GE(operations[0] / operations[1], saving) << name << dim << degree;
  }
}

TEST(Stencils, AWallGivesTheSchemeOfTheDoubledBox)
{
  // Rough data with the parities of a wall at x = 0 and at x = 1, and of a free surface in y.
  const Settings common{"Equation/Name=acoustics", "Discretization/Predictor=implicit",
                        "Time stepping/End time=0.7",
                        "Initial condition/Expression=exp(cos(7*pi*x))*sin(5*pi*y); "
                        "sin(9*pi*x)*sin(pi*y); cos(4*pi*x)*cos(11*pi*y)"};
  Simulation whole(make_case(common + Settings{"Mesh/Cells=10"}), MPI_COMM_SELF);
  Simulation quarter(
      make_case(common + Settings{"Mesh/Cells=5", "Mesh/Lower corner=0",
                                  "Boundary conditions/Left=wall", "Boundary conditions/Right=wall",
                                  "Boundary conditions/Bottom=free surface",
                                  "Boundary conditions/Top=free surface"}),
      MPI_COMM_SELF);
  const State start = quarter.state;
  whole.run();
  quarter.run();
  State part;
  const std::size_t dofs = whole.space.dofs_per_cell();
  for (std::size_t row = 5; row < 10; ++row)
    part.insert(part.end(), whole.state.begin() + (10 * row + 5) * dofs,
                whole.state.begin() + 10 * (row + 1) * dofs);
  EXPECT_LT(largest_difference(quarter.state, part), 1e-12);
  EXPECT_GT(largest_difference(quarter.state, start), 0.1);
}

TEST(Stencils, AreSetUpOnlyWhereThatPays)
{
  const auto share = [](const std::string &name, const Settings &settings)
  {
    return Simulation(make_case(at_rest(name, 3) + all_faces("wall") + settings), MPI_COMM_SELF)
        .summary()
        .stencil_share;
  };
  EXPECT_EQ(share("maxwell", {"Discretization/Degree=5", "Mesh/Cells=3"}), 0);
  EXPECT_EQ(
      share("maxwell", {"Discretization/Degree=5", "Mesh/Cells=8", "Time stepping/End time=50"}),
      1);
  EXPECT_EQ(share("maxwell", {"Mesh/Cells=8", "Time stepping/End time=50",
                              "Discretization/Predictor=sub-steps"}),
            0);
  // A rigid wall is no mirror, and its corners are too few for stencils of their own.
  const double mixed = share("elasticity", {"Mesh/Cells=16", "Time stepping/End time=10"});
  EXPECT_GT(mixed, 0.66);
  EXPECT_LT(mixed, 1);
}

TEST(Stencils, FramesAndPulsesKeepTheRegularStep)
{
  const std::string wave = "if(abs(t - x - 0.52) < 0.3, 1, 0)";
  Simulation simulation(
      make_case({"Dimension=1", "Equation/Name=acoustics", "Mesh/Lower corner=0", "Mesh/Cells=100",
                 "Boundary conditions/Left=inflow", "Boundary conditions/Right=outflow",
                 fmt::format("Boundary conditions/Inflow expression={0}; {0}", wave),
                 "Initial condition/Expression=0; 0", "Output/Frames=7"}),
      MPI_COMM_SELF);
  std::map<double, int> counts;
  while (!simulation.is_finished())
  {
    simulation.step();
    ++counts[simulation.clock().step_size];
  }
  // 1 / 7 takes 18 steps at a CFL number of 0.82, and only those near the two jumps are divided.
  EXPECT_NEAR(counts.rbegin()->first, 1.0 / 126, 1e-15);
  EXPECT_GE(counts.rbegin()->second, 120);
  EXPECT_GT(counts.size(), 2);
  EXPECT_NEAR(simulation.measurements()[0].conserved_l1, 0.6, 0.01);
}
} // namespace
} // namespace ridg::internal
