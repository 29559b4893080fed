#include "flows.h"
#include "sweep.h"

#include <cstdlib>

namespace ridg::internal
{
namespace
{

/// A coarse box at any place and in any units. [x] and [y] run from 0 to 1 across it.
struct RandomBox
{
  RandomBox(Dice &dice, const int fewest_cells, const int least_degree)
      : dim(dice.integer(1, 2)), length(std::pow(10.0, dice.integer(-2, 5)))
  {
    const double origin = length * (dice.integer(0, 2) == 0 ? dice.real(-1000, 1000) : 0);
    for (int &count : cells)
      count = fewest_cells + dice.integer(0, dim == 1 ? 8 : 3);
    settings = {
        fmt::format("Dimension={}", dim),
        one_of(dice, methods + Settings{methods[0]}),
        fmt::format("Discretization/Degree={}", dice.integer(least_degree, dim == 1 ? 5 : 3)),
        fmt::format("Mesh/Lower corner={}", origin),
        fmt::format("Mesh/Upper corner={}", origin + length),
        fmt::format("Mesh/Cells={}", fmt::join(cells.begin(), cells.begin() + dim, ","))};
    names["x"] = fmt::format("(x - {})/{}", origin, length);
    names["y"] = dim == 1 ? "0.5" : fmt::format("(y - {})/{}", origin, length);
  }

