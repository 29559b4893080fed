#include "flows.h"
#include <fstream>
#include <unistd.h>

namespace ridg::internal
{
namespace
{
/// The steady depths of a discharge per width, by Runge-Kutta steps up the backwater equation from
/// the lower end.
double backwater_depth(double depth, const double distance, const double discharge,
                       const double slope, const double manning)
{
  const auto rise = [&](const double h)
  {
    return (std::pow(manning * discharge, 2) / std::pow(h, 10.0 / 3) - slope) /
           (1 - discharge * discharge / (9.81 * h * h * h));
  };
  for (int step = 0; step < 1000; ++step)
    depth += distance / 1000 * rise(depth + distance / 2000 * rise(depth));
  return depth;
}

TEST(Rivers, ADischargeAndALevelGiveTheBackwaterCurve)
{
  for (const unsigned int face : {0, 1, 2, 3})
    for (const std::string &method : face == 0 ? all_schemes : Settings{methods[0]})
    {
      const int dim = face < 2 ? 1 : 2;
      const std::string along = dim == 1 ? "x" : "y";
      Trial river(water(dim, "0.0015*" + (face % 2 == 0 ? "(800 - " + along + ")" : along),
                        dim == 1 ? "1; 0" : "1; 0; 0") +
                  span(dim == 1 ? "800" : "20, 800", dim == 1 ? "10" : "2, 10", 6000) +
                  Settings{method, "Equation/Manning=0.035", face_key(face, "=discharge"),
                           face_key(face, dim == 1 ? " discharge=1.5" : " discharge=30"),
                           face_key(opposite(face), "=level"),
                           face_key(opposite(face), " level=2.2")});
      river.run();
      for (const double distance : {0, 300, 800})
      {
        const double place = face % 2 == 0 ? 800 - distance : distance;
        const std::vector<double> found = dim == 1 ? river.at(place) : river.at(7, place);
        EXPECT_NEAR(found[0], backwater_depth(2.2, distance, 1.5, 0.0015, 0.035), 1e-3)
            << face << method;
        EXPECT_NEAR(found[dim], face % 2 == 0 ? 1.5 : -1.5, 1e-3) << face << method;
      }
    }
}

/// MacDonald and others (1997) give the depth, and take the bed from the steady momentum equation.
/// Here it is a table.
Settings macdonald_channel(const std::function<double(double)> &depth, const double manning,
                           const std::string &name)
{
  const auto head = [&](const double x)
  { return depth(x) + 4 / (2 * 9.81 * std::pow(depth(x), 2)); };
  const std::string path = testing::TempDir() + fmt::format("ridg-{}-{}.txt", name, getpid());
  std::ofstream table(path);
  double loss = 0;
  for (int x = 0; x <= 1000; ++x)
  {
    table << fmt::format("{} {}\n", x, head(1000) - head(x) - loss);
    loss += std::pow(2 * manning, 2) / std::pow(depth(x + 0.5), 10.0 / 3);
  }
  return water(1, "ground(x)", "0; 0") + span("1000", "25", 6000) +
         Settings{"Data=ground=" + path, fmt::format("Equation/Manning={}", manning),
                  face_key(0, "=discharge"), face_key(0, " discharge=2")};
}

TEST(Rivers, MacDonaldsChannelsFillFromDry)
{
  const double critical = std::cbrt(4 / 9.81);
  const auto subcritical = [&](const double x)
  { return critical * (1 + 0.5 * std::exp(-16 * std::pow(x / 1000 - 0.5, 2))); };
  const auto transcritical = [&](const double x)
  {
    return critical * (x < 500 ? 1 - std::tanh(3 * (x / 1000 - 0.5)) / 3
                               : 1 - std::tanh(6 * (x / 1000 - 0.5)) / 6);
  };
  const auto expect_depths =
      [](const Settings &settings, const std::function<double(double)> &depth)
  {
    for (const std::string &method : methods)
    {
      Trial river(settings + Settings{method});
      river.run();
      for (double x = 20; x < 1000; x += 120)
      {
        EXPECT_NEAR(river.at(x)[0] / depth(x), 1, 0.01) << x << method;
        EXPECT_NEAR(river.at(x)[1], 2, 0.02) << x << method;
      }
    }
  };
  expect_depths(
      macdonald_channel(subcritical, 0.033, "sub") +
          Settings{face_key(1, "=level"),
                   face_key(1, fmt::format(" level=ground(1000) + {}", subcritical(1000)))},
      subcritical);
  expect_depths(macdonald_channel(transcritical, 0.0218, "trans") +
                    Settings{face_key(1, "=outflow")},
                transcritical);
}

TEST(Rivers, AHydrographsVolumeArrivesOnDryLandThroughPartOfAFace)
{
  for (const std::string bed : {"0", "0.02*abs(y - 37) - 0.004*x + 0.1*sin(x/7 + y/5)", "0.01*x"})
    for (const std::string &method : methods)
    {
      Trial valley(water(2, bed, "0; 0; 0") + span("120, 80", "6, 4", 150) +
                   Settings{method, "Equation/Manning=0.03",
                            face_key(0, "=if(y < 60, discharge, wall)"),
                            face_key(0, " discharge=20*max(0, min(t/33, (111 - t)/78))")});
      EXPECT_NEAR(valley.finished().total() / (0.5 * 111 * 20), 1, 1e-3) << bed << method;
    }
}

TEST(Rivers, AFloodInAValleyLeavesAtItsNormalDepth)
{
  // The sides rise by 1 in 10. Manning's law over the width gives Q = (3/4) 10 sqrt(S) / n h^(8/3)
  // at the greatest depth h.
  const double depth = std::pow(40 * 0.04 / (7.5 * std::sqrt(0.002)), 3.0 / 8);
  Trial river(water(2, "abs(y - 30)/10 - 0.002*x", "max(0, 0.5 - abs(y - 30)/10); 0; 0") +
              span("300, 60", "5, 6", 1500) +
              Settings{"Equation/Manning=0.04", "Discretization/Degree=2",
                       face_key(0, "=discharge"), face_key(0, " discharge=40"),
                       face_key(1, "=normal depth"), "Output/Sections=300, 0, 300, 60"});
  river.run();
  for (const double x : {30, 150, 270})
    EXPECT_NEAR(river.at(x, 35)[0], depth - 0.5, 0.01 * depth) << x;
  EXPECT_NEAR(river.section_fluxes()[0], 40, 0.04);
}

TEST(Rivers, AWeirHoldsItsPoolAtTheCriticalHead)
{
  // The crest passes the discharge 3 at the critical depth, and so under 3/2 of that head.
  const double head = 1.5 + 1.5 * std::cbrt(9 / 9.81);
  for (const unsigned int face : {0, 1})
    for (const std::string &method : methods)
      for (const std::string half_length : {"12", "10.3"})
      {
        Trial river(water(1, "if(abs(x - 60) < " + half_length + ", 1.5, 0)", "0; 0") +
                    span("120", "20", 600) +
                    Settings{method, face_key(face, "=discharge"), face_key(face, " discharge=3"),
                             face_key(opposite(face), "=outflow")});
        const double depth = river.finished().at(face == 0 ? 20 : 100)[0];
        EXPECT_NEAR((depth + 9 / (2 * 9.81 * depth * depth)) / head, 1, 0.01)
            << face << method << half_length;
      }
}

TEST(Rivers, ATideStandsInAnInlet)
{
  // Started on the linear standing wave, it has the amplitude 0.01 / cos(k L) at the closed end.
  for (const std::string &method : all_schemes)
  {
    const std::string wave =
        "8 + 0.01*cos(k*x)/cos(k*4e4)*cos(w*t); 0.01*w/(8*k)*sin(k*x)/cos(k*4e4)*sin(w*t)";
    Trial inlet(water(1, "-8", wave) + with_exact(wave) + span("4e4", "6", 7e4) +
                Settings{method, "Constants=w = 2*pi/44712, k = w/sqrt(9.81*8)",
                         face_key(1, "=level"), face_key(1, " level=0.01*cos(w*t)")});
    EXPECT_LT(8 * inlet.finished().measurements()[0].error.linf, 1e-4) << method;
  }
}

TEST(Rivers, ALevelFloodsDryLandAndDrainsItAgain)
{
  for (const std::string &method : methods)
  {
    Trial beach(water(1, "x/100", "0; 0") + span("200", "10", 12000) +
                Settings{method, "Equation/Manning=0.03", face_key(0, "=level"),
                         face_key(0, " level=min(1, min(t/1000 - 0.5, 9 - t/1000))")});
    while (beach.clock().time < 7000)
      beach.step();
    EXPECT_NEAR(beach.total(), 50, 0.5) << method;
    EXPECT_LT(beach.finished().total(), 0.05) << method;
  }
}

TEST(Rivers, AFaceThatCannotWorkIsRefusedWithItsRemedy)
{
  const auto message = [](const Settings &settings)
  { return refusal([&] { Trial(water(1, "x", "1; 0") + settings); }); };
  EXPECT_TRUE(mentions(message({face_key(0, "=discharge")}), "Left discharge"));
  EXPECT_TRUE(mentions(message({face_key(1, "=level")}), "Right level"));
  EXPECT_TRUE(mentions(message({face_key(0, "=normal depth")}), "Equation/Manning"));
  EXPECT_TRUE(
      mentions(message({face_key(1, "=normal depth"), "Equation/Manning=0.03"}), "Right slope"));
  EXPECT_TRUE(mentions(message({face_key(0, "=level"), "Equation/Name=euler",
                                "Initial condition/Expression=1; 0; 1"}),
                       "for shallow water"));
  EXPECT_TRUE(mentions(message({"Equation/Infiltration=x"}), "Equation/Infiltration"));
}
} // namespace
} // namespace ridg::internal
