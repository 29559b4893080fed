// Elastic waves against exact solutions, and the energy of all three wave equations.

#include "energy.h"

namespace ridg::internal
{
namespace
{
/// With density 3, P speed 2 and S speed 1: mu = 3 and lambda = 6.
const Settings solid{"Equation/Name=elasticity", "Equation/Density=3", "Equation/P speed=2",
                     "Equation/S speed=1", "Exact solution/Type=expression"};

/// A wave along the diagonal, with the velocity `direction` times a sine.
Settings plane_wave(const unsigned int dim, const Coordinates &direction, const double speed)
{
  const std::string sine = fmt::format("*sin(pi*({} - {}*t))", std::string("x+y+z", 2 * dim - 1),
                                       speed * std::sqrt(dim));
  const double slowness = -1 / (speed * std::sqrt(dim));
  const double divergence = direction[0] + direction[1] + direction[2];
  Settings fields;
  for (unsigned int i = 0; i < dim; ++i)
    fields.push_back(fmt::format("{}{}", direction[i], sine));
  for (const auto &[i, j] : {std::pair{0U, 0U}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}})
    if (j < dim)
      fields.push_back(fmt::format(
          "{}{}", slowness * ((i == j ? 6 * divergence : 0) + 3 * (direction[i] + direction[j])),
          sine));
  return solid + Settings{fmt::format("Dimension={}", dim),
                          "Initial condition/Expression=" + join(fields, ";"),
                          "Exact solution/Expression=" + join(fields, ";"),
                          "Time stepping/End time=0.4"};
}

TEST(Elasticity, PlaneWavesConvergeAtFullOrder)
{
  const std::vector<std::tuple<unsigned int, Coordinates, double>> waves{{1, {1, 0, 0}, 2},
                                                                         {2, {1, 1, 0}, 2},
                                                                         {2, {1, -1, 0}, 1},
                                                                         {3, {1, 1, 1}, 2},
                                                                         {3, {2, 1, -3}, 1}};
  for (const auto &[dim, direction, speed] : waves)
    for (const std::string &method : methods)
      for (const int degree : {2, 3})
        EXPECT_GT(observed_order(plane_wave(dim, direction, speed) +
                                     Settings{method, "Discretization/Predictor=implicit",
                                              fmt::format("Discretization/Degree={}", degree)},
                                 dim == 3 ? 7 : 12),
                  degree + 0.65)
            << dim << "D, speed " << speed << ", degree " << degree << ", " << method;
}

TEST(Elasticity, ARayleighWaveConvergesAtFullOrder)
{
  // From the potentials phi = exp(a y) cos(s) and psi = b exp(d y) sin(s) of the velocity, with
  // s = pi (x - c t). The speed c is the root of (2 - c^2)^2 = 4 sqrt(1 - c^2 / 4) sqrt(1 - c^2).
  const std::string constants = "Constants=c = 0.9325259059311548, k = pi, a = k*sqrt(1 - c^2/4), "
                                "d = k*sqrt(1 - c^2), b = 2*k*a/(k^2 + d^2)";
  const std::string fields =
      fmt::format("(b*d*{1} - k*{0})*{2}; (a*{0} - b*k*{1})*{3};"
                  "((6*a^2 - 12*k^2)*{0} + 6*b*d*k*{1})*{2}/(-k*c);"
                  "((12*a^2 - 6*k^2)*{0} - 6*b*d*k*{1})*{2}/(-k*c);"
                  "3*(b*(d^2 + k^2)*{1} - 2*a*k*{0})*{3}/(k*c)",
                  "exp(a*y)", "exp(d*y)", "sin(k*(x - c*t))", "cos(k*(x - c*t))");
  const Settings settings = solid + Settings{constants,
                                             "Mesh/Lower corner=-1, -2",
                                             "Mesh/Upper corner=1, 0",
                                             "Boundary conditions/Top=free surface",
                                             "Boundary conditions/Bottom=inflow",
                                             "Boundary conditions/Inflow expression=" + fields,
                                             "Initial condition/Expression=" + fields,
                                             "Exact solution/Expression=" + fields};
  for (const std::string &method : methods)
    for (const int degree : {2, 3, 4})
      EXPECT_GT(
          observed_order(
              settings + Settings{method, fmt::format("Discretization/Degree={}", degree)}, 12),
          degree + 0.7)
          << degree << method;
}

TEST(Elasticity, ARigidWallHoldsShearToo)
{
  const std::string fields = "sin(pi*x)*cos(2*pi*t); sin(pi*x)*cos(pi*t); 6*cos(pi*x)*sin(2*pi*t); "
                             "3*cos(pi*x)*sin(2*pi*t); 3*cos(pi*x)*sin(pi*t)";
  const Summary summary =
      solve(solid + Settings{"Boundary conditions/Left=wall", "Boundary conditions/Right=wall",
                             "Initial condition/Expression=" + fields,
                             "Exact solution/Expression=" + fields, "Time stepping/End time=0.7"});
  for (const Measurement &figures : summary.measurements)
    EXPECT_LT(figures.error.l2, 1e-5);
  EXPECT_LT(summary.conservation_drift, 1e-13);
}

TEST(Elasticity, BadMaterialsAndFacesAreRefused)
{
  EXPECT_TRUE(mentions(
      refusal([] { make_case(at_rest("elasticity", 2) + Settings{"Equation/S speed=0.9"}); }),
      "S speed"));
  EXPECT_TRUE(
      mentions(refusal([] { make_case(at_rest("maxwell", 2) + all_faces("free surface")); }),
               "Left: a free surface is for"));
  EXPECT_EQ(refusal([] { make_case(at_rest("elasticity", 3) + Settings{"Equation/S speed=0"}); }),
            "");
}

TEST(Waves, EnergyDoesNotGrowInALongRun)
{
  const std::vector<std::tuple<std::string, int, int, std::string>> cases{
      {"acoustics", 2, 3, "wall"},         {"acoustics", 2, 5, "free surface"},
      {"acoustics", 3, 3, "wall"},         {"maxwell", 3, 3, "wall"},
      {"elasticity", 2, 3, "wall"},        {"elasticity", 2, 4, "free surface"},
      {"elasticity", 3, 2, "free surface"}};
  Dice dice(5);
  for (const auto &[name, dim, degree, faces] : cases)
  {
    Simulation simulation(
        make_case(at_rest(name, dim) + all_faces(faces) +
                  Settings{fmt::format("Discretization/Degree={}", degree),
                           dim == 3 ? "Mesh/Cells=4" : "Mesh/Cells=12",
                           "Discretization/Predictor=implicit", "Time stepping/End time=1e4"}),
        MPI_COMM_SELF);
    dice.add_noise(simulation.state, 1);
    const std::vector<double> energies = energies_over(simulation, brief_or_full(2, 10), 1000);
    EXPECT_TRUE(never_grows(energies)) << name << dim << degree;
    EXPECT_LT(energies.back(), 0.9 * energies.front());
  }
}
} // namespace
} // namespace ridg::internal