  int dim;
  double length;
  std::array<int, 2> cells{};
  Settings settings;
  std::map<std::string, std::string> names;
};

/// In depths of the lake, whose level is 0.
std::string random_bed(Dice &dice)
{
  const std::array<double, 5> r{dice.real(-1, 1), dice.real(-1, 1), dice.real(0.1, 0.9),
                                dice.real(0.1, 0.9), dice.real(0, 6)};
  const std::string shape = one_of(
      dice,
      {fmt::format("{}*([x] - 0.5) + {}*([y] - 0.5)", r[0], r[1]),
       fmt::format("0.5*sin({}*[x] + {})*cos({}*[y])", 9 * r[0], r[4], 9 * r[1]),
       fmt::format("if([x] < {}, {}, 0) + if([y] + [x]/3 > {}, {}, 0)", r[2], 0.6 * r[0], r[3],
                   0.3 * r[1]),
       fmt::format("0.3*sin({}*[x]^2 + 7*[y]) + 0.15*sin({}*[x]*(1 + [y]))", 40 * r[0], 300 * r[1]),
       fmt::format("if(abs([x] - {}) < 0.15, 1, -0.4)", r[2])});
  // A mean depth below 1/2 leaves parts dry.
  return fmt::format("{} - {}", shape, dice.real(0.1, 1));
}

/// It is zero in the cells at the faces, so that the water beyond them is at rest.
std::string random_ripple(Dice &dice, const RandomBox &box)
{
  std::string ripple = fmt::format("{}*cos({}*[x] + {}*[y])", std::pow(10, dice.real(-3, -2)),
                                   dice.real(0, 15), dice.real(0, 15));
  for (int k = 0; k < box.dim; ++k)
    ripple += fmt::format("*max(0, 1 - (([{}] - 0.5)/{})^2)^2", "xy"[k], 0.5 - 1.0 / box.cells[k]);
  return ripple;
}

void check_lake(Dice &dice)
{
  const RandomBox box(dice, 3, 1);
  const double depth = box.length * std::pow(10, dice.real(-3, -1));
  const double gravity = dice.integer(0, 1) == 0 ? 9.81 : std::pow(10, dice.real(-2, 4));
  const double level = depth * (dice.integer(0, 1) == 0 ? 0 : dice.real(-1000, 1000));
  const double speed = std::sqrt(gravity * depth);
  const std::string bed = expanded(random_bed(dice), box.names);
  Settings lake = water(box.dim, fmt::format("{} + {}*({})", level, depth, bed), "") +
                  box.settings +
                  Settings{fmt::format("Equation/Gravity={}", gravity),
                           fmt::format("Time stepping/End time={}", 10 * box.length / speed)};
  if (dice.integer(0, 1) == 0)
    lake.push_back(
        fmt::format("Equation/Manning={}", 0.1 * std::pow(depth, 1.0 / 6) / std::sqrt(gravity)));
  for (int face = 0; face < 2 * box.dim; ++face)
  {
    const std::string kind =
        one_of(dice, {"wall", "wall", "outflow", "outflow", "outlet", "level", "discharge"});
    lake.push_back(face_key(face, "=" + kind));
    if (kind == "level" || kind == "discharge")
      lake.push_back(face_key(face, fmt::format(" {}={}", kind, kind == "level" ? level : 0)));
  }
  const auto under = [&](const std::string &surface)
  {
    return lake + Settings{fmt::format("Initial condition/Expression={}*max(0, {} - ({})); 0{}",
                                       depth, surface, bed, box.dim == 2 ? "; 0" : "")};
  };
  const Settings rippled = under(expanded(random_ripple(dice, box), box.names));
  SCOPED_TRACE(join(rippled, " | "));

  // With heights from the lake's level, the energy is least at rest, whatever the volume.
  const auto energy = [&](const Trial &flow, Diagnostics &diagnostics)
  { return diagnostics.history(flow.solution()).front() - gravity * level * flow.total(); };
  const double volume = depth * std::pow(box.length, box.dim);
  Trial still(under("0"));
  const double at_rest = energy(still, *still.diagnostics());
  const double water_at_rest = still.total();
  for (int step = 0; step < 40 && !still.is_finished(); ++step)
    still.step();
  EXPECT_NEAR(still.total(), water_at_rest, 1e-10 * volume);
  for (int k = 1; k <= box.dim; ++k)
    EXPECT_LT(still.largest(k), 1e-8 * speed);

  Trial flow(rippled);
  const std::shared_ptr<Diagnostics> diagnostics = flow.diagnostics();
  const double first = energy(flow, *diagnostics) - at_rest;
  double greatest = 0;
  while (!flow.is_finished())
  {
    ASSERT_NO_THROW(flow.step());
    if (flow.clock().steps % 8 == 0)
      greatest = std::max(greatest, energy(flow, *diagnostics) - at_rest);
  }
  // The energy is that of the subcells' means. They hide up to (k dx)^2 / 12 of a wave's, or 5 % at
  // 8 per wavelength.
  EXPECT_LT(greatest, 1.05 * first + 1e-11 * gravity * depth * volume) << greatest / first;
  EXPECT_LT(flow.summary().conservation_drift, 1e-12);
  if (first > 1e-9 * gravity * depth * volume)
  {
    EXPECT_GT(flow.largest(1), 0);
  }
}

TEST(Sweeps, LakesRestAndRipplesFade)
{
  for_each_draw(40, check_lake);
}

struct Equilibrium
{
  std::string
      state; ///< the density, three velocities, the pressure and three components of the field
  bool is_magnetic;
  int least_dim;
  std::string gravity = "0"; ///< against x
  bool fits_walls = true;
};

Equilibrium random_equilibrium(Dice &dice, const int dim)
{
  const double k = dice.real(1, 3.2);
  const double cold = std::pow(10, dice.real(-2, 0));
  const std::map<std::string, std::string> names{
      {"bell", fmt::format("exp(-{}*(([x] - 0.5)^2 + ([y] - 0.5)^2))", k * k)},
      {"k", fmt::format("{}", k)},
      {"p", fmt::format("{}", cold)}};
  const std::vector<Equilibrium> all{
      {"exp(-[k]*[x]); 0; 0; 0; exp(-[k]*[x]); 0; 0; 0", false, 1, "[k]"},
      {"(1 - [k]*[x]/4)^3; 0; 0; 0; (1 - [k]*[x]/4)^4; 0; 0; 0", false, 1, "[k]"},
      {"1 + [bell]; 0; 0; 0; 1; 0; 0; 0", false, 1},
      {"1; -0.5*[k]*([y] - 0.5)*[bell]; 0.5*[k]*([x] - 0.5)*[bell]; 0; 1 - [bell]^2/16; 0; 0; 0",
       false, 2, "0", false},
      {"1; 0; 0; 0; [p]; 0; sin([k]*[x]); cos([k]*[x])", true, 1},
      {"1 + 1/cosh([k]*([x] - 0.5))^2; 0; 0; 0; [p] + 0.5/cosh([k]*([x] - 0.5))^2; 0; "
       "tanh([k]*([x] - 0.5)); 0",
       true, 1},
      {"exp(-[k]*[x]); 0; 0; 0; exp(-[k]*[x])/2; 0; 0; exp(-[k]*[x]/2)", true, 1, "[k]"},
      {"1; 0; 0; 0; [p] + [bell]/4; 0; 0; sqrt(1 - [bell]/2)", true, 1},
      {"1; 0; 0; 0; [p]; cos([k]*[x])*exp(-[k]*[y]); -sin([k]*[x])*exp(-[k]*[y]); 0", true, 2},
      {"1; 0; 0; 0; [p]; [y] - 0.3; [x] - 0.6; 0.2", true, 2}};
  Equilibrium chosen = all[dice.integer(0, static_cast<int>(all.size()) - 1)];
  chosen.state = expanded(chosen.state, names);
  chosen.gravity = expanded(chosen.gravity, names);
  return chosen.least_dim > dim ? random_equilibrium(dice, dim) : chosen;
}

void check_equilibrium(Dice &dice)
{
  const RandomBox box(dice, 4, 2);
  const Equilibrium gas = random_equilibrium(dice, box.dim);
  const double density = std::pow(10, dice.real(-6, 3));
  const double speed = std::pow(10, dice.real(-1, 5));
  const std::array<double, 8> units{density,
                                    speed,
                                    speed,
                                    speed,
                                    density * speed * speed,
                                    std::sqrt(density) * speed,
                                    std::sqrt(density) * speed,
                                    std::sqrt(density) * speed};
  const Settings parts = split(expanded(gas.state, box.names), ';');
  Settings state;
  Settings source;
  const std::string pull = fmt::format("-{}*{}*density", gas.gravity, speed * speed / box.length);
  for (int c = 0; c < 8; ++c)
    if (gas.is_magnetic || c <= box.dim || c == 4)
    {
      state.push_back(fmt::format("{}*({})", units[c], parts[c]));
      source.push_back(c == 1 ? pull : (c == 4 ? pull + "*velocity_x" : "0"));
    }
  Settings settings =
      box.settings + Settings{gas.is_magnetic ? "Equation/Name=mhd" : "Equation/Name=euler",
                              "Equation/Gamma=5/3",
                              "Initial condition/Expression=" + join(state, ";"),
                              "Boundary conditions/Inflow expression=" + join(state, ";"),
                              fmt::format("Time stepping/End time={}", 3 * box.length / speed)};
  if (gas.gravity != "0")
    settings.push_back("Equation/Source=" + join(source, ";"));
  for (int face = 0; face < 2 * box.dim; ++face)
    settings.push_back(face_key(
        face, "=" + one_of(dice, gas.fits_walls ? Settings{"wall", "outflow", "outlet", "inflow"}
                                                : Settings{"outflow", "inflow"})));
  SCOPED_TRACE(join(settings, " | "));

  Trial flow(settings + with_exact(join(state, ";")));
  const std::vector<Measurement> before =
      measure(flow.space, flow.description.problem, {flow.state}, flow.description.exact, 0);
  // A ruined plasma can take very long.
  while (!flow.is_finished() && flow.clock().limited_cells < 2000)
    ASSERT_NO_THROW(flow.step());
  ASSERT_TRUE(flow.is_finished());
  for (const unsigned int c : flow.description.problem.positive_components)
    EXPECT_LT(flow.measurements()[c].error.linf, before[c].error.linf + 0.01) << c;
  EXPECT_LT(flow.summary().conservation_drift, 1e-11);
}

TEST(Sweeps, EquilibriaOfGasAndPlasmaStay)
{
  for_each_draw(30, check_equilibrium);
}
} // namespace
} // namespace ridg::internal
