#include "support.h"

namespace ridg::internal
{
namespace
{
TEST(TimeStepping, EqualStepsLandOnFramesAndTheEnd)
{
  Dice dice(4);
  for (int trial = 0; trial < 40; ++trial)
  {
    const double end = dice.real(0.01, 7);
    const double cfl = dice.real(0.1, 0.9);
    const int frames = dice.integer(1, 12);
    Simulation simulation(
        make_case({"Dimension=1", "Mesh/Cells=20", fmt::format("Time stepping/End time={}", end),
                   fmt::format("Time stepping/CFL={}", cfl),
                   fmt::format("Output/Frames={}", frames)}),
        MPI_COMM_SELF);
    const double steps_per_frame = std::ceil(end / frames / (cfl * 0.1));
    int frame = 0;
    while (!simulation.is_finished())
    {
      if (simulation.step())
      {
        EXPECT_DOUBLE_EQ(simulation.clock().time, end * ++frame / frames);
      }
      EXPECT_NEAR(simulation.clock().step_size, end / frames / steps_per_frame, 1e-14);
    }
    EXPECT_EQ(frame, frames);
    EXPECT_EQ(simulation.clock().time, end);
  }
}

TEST(TimeStepping, AFixedNumberOfStepsIsKeptWhateverTheFrames)
{
  for (const int frames : {0, 3, 17, 40})
  {
    Simulation simulation(
        make_case({"Dimension=1", "Time stepping/End time=0.7", "Time stepping/Number of steps=17",
                   fmt::format("Output/Frames={}", frames)}),
        MPI_COMM_SELF);
    int written = 0;
    while (!simulation.is_finished())
      written += simulation.step() ? 1 : 0;
    EXPECT_EQ(simulation.clock().steps, 17);
    EXPECT_EQ(written, std::min(frames, 17));
  }
}

TEST(TimeStepping, AStateAtRestTakesOneStep)
{
  const Summary summary = solve({"Equation/Velocity=0"});
  EXPECT_EQ(summary.clock.steps, 1);
  EXPECT_EQ(summary.clock.largest_cfl, 0);
}
} // namespace
} // namespace ridg::internal
