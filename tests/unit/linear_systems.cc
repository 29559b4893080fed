#include "reference.h"
#include "support.h"

#include <ridg/base/text.h>

namespace ridg::internal
{
namespace
{
using Numbers = ReferenceLaw::Values;

/// Acoustics with sound speed 2 and density 3, so impedance 6.
ReferenceLaw acoustics()
{
  const auto flux = [](const Numbers &q, const unsigned int k)
  {
    Numbers result(q.size());
    result[0] = 12 * q[1 + k];
    result[1 + k] = q[0] / 3;
    return result;
  };
  const auto riemann_flux = [=](const Numbers &low, const Numbers &high, const unsigned int k)
  {
    Numbers middle(low.size());
    middle[0] = (low[0] + high[0]) / 2 + 6 * (low[1 + k] - high[1 + k]) / 2;
    middle[1 + k] = (low[1 + k] + high[1 + k]) / 2 + (low[0] - high[0]) / 6 / 2;
    return flux(middle, k);
  };
  return {flux, riemann_flux, true};
}

TEST(LinearSystems, BothPathsEqualTheBlockSystem)
{
  Dice dice(9);
  for (const auto &[dim, degree] : {std::pair{1, 5}, {2, 1}, {2, 2}, {3, 1}})
    for (const bool is_matrix_free : {false, true})
    {
      std::string zeros = "0";
      for (int k = 0; k < dim; ++k)
        zeros += ";0";
      Simulation simulation(
          make_case(
              {fmt::format("Dimension={}", dim), fmt::format("Discretization/Degree={}", degree),
               "Equation/Name=acoustics", "Equation/Density=3", "Equation/Sound speed=2",
               dim == 3 ? "Mesh/Cells=2, 1, 2" : "Mesh/Cells=4", "Discretization/Region size=1",
               "Discretization/Predictor tolerance=1e-11", "Initial condition/Expression=" + zeros,
               "Equation/Source=" + (is_matrix_free ? zeros : "")}),
          MPI_COMM_SELF);
      dice.add_noise(simulation.state, 1);
      const State before = simulation.state;
      simulation.step();
      const State expected =
          reference_step(simulation.space, acoustics(), before, simulation.clock().step_size, true);
      EXPECT_LT(largest_difference(simulation.state, expected), is_matrix_free ? 1e-8 : 1e-10)
          << dim << "D, degree " << degree;
    }
}

TEST(LinearSystems, TilesBoundariesAndRungeKuttaEqualTheReference)
{
  // A wall on the left and at the top, inflow on the right, and outflow at the bottom. The stencil
  // takes a wall as the doubled box, which has a test of its own, and gets outflow in its place.
  ReferenceLaw law = acoustics();
  bool has_walls = true;
  law.beyond = [&](Numbers q, const unsigned int face)
  {
    if (face == 1 || face == 2 || !has_walls)
      std::fill(q.begin(), q.end(), face == 1 ? 0.25 : 0);
    else
      q[1 + face / 2] *= -1;
    return q;
  };

  Dice dice(13);
  for (const int dim : {1, 2})
    for (const bool has_boundary : {false, true})
      for (const std::string scheme :
           {"RIDG 1 P", "RIDG 2 P", "RIDG 3 Q", "LIDG 1 Q", "RKDG 1 P", "RKDG 1 Q"})
      {
        const Settings words = split(scheme, ' ');
        Settings settings{fmt::format("Dimension={}", dim),
                          dim == 1 ? "Discretization/Degree=4" : "Discretization/Degree=1",
                          dim == 1 ? "Mesh/Cells=7" : "Mesh/Cells=5, 3",
                          "Equation/Name=acoustics",
                          "Equation/Density=3",
                          "Equation/Sound speed=2",
                          "Discretization/Method=" + words[0],
                          "Discretization/Region size=" + words[1],
                          "Discretization/Basis=" + words[2],
                          "Discretization/Runge-Kutta order=4",
                          "Discretization/Predictor tolerance=1e-11",
                          dim == 1 ? "Initial condition/Expression=0; 0"
                                   : "Initial condition/Expression=0; 0; 0"};
        if (has_boundary)
          for (const std::string line :
               {"Left=wall", "Right=inflow", "Bottom=outflow", "Top=wall",
                dim == 1 ? "Right inflow=0.25; 0.25" : "Right inflow=0.25; 0.25; 0.25"})
            settings.push_back("Boundary conditions/" + line);
        has_walls = scheme != "RIDG 1 P";
        if (has_boundary && !has_walls)
          settings = settings + Settings{"Boundary conditions/Left=outflow",
                                         "Boundary conditions/Top=outflow"};
        Simulation simulation(make_case(settings), MPI_COMM_SELF);
        dice.add_noise(simulation.state, 1);
        const State before = simulation.state;
        simulation.step();
        const double step_size = simulation.clock().step_size;
        const State expected = words[0] == "RKDG"
                                   ? reference_runge_kutta(simulation.space, law, before, step_size)
                                   : reference_step(simulation.space, law, before, step_size,
                                                    words[0] == "RIDG", std::stoi(words[1]));
        EXPECT_LT(largest_difference(simulation.state, expected), 1e-8) << join(settings, " ");
      }
}

TEST(LinearSystems, MatricesInAnyUnitsGiveTheExactWaves)
{
  // Speeds 3 and -1, with eigenvectors (s, 1) and (-s, 1).
  const auto error = [](const std::string &scale)
  {
    const std::string waves =
        "s*(sin(pi*(x - 3*t)) - cos(pi*(x + t))); sin(pi*(x - 3*t)) + cos(pi*(x + t))";
    return l2_error({"Dimension=1", "Constants=s=" + scale, "Equation/Name=linear system",
                     "Equation/Variables=a, b", "Equation/Matrix x=1, 2*s; 2/s, 1",
                     "Initial condition/Expression=" + waves, "Exact solution/Type=expression",
                     "Exact solution/Expression=" + waves, "Time stepping/End time=0.6"});
  };
  EXPECT_LT(error("1"), 1e-5);
  EXPECT_NEAR(error("1e9") / error("1"), 1, 1e-5);
}

TEST(LinearSystems, OnlyHyperbolicOnesAreTaken)
{
  const auto message = [](const std::string &x, const std::string &y)
  {
    return refusal(
        [&]
        {
          make_case({"Equation/Name=linear system", "Equation/Variables=a, b",
                     "Equation/Matrix x=" + x, "Equation/Matrix y=" + y,
                     "Initial condition/Expression=0; 0"});
        });
  };
  EXPECT_EQ(message("1, 0; 0, 1", "0, 1e-6; 1e6, 0"), "");
  EXPECT_TRUE(
      mentions(message("0, 1; -1, 0", "0, 0; 0, 0"), "Matrix x: the system is not hyperbolic"));
  EXPECT_TRUE(
      mentions(message("1, 0; 0, 2", "1, 1e-3; 0, 1"), "Matrix y: the system is not hyperbolic"));
  EXPECT_TRUE(mentions(message("0, 1; 1, 0", "0, 4; 1, 0"), "not hyperbolic"));
  EXPECT_TRUE(mentions(message("0, 1; 1", "0, 4; 1, 0"), "2 rows"));
}
} // namespace
} // namespace ridg::internal
