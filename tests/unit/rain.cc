#include "flows.h"

namespace ridg::internal
{
namespace
{
TEST(Rain, APondSoaksAwayAndTheLandStaysDry)
{
  // A parabolic bowl whose lake is h deep holds (4/3) h sqrt(h / 1e-4).
  for (const std::string sink :
       {"Infiltration=2e-5", "Source=-2e-5; 0", "Source=if(depth > 0, -2e-5, 0); 0"})
    for (const std::string &method : methods)
    {
      Trial pond(water(1, "1e-4*(x - 45)^2", "max(0, 0.12 - 1e-4*(x - 45)^2); 0") +
                 span("90", "15", 7000) +
                 Settings{method, "Equation/Manning=0.03", "Equation/" + sink});
      while (pond.clock().time < 3000)
        pond.step();
      const double depth = 0.12 - 2e-5 * pond.clock().time;
      EXPECT_NEAR(pond.total() / (4.0 / 3 * depth * std::sqrt(depth / 1e-4)), 1, 0.01)
          << sink << method;
      EXPECT_LT(pond.finished().total(), 1e-6) << sink << method;
      EXPECT_GE(pond.measurements()[0].min, 0) << sink << method;
      EXPECT_LT(pond.summary().conservation_drift, 1e-12) << sink << method;
    }
}

TEST(Rain, SoakingGroundTakesItsPartOfIt)
{
  for (const Settings &ground :
       {Settings{"Equation/Source=3e-5 - if(depth > 0, 1e-5, 0); 0; 0"},
        Settings{"Equation/Source=3e-5; 0; 0", "Equation/Infiltration=2e-5*t/500"}})
    for (const std::string &method : methods)
      EXPECT_NEAR(Trial(water(2, "3", "0; 0; 0") + span("50", "3", 500) + ground + Settings{method})
                      .finished()
                      .at(20, 20)[0],
                  0.01, 1e-6)
          << ground.back() << method;
}

TEST(Rain, InfiltrationLeavesTheVelocityAlone)
{
  for (const std::string &method : methods)
  {
    Trial stream(water(1, "0", "1; 0.5") + all_faces("periodic") + span("10", "4", 5) +
                 Settings{method, "Equation/Infiltration=0.1"});
    EXPECT_NEAR(stream.finished().at(3)[0], 0.5, 1e-9) << method;
    EXPECT_NEAR(stream.at(3)[1], 0.25, 1e-6) << method;
  }
}

TEST(Rain, ThatEndsOrStartsOnAFrameKeepsItsVolume)
{
  for (const std::string shower : {"t < 300", "t <= 300", "t > 300", "t >= 300"})
    for (const std::string &method : all_schemes)
    {
      Trial lake(
          water(1, "0", "1; 0") + span("1000", "4", 600) +
          Settings{method, "Output/Frames=2", "Equation/Source=if(" + shower + ", 1e-4, 0); 0"});
      EXPECT_NEAR(lake.finished().total(), 1030, 1e-9) << shower << method;
    }
}

TEST(Rain, ASheetRunsBesideAnOceanUnlessItCountsAsDry)
{
  const std::string bed = "if(x < 120, 0.04*(120 - x), -5000*min(1, (x - 120)/60))";
  const Settings coast =
      water(1, bed, "max(0, -" + bed + "); 0") + span("180", "6", 1800) +
      Settings{"Equation/Manning=0.025", "Equation/Source=if(x < 120, 4e-6, 0); 0"};
  // The kinematic wave: Manning's depth for the rain that falls above.
  EXPECT_NEAR(Trial(coast).finished().at(75)[0] / std::pow(0.025 * 4e-6 * 75 / 0.2, 0.6), 1, 0.03);
  EXPECT_NEAR(Trial(coast + Settings{"Equation/Dry depth=0.02", "Time stepping/End time=500"})
                  .finished()
                  .at(75)[0],
              2e-3, 1e-4);
}
} // namespace
} // namespace ridg::internal
