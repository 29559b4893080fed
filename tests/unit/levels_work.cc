#include "fixed_levels.h"

#include <ridg/levels/pace.h>
#include <ridg/mesh/joined_tiles.h>

namespace ridg::internal
{
namespace
{
TEST(Pace, SparesTheFineLevelAThirdStep)
{
  const double step = most_economical_step({{1, 1}, {0.48, 10}});
  EXPECT_LE(step, 2 * 0.48);
  EXPECT_GT(step, 0.9);
  // A fine level that costs next to nothing, or has no limit, does not hold the coarse one back.
  EXPECT_EQ(most_economical_step({{1, 1000}, {0.48, 1}}), 1);
  EXPECT_EQ(most_economical_step({{1, 1}, {HUGE_VAL, 10}}), 1);
}

TEST(Pace, TheFinestLevelTakesAboutTheStepsOfAUniformMesh)
{
  const Settings shock{"Discretization/Degree=1", "Mesh/Upper corner=2, 0.5",
                       "Time stepping/End time=0.1"};
  Simulation adapted(
      shipped_case("double_mach", shock + Settings{"Mesh/Cells=32, 8", "Mesh/Levels=2"}),
      MPI_COMM_SELF);
  adapted.run();
  Simulation uniform(shipped_case("double_mach", shock + Settings{"Mesh/Cells=128, 32"}),
                     MPI_COMM_SELF);
  uniform.run();
  const Clock &wanted = uniform.summary().clock;
  const double share = static_cast<double>(adapted.hierarchy.levels.at(2)->stepper->clock.steps) /
                       static_cast<double>(wanted.steps);
  EXPECT_NEAR(share, 1, 0.25);
  // The coarser levels leave the shock to it.
  EXPECT_LT(adapted.summary().clock.limited_cells, 1.1 * share * wanted.limited_cells);
}

/// With u_t + (u^2 / 2)_x = s(x, t) and walls far away, the total is the integral of s.
TEST(Levels, AShortPulseOfACoveredSourceIsResolved)
{
  Simulation flow(make_case(all_faces("outflow") + fixed_levels(2, "2*(abs(x) < 0.5)") +
                            Settings{"Equation/Name=burgers", "Dimension=1", "Mesh/Cells=128",
                                     "Initial condition/Expression=0", "Time stepping/End time=1",
                                     "Equation/Source=10*exp(-(x/0.05)^2 - ((t - 0.6)/0.01)^2)"}),
                  MPI_COMM_SELF);
  flow.run();
  EXPECT_NEAR(flow.all_totals()[0] / (10 * M_PI * 0.05 * 0.01), 1, 1e-3);
}

TEST(JoinedTiles, BoxesDivideTheTilesAndStayOnOneRank)
{
  const Box box = make_case({"Dimension=2", "Mesh/Cells=88, 56"}).box;
  for_each_draw(
      20,
      [&](Dice &dice)
      {
        TileSet::Numbers numbers = TileSet::all_of(TileGrid(box, 8));
        numbers.erase(std::remove_if(numbers.begin(), numbers.end(),
                                     [&](std::size_t) { return dice.integer(0, 4) == 0; }),
                      numbers.end());
        const TileSet tiles(box, 8, numbers, 3, {}, 4);
        std::map<Index, std::size_t> members;
        std::map<Index, std::size_t> sizes;
        for (std::size_t place = 0; place < numbers.size(); ++place)
        {
          const Index tile = unflatten(numbers[place], tiles.grid.counts());
          const TileBox joined = joined_tiles(tiles, tile, Joining::boxes);
          EXPECT_TRUE(is_within(tile - joined.first, joined.extent));
          EXPECT_EQ(tiles.owner_of(tiles.grid.first_cell(joined.first)), tiles.owners[place]);
          ++members[joined.first];
          sizes[joined.first] = volume(joined.extent);
        }
        EXPECT_EQ(members, sizes);
        EXPECT_LT(2 * members.size(), numbers.size());
      });
}
} // namespace
} // namespace ridg::internal
