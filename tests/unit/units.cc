#include "support.h"

#include <ridg/base/text.h>

namespace ridg::internal
{
namespace
{
/// A problem in terms of the units L, T and M, and of the coordinates X, Y and S without units.
struct Sample
{
  int dim;
  Settings settings;
  std::string solution;
};

const std::vector<Sample> samples{
    {2, {"Equation/Velocity=U; U/2"}, "M*sin(pi*(X - S))*cos(pi*(Y - S/2))"},
    {2, {"Equation/Velocity=-U*Y; U*X", "inflow"}, "M*sin(X*cos(S) + Y*sin(S))"},
    {1,
     {"Equation/Velocity=U*max(0, X)", "inflow", "Discretization/Limiter=subcell"},
     "if(X < 0, M, if(X < 0.43*exp(S), M*exp(-S), 0))"},
    {1,
     {"Equation/Velocity=U", "Equation/Source=-9*q/T + M/T*cos(20*S)*exp(-9*S)"},
     "M*(sin(pi*(X - S)) + sin(20*S)/20)*exp(-9*S)"},
    {2, {"Equation/Name=burgers", "inflow"}, "U*(X + Y/2)/(2 + 1.5*S)"},
    {1, {"Equation/Name=burgers", "inflow"}, "if(X < 0.11 + S/2, U, 0)"},
    {1,
     {"Equation/Name=custom", "Equation/Flux=U*q^3/M^2", "inflow"},
     "M*if(X < 0.75*S + 1e-3, 1, -sqrt(min(1, X/(3*S + 1e-9))))"},
    {1,
     {"Equation/Name=acoustics", "Equation/Density=R", "Equation/Sound speed=U", "wall"},
     "R*U^2*sin(pi*S)*cos(pi*X); -U*cos(pi*S)*sin(pi*X)"},
    {1,
     {"Equation/Name=maxwell", "Equation/Permittivity=1/(M*U)", "Equation/Permeability=M/U"},
     "M*cos(pi*S)*sin(pi*X); -sin(pi*S)*cos(pi*X)"},
    {1,
     {"Equation/Name=linear system", "Equation/Variables=a, b", "Equation/Matrix x=0, U*M; U/M, 0"},
     "M*cos(pi*S)*sin(pi*X); -sin(pi*S)*cos(pi*X)"},
    {1,
     {"Equation/Name=shallow water", "Equation/Gravity=U^2/L", "inflow"},
     "L*(2 - X/(S + 3))^2/9; U*(2 + 2*X/(S + 3))/3"},
    {2, {"Equation/Name=euler"}, "R*(1 + sin(pi*(X - S + Y))/5); U; 0; R*U^2"},
    {1,
     {"Equation/Name=euler", "inflow"},
     "R*if(X < 0.11 + 2*S, 56/15, 1.4); U*if(X < 0.11 + 2*S, 1.25, 0); R*U^2*if(X < 0.11 + 2*S, "
     "4.5, 1)"},
    {1,
     {"Equation/Name=euler", "Equation/Source=0; -U/T*density; -U/T*density*velocity_x", "wall"},
     "R*exp(-X); 0; R*U^2*exp(-X)"},
    {1,
     {"Equation/Name=custom", "Equation/Variables=r, m_x", "Equation/Flux=m_x; m_x*(m_x/r) + U^2*r",
      "inflow"},
     "R*exp(-X/(S + 2)); R*exp(-X/(S + 2))*U*(1 + X/(S + 2))"}};

Summary solve_in_units(const Sample &sample, const Settings &scheme,
                       const std::array<double, 3> &units, const double shift)
{
  const auto expand = [](const std::string &text)
  {
    std::string result;
    for (const char letter : text)
      result += letter == 'X'   ? "(x/L - D)"
                : letter == 'Y' ? "(y/L - D)"
                : letter == 'S' ? "(t/T)"
                                : std::string(1, letter);
    return result;
  };
  const std::string solution = expand(sample.solution);
  Settings settings{fmt::format("Dimension={}", sample.dim),
                    fmt::format("Constants=L={}, T={}, M={}, D={}, U=L/T, R=M/L^3", units[0],
                                units[1], units[2], shift),
                    "Mesh/Lower corner=(D - 1)*L",
                    "Mesh/Upper corner=(D + 1)*L",
                    sample.dim == 1 ? "Mesh/Cells=12" : "Mesh/Cells=6",
                    "Time stepping/End time=0.23*T",
                    "Initial condition/Expression=" + solution,
                    "Exact solution/Type=expression",
                    "Exact solution/Expression=" + solution,
                    "Boundary conditions/Inflow expression=" + solution};
  for (const std::string &line : sample.settings)
    if (const std::size_t value = line.find('='); value != std::string::npos)
      settings.push_back(line.substr(0, value) + expand(line.substr(value)));
    else
      for (const char *face : {"Left", "Right", "Bottom", "Top"})
        settings.push_back(fmt::format("Boundary conditions/{}={}", face, line));
  return solve(settings + scheme);
}

TEST(Units, AndTheOriginChangeNeitherStepsNorErrors)
{
  Dice dice(31);
  for (const Sample &sample : samples)
    for (const std::string &scheme : methods + Settings{"Discretization/Predictor=implicit"})
    {
      SCOPED_TRACE(join(sample.settings, " ") + " " + scheme);
      const Summary plain = solve_in_units(sample, {scheme}, {1, 1, 1}, 0);
      const double error = plain.measurements[0].error.l1;
      EXPECT_LT(error, 0.05);
      for (int trial = 0; trial < 6; ++trial)
      {
        std::array<double, 3> units{};
        for (double &unit : units)
          unit = std::pow(10, trial < 4 ? 50 * dice.integer(0, 1) - 25 : dice.real(-25, 25));
        SCOPED_TRACE(fmt::format("L = {}, T = {}, M = {}", units[0], units[1], units[2]));
        const Summary scaled = solve_in_units(sample, {scheme}, units, dice.real(-100, 100));
        EXPECT_EQ(scaled.clock.steps, plain.clock.steps);
        EXPECT_NEAR(scaled.measurements[0].error.l1, error, 0.01 * error + 1e-11);
      }
    }
}
} // namespace
} // namespace ridg::internal
