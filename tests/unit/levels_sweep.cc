#include "fixed_levels.h"

namespace ridg::internal
{
namespace
{
/// Strong jumps, vacua and solids meet edges that stand, move, or follow them.
TEST(Sweeps, LevelsConserveAndStayAdmissible)
{
  for_each_draw(
      24,
      [&](Dice &dice)
      {
        const int dim = dice.integer(0, 2) == 0 ? 1 : 2;
        const std::string law =
            one_of(dice, {"euler", "euler", "shallow water", "shallow water", "burgers", "mhd"});
        const auto ball = [&](const double radius, const char *shift)
        {
          return fmt::format("((x - {} - {})^2 + {} < {})", dice.real(-0.6, 0.6), shift,
                             dim == 2 ? fmt::format("(y - {})^2", dice.real(-0.6, 0.6)) : "0",
                             radius * radius);
        };
        const std::string inside = ball(0.3, "0");
        const std::string velocity = fmt::format("{}{}", dice.real(-1, 1), dim == 2 ? "; 0.3" : "");
        const double contrast = std::pow(10, dice.real(-5, -0.3));
        const bool has_bed = law == "shallow water" && dice.integer(0, 1) == 0;
        const std::map<std::string, std::string> states{
            {"euler",
             fmt::format("if({0}, 1, 0.2); {1}; if({0}, 1, {2})", inside, velocity, contrast)},
            {"shallow water", fmt::format("if({}, 0.2, {}); {}", inside,
                                          contrast < 1e-2 ? 0 : 0.2 * contrast, velocity)},
            {"burgers", fmt::format("if({}, 1, -0.3)", inside)},
            {"mhd", fmt::format("1; 0.2; 0.1; 0; if({}, 1, 0.1); 0.3; 0.2; 0.1", inside)}};
        const int count = dice.integer(1, dim == 1 ? 3 : 2);
        const int kind = dice.integer(0, 2);
        Settings settings =
            all_faces(law == "burgers" ? "periodic"
                                       : one_of(dice, {"wall", "periodic", "outflow"})) +
            (kind == 0 ? Settings{fmt::format("Mesh/Levels={}", count)}
                       : fixed_levels(count, fmt::format("{}*{}", count,
                                                         ball(0.25, kind == 1 ? "0" : "t")))) +
            Settings{"Equation/Name=" + law,
                     fmt::format("Dimension={}", dim),
                     fmt::format("Mesh/Cells={}", dim == 1                  ? dice.integer(10, 40)
                                                  : dice.integer(0, 7) == 0 ? 28
                                                                            : dice.integer(5, 11)),
                     fmt::format("Discretization/Degree={}", dice.integer(1, dim == 1 ? 4 : 2)),
                     one_of(dice, {methods[0], methods[0], methods[2]}),
                     "Initial condition/Expression=" + states.at(law),
                     "Time stepping/End time=0.3"};
        if (has_bed)
          settings.emplace_back("Equation/Bed=0.1*sin(pi*x)*cos(3*pi*x)");
        if (law != "burgers" && dice.integer(0, 3) == 0)
          settings.push_back("Mesh/Solid=" + ball(0.2, "0"));
        SCOPED_TRACE(join(settings, " | "));
        Simulation flow(make_case(settings), MPI_COMM_SELF);
        const double first = flow.all_totals()[0];
        ASSERT_NO_THROW(flow.run());
        const Summary summary = flow.summary();
        EXPECT_NEAR(flow.all_totals()[0], first + flow.ledger().inputs[0], 1e-12 * std::abs(first));
        // With levels or without, a film on dry land loses its momentum.
        if (law != "shallow water" || contrast >= 1e-2)
        {
          EXPECT_LT(summary.conservation_drift, 1e-12);
        }
        EXPECT_GE(summary.measurements[0].min, law == "burgers" ? -0.3 - 1e-5 : 0);
        EXPECT_TRUE(law != "euler" || summary.measurements.back().min > 0);
        // Walls that may not all be refined keep the finer levels away.
        EXPECT_TRUE(summary.cell_steps > summary.clock.steps * summary.cells ||
                    (summary.cut_cells > 0 && kind > 0));
      });
}
} // namespace
} // namespace ridg::internal
