#include "flows.h"

namespace ridg::internal
{
namespace
{
TEST(OpenFaces, ARippleLeavesAPondOverASlopeOrASill)
{
  for (const std::string bed : {"-4 + 3.9*s", "-2 + 1.3*exp(-((s - 0.94)/0.04)^2)"})
    for (const unsigned int face : {0, 1})
      for (const std::string kind : {"outflow", "outlet"})
        for (const std::string &method : all_schemes)
        {
          std::string ground = bed;
          ground.replace(ground.rfind('s'), 1, face == 0 ? "(1 - x/150)" : "(x/150)");
          Trial pond(water(1, ground, "0.01*exp(-((x - 75)/12)^2) - (" + ground + "); 0") +
                     span("150", "7", 900) + Settings{method, face_key(face, "=" + kind)});
          const double ripple = 0.01 * 12 * std::sqrt(M_PI);
          const double at_rest = pond.total() - ripple;
          // An outlet lets no water back that a crest has taken too much.
          EXPECT_NEAR(pond.finished().total(), at_rest, (kind == "outlet" ? 0.7 : 0.05) * ripple)
              << ground << kind << method;
          EXPECT_LT(pond.largest(1), 2e-3) << ground << kind << method;
        }
}

TEST(OpenFaces, ALakeRestsOnRoughGround)
{
  const std::string bed = "1.5 + sin(x/9)*cos(y/13) + 0.2*sin(x*y/50) - x/100";
  Trial lake(water(2, bed, "max(0, 2 - (" + bed + ")); 0; 0") + all_faces("outflow") +
             span("160", "6", 900));
  const double water_at_rest = lake.total();
  EXPECT_NEAR(lake.finished().total() / water_at_rest, 1, 1e-11);
  EXPECT_LT(std::max(lake.largest(1), lake.largest(2)), 1e-9);
}

TEST(OpenFaces, AUniformRiverStaysSo)
{
  const double depth = std::pow(0.025 * 3 / std::sqrt(0.002), 0.6);
  for (const std::string kind : {"outflow", "outlet", "normal depth"})
    for (const std::string &method : all_schemes)
    {
      const std::string state = fmt::format("{}; 0; {}", depth, -3 / depth);
      Trial river(water(2, "0.002*y", state) + with_exact(state) + span("30, 400", "2, 8", 600) +
                  Settings{method, "Equation/Manning=0.025", face_key(2, "=" + kind),
                           face_key(3, "=outflow")});
      EXPECT_LT(river.finished().measurements()[0].error.linf, 1e-10) << kind << method;
      EXPECT_LT(river.measurements()[2].error.linf, 1e-10) << kind << method;
    }
}

TEST(OpenFaces, ATsunamiLeavesAnObliqueCoast)
{
  const std::string bed = "max(-150, min(15, -0.025*(y - 0.4*x - 1000)))";
  Trial sea(
      water(2, bed, "max(0, 0.6*exp(-((x - 4000)^2 + (y - 11000)^2)/2e6) - " + bed + "); 0; 0") +
      all_faces("outflow") + span("8000, 16000", "7, 14", 7200) +
      Settings{"Equation/Manning=0.025"});
  while (sea.clock().time < 100)
    sea.step();
  EXPECT_GT(sea.largest(2), 0.02);
  // A wave of 1 % of the first has this speed where the water is 1 m deep.
  sea.run();
  EXPECT_LT(std::max(sea.largest(1), sea.largest(2)), 0.02);
  EXPECT_NEAR(sea.at(4000, 11000)[0], 150, 0.006);
}

TEST(OpenFaces, ABoreLeavesWithoutAnEcho)
{
  // From a depth of 1 to 2, by the Rankine-Hugoniot conditions.
  const double speed = std::sqrt(9.81 * 3 / 4);
  for (const std::string &method : methods)
  {
    Trial bore(water(1, "5", fmt::format("if(x < 5, 2, 1); if(x < 5, {}, 0)", speed)) +
               all_faces("outflow") + span("10", "40", 2.5) +
               Settings{method, "Equation/Manning=1e-4"});
    EXPECT_NEAR(bore.finished().measurements()[0].min, 2, 0.02) << method;
    EXPECT_NEAR(bore.measurements()[0].max, 2, 0.02) << method;
  }
}

TEST(OpenFaces, AShockLeavesGasWithoutAnEcho)
{
  // It has Mach 1.5, and subsonic flow behind it.
  for (const std::string ripple : {"1e-3", "0"})
    for (const std::string &method : methods)
    {
      Trial tube(all_faces("outflow") + span("1", "40", 0.6) +
                 Settings{method, "Dimension=1", "Equation/Name=euler",
                          "Initial condition/Expression=if(x < 0.5, 2.6069, 1.4 + " + ripple +
                              "*sin(9*x)); if(x < 0.5, 0.69444, 0); if(x < 0.5, 2.4583, 1)"});
      EXPECT_NEAR(tube.finished().measurements()[2].min / 2.4583, 1, 0.01) << ripple << method;
      EXPECT_NEAR(tube.measurements()[2].max / 2.4583, 1, 0.01) << ripple << method;
    }
}

TEST(OpenFaces, PlaneWavesRunAlongThem)
{
  const std::vector<Settings> waves{
      {"Equation/Name=euler",
       "Initial condition/Expression=if(x < 0.5, 1, 0.125); 0; 0; if(x < 0.5, 1, 0.1)"},
      {"Equation/Name=euler",
       "Initial condition/Expression=1; 0; 0; 1 + 1e-3*exp(-100*(x - 0.5)^2)"},
      water(2, "0.3*x", "if(x < 0.5, 1, 0.5); 0; 0") + Settings{"Equation/Manning=0.03"}};
  for (const Settings &wave : waves)
    for (const std::string &method : methods)
    {
      Trial flow(wave + all_faces("outflow") + span("1, 0.2", "20, 4", 0.15) + Settings{method});
      flow.run();
      EXPECT_LT(flow.largest(2), 1e-6 * flow.largest(1)) << wave.back() << method;
    }
}

TEST(OpenFaces, APulseLeavesGasAndPlasmaAtRest)
{
  const std::string pulse = "0.01*exp(-40*((x - 1)^2 + (y - 1)^2))";
  const std::vector<Settings> media{
      {"Equation/Name=euler", "Initial condition/Expression=1; 0; 0; 1 + " + pulse},
      {"Equation/Name=euler", "Equation/Source=0; 0; -density; -density*velocity_y",
       "Initial condition/Expression=exp(-y)*(1 + " + pulse + ")^(1/1.4); 0; 0; exp(-y)*(1 + " +
           pulse + ")"},
      {"Equation/Name=mhd",
       "Initial condition/Expression=1; 0; 0; 0; 1 + " + pulse + "; x - 1; 1 - y; 0"}};
  for (const Settings &medium : media)
  {
    Trial flow(medium + all_faces("outflow") + span("2", "10", 12));
    const double mass = flow.total();
    while (flow.clock().time < 0.3)
      flow.step();
    const double early = flow.largest(1);
    EXPECT_NEAR(flow.finished().total() / mass, 1, 1e-3) << medium.back();
    EXPECT_LT(flow.largest(1), 0.5 * early) << medium.back();
  }
}
} // namespace
} // namespace ridg::internal
