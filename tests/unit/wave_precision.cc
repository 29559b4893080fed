// Single precision against double precision, and against exact solutions.

#include "support.h"

namespace ridg::internal
{
namespace
{
const Settings in_singles{"Discretization/Precision=single"};

State final_state(const Settings &settings)
{
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  simulation.run();
  return simulation.state;
}

TEST(SinglePrecision, AgreesWithDoubleOnEveryFeature)
{
  const std::string pulse = "Initial condition/Expression=exp(-20*(x^2 + y^2)); 0; 0";
  const Settings sound = at_rest("acoustics", 2) + Settings{"Mesh/Cells=21, 19", pulse};
  const Settings light = at_rest("maxwell", 2) + Settings{"Mesh/Cells=13", pulse};
  const Settings open = all_faces("absorbing") + Settings{"Boundary conditions/Absorbing cells=4"};
  const std::vector<Settings> cases{
      {"Dimension=1", "Mesh/Cells=37"},
      sound + all_faces("wall") + Settings{"Equation/Density=if(x < 1/3, 1, 3)"},
      sound + Settings{"Equation/Sound speed=1 + 0.3*sin(pi*x)*cos(2*pi*y)"},
      sound + Settings{"Equation/Density=1 + 0.3*sin(5*pi*x)"},
      sound + Settings{"Mesh/Solid=(x - 0.5)^2 + y^2 < 0.1"},
      sound + Settings{"Boundary conditions/Left=inflow", "Boundary conditions/Right=outflow",
                       "Boundary conditions/Inflow expression=t^2; t^2; 0",
                       "Equation/Source=0; t*x; 0"},
      sound + open +
          Settings{"Point sources/Locations=0.1, 0.2", "Point sources/Kind=volume",
                   "Point sources/Amplitude=sin(4*t)^4"},
      sound + open + Settings{"Boundary conditions/Incident wave=sin(x - t); sin(x - t); 0"},
      light + Settings{"Equation/Permittivity=2 + sin(9*x)", "Equation/Conductivity=1 + x"},
      at_rest("elasticity", 3) +
          Settings{"Mesh/Cells=5", "Discretization/Degree=2", "Equation/Density=2 + sin(pi*z)",
                   "Initial condition/Expression=sin(pi*(x + z)); 0; 0; 0; 0; 0; 0; 0; 0"},
      at_rest("maxwell", 3) +
          Settings{"Mesh/Cells=6", "Discretization/Degree=2",
                   "Initial condition/Expression=sin(pi*(y + z)); 0; 0; 0; 0; 0"}};
  for (const Settings &changes : cases)
    for (const std::string &method : methods)
    {
      const Settings settings = changes + Settings{method, "Time stepping/End time=0.4"};
      const State expected = final_state(settings);
      const double gap = distance(final_state(settings + in_singles), expected) / norm(expected);
      EXPECT_LT(gap, 2e-5) << join(settings, " ");
      EXPECT_GT(gap, 1e-10) << join(settings, " ");
    }
}

TEST(SinglePrecision, DoesNotDriftIn100000Steps)
{
  // A constant pressure and a vortex stay as they are. The noise leaves other fields at rest.
  for (const std::string &path : Settings{methods[0], methods[2]})
  {
    const Settings settings = at_rest("acoustics", 2) + in_singles +
                              Settings{path, "Mesh/Cells=4", "Time stepping/End time=1e6",
                                       "Initial condition/Expression=1; sin(pi*y); cos(pi*x)"};
    Simulation simulation(make_case(settings), MPI_COMM_SELF);
    const State start = simulation.state;
    for (int step = 0; step < 100000; ++step)
      simulation.step();
    EXPECT_LT(distance(simulation.state, start), 1e-4 * norm(start)) << path;
  }
}

TEST(SinglePrecision, SaysWhereItDoesNotApply)
{
  EXPECT_TRUE(mentions(refusal([] { make_case(in_singles + Settings{"Equation/Name=burgers"}); }),
                       "Discretization/Precision"));
  const auto warnings = [](const std::string &size)
  {
    Simulation simulation(
        make_case(at_rest("acoustics", 1) + in_singles +
                  Settings{"Initial condition/Expression=" + size + "*sin(pi*x); 0"}),
        MPI_COMM_SELF);
    simulation.run();
    return join(simulation.result_warnings(), " ");
  };
  EXPECT_EQ(warnings("1e-15"), "");
  EXPECT_TRUE(mentions(warnings("1e-40"), "too small for single precision"));
}
} // namespace
} // namespace ridg::internal
