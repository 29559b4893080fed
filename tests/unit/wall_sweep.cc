#include "flows.h"
#include "sweep.h"

namespace ridg::internal
{
namespace
{
/// Balls, slopes, sharp tips, plates, gaps, and slivers beside the faces of the cells.
std::string draw_solid(Dice &dice, const int dim, const int cells)
{
  const double angle = dice.real(0, 2 * M_PI);
  const std::string x = fmt::format("(x - {})", dice.real(-0.4, 0.4));
  const std::string y = fmt::format("(y - {})", dice.real(-0.4, 0.4));
  const std::string lean = dim == 3 ? fmt::format(" + {}*z", dice.real(-0.5, 0.5)) : "";
  const auto turned = [&](const double by)
  { return fmt::format("{}*{} + {}*{}{}", std::cos(by), x, std::sin(by), y, lean); };
  const std::string face = fmt::format("{}", 2.0 * dice.integer(1, cells / 3) / cells - 1);
  return expanded(
      one_of(dice, {"[a]^2 + [b]^2 + [z]^2 < [size]^2", "[a]^2 + 9*[b]^2 + [z]^2 < [size]^2",
                    "[a]^2 + [b]^2 + [z]^2 > (0.5 + [size])^2", "[a] > [size]",
                    "abs([b]) < [size]*[a]/2 && [a] < 0.7", "abs([b]) > [size]*([a] + 0.7)",
                    "abs([b]) < [thin] && abs([a]) < 0.5", "abs([b]) > [thin] && abs([a]) < 0.3",
                    "y < [face] + [tiny]", "y < [face] - [tiny]", "y < [face] + [tiny]*[a]",
                    "[b] < -0.3 + 0.2*sin(7*[a])", "max(abs([a]), abs([b])) < [size]",
                    "(abs([a]) - [size])^2 + [b]^2 < [size]^2"}),
      {{"a", turned(angle)},
       {"b", turned(angle + M_PI / 2)},
       {"z", dim == 3 ? "z" : "0"},
       {"face", face},
       {"size", fmt::format("{}", dice.real(0.15, 0.5))},
       {"thin", fmt::format("{}", std::pow(10, dice.real(-2.5, -1)))},
       {"tiny", fmt::format("{}", std::pow(10, dice.real(-12, -1.5)))}});
}

/// A strong jump, in a flow that may be supersonic.
Settings draw_flow(Dice &dice, const int dim, const std::string &law)
{
  const std::string inside =
      fmt::format("{}*x + {}*y < {}", dice.real(-1, 1), dice.real(-1, 1), dice.real(-0.3, 0.3));
  const double fastest = std::pow(10, dice.real(-1, 0.7));
  Settings parts;
  for (int k = 0; k < (law == "mhd" ? 3 : dim); ++k)
    parts.push_back(fmt::format("{}", dice.real(-fastest, fastest)));
  const std::string velocity = join(parts, "; ");
  const double contrast = std::pow(10, dice.real(-5, -0.3));
  const std::map<std::string, std::string> states{
      {"euler", fmt::format("if({0}, 1, 0.2); {1}; if({0}, 1, {2})", inside, velocity, contrast)},
      {"shallow water",
       fmt::format("if({}, 0.2, {}); {}", inside, contrast < 1e-3 ? 0 : 0.2 * contrast, velocity)},
      {"mhd", fmt::format("1; {}; if({}, 2, 0.2); {}; 0.5", velocity, inside,
                          dim == 2 ? "0; 0" : "0.3; 0.2")},
      {"advection", fmt::format("if({}, 1, 0.1)", inside)}};
  Settings settings{"Equation/Name=" + law, "Initial condition/Expression=" + states.at(law),
                    fmt::format("Time stepping/End time={}", 0.8 / (1 + fastest))};
  if (law == "advection")
    settings.push_back("Equation/Velocity=" + velocity);
  if (law == "shallow water" && dice.integer(0, 1) == 0)
    settings.emplace_back("Equation/Bed=0.1*sin(pi*x)*cos(pi*y)");
  return settings;
}

TEST(Sweeps, WallsConserveStayAdmissibleAndKeepTheStep)
{
  for_each_draw(
      10,
      [&](Dice &dice)
      {
        const int dim = dice.integer(0, 5) == 0 ? 3 : 2;
        const int cells = dim == 3 ? dice.integer(4, 6) : dice.integer(6, 14);
        const std::string law =
            one_of(dice, dim == 3 ? Settings{"euler", "euler", "mhd", "advection"}
                                  : Settings{"euler", "euler", "euler", "shallow water",
                                             "shallow water", "mhd", "advection"});
        Settings settings = draw_flow(dice, dim, law);
        settings = settings + all_faces(law == "advection"
                                            ? "periodic"
                                            : one_of(dice, {"wall", "periodic", "outflow"}));
        settings =
            settings +
            Settings{fmt::format("Dimension={}", dim),
                     fmt::format("Mesh/Cells={}", cells),
                     fmt::format("Discretization/Degree={}", dice.integer(1, dim == 3 ? 2 : 4)),
                     one_of(dice, {methods[0], methods[0], methods[2]}),
                     dim == 2 && dice.integer(0, 4) == 0 ? "Mesh/Levels=1" : "Mesh/Levels=0",
                     "Mesh/Solid=" + draw_solid(dice, dim, cells)};
        SCOPED_TRACE(join(settings, " | "));
        Trial flow(settings);
        const std::vector<double> first = flow.all_totals();
        const State start = flow.state;
        ASSERT_NO_THROW(flow.run());
        const Summary summary = flow.summary();
        EXPECT_NEAR(flow.all_totals()[0], first[0] + flow.ledger().inputs[0], 1e-12 * first[0]);
        // A film on dry land loses its momentum, and a field through a wall may need more heat.
        if (law != "shallow water" && (law != "mhd" || dim == 2))
        {
          EXPECT_LT(summary.conservation_drift, 1e-12);
        }
        // A scalar's bounds have that slack.
        EXPECT_GE(summary.measurements[0].min, law == "advection" ? -1e-5 : 0);
        for (const unsigned int c : flow.description.problem.positive_components)
        {
          EXPECT_TRUE(law == "shallow water" || summary.measurements[c].min > 0);
        }
        EXPECT_NE(flow.state, start);
        // A coarse staircase may hold quite another flow, or none.
        const auto keeps_step_of = [&](const std::string &uncut)
        {
          return 0.8 * static_cast<double>(summary.clock.steps - 1) <=
                 static_cast<double>(solve(settings + Settings{uncut}).clock.steps);
        };
        EXPECT_TRUE(keeps_step_of("Mesh/Cut cells=false") || keeps_step_of("Mesh/Solid="));
      });
}
} // namespace
} // namespace ridg::internal
