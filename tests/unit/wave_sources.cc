#include "waves.h"

namespace ridg::internal
{
namespace
{
TEST(SourceKinds, TakeTheMaterialIntoAccount)
{
  // In 1D each sends the same to both sides. The impedance is 6, and the speed 2.
  const Settings sound{"Equation/Density=3", "Equation/Sound speed=2"};
  const Settings solid{"Equation/Density=3", "Equation/P speed=2"};
  const std::vector<std::tuple<std::string, std::string, Settings, double>> sources{
      {"acoustics", "volume", sound, 3},
      {"acoustics", "force", sound, 0.5},
      {"elasticity", "force", solid, 1.0 / 12},
      {"elasticity", "volume", solid, 0.5},
      {"maxwell", "current", {"Equation/Permeability=3", "Equation/Permittivity=1/12"}, -3}};
  for (const auto &[name, kind, material, factor] : sources)
    for (const std::string &method : methods)
    {
      Trial line(unit_box(name, "outflow", {-12}, {12}) + material +
                 ricker_source(kind, "0.3", "#", 8) + probed("8.3", 0.2, 30) + Settings{method});
      EXPECT_LT(share_of_peak(line.finished().take_samples(), 0,
                              [&, size = factor](const double time)
                              { return size * ricker((time - 16) / 8); }),
                1e-3)
          << name << kind << method;
    }
}

TEST(SourceKinds, AMomentActsByItsRate)
{
  // The velocity is dM/dt / (2 density speed^2).
  Trial line(unit_box("elasticity", "outflow", {-12}, {12}) +
             point_source("moment", "0", "1 + tanh(t/2 - 6)") + probed("8", 0.2, 30) +
             Settings{"Equation/Density=3", "Equation/P speed=2"});
  EXPECT_LT(share_of_peak(line.finished().take_samples(), 0,
                          [](const double time)
                          { return 0.5 / std::pow(std::cosh((time - 4) / 2 - 6), 2) / 24; }),
            1e-3);
}

TEST(SourceKinds, OnAnInterfaceARateTakesTheSideOfItsPlace)
{
  // A force of 1 moves both sides by 1 over the sum of their impedances.
  for (const std::string density : {"if(x > 0, 1, #)", "if(x < 0, #, 1)"})
    for (const auto &[kind, heavy] : {std::pair{std::string("rate"), 3}, {"force", 10000}})
    {
      const std::string own = filled(density, std::to_string(heavy));
      Trial line(unit_box("elasticity", "outflow", {-12}, {12}) +
                 ricker_source(kind, "0", kind == "rate" ? "#/" + own + "; 0" : "#", 16) +
                 probed("-6; 6", 0.5, 60) +
                 Settings{"Equation/Density=" + own, "Equation/P speed=1"});
      const std::vector<ProbeSeries::Sample> samples = line.finished().take_samples();
      for (const std::size_t value : {0, 2})
        EXPECT_LT(share_of_peak(samples, value,
                                [sum = heavy + 1](const double time)
                                { return ricker((time - 30) / 16) / sum; }),
                  2e-3)
            << own << kind;
    }
}

TEST(SourceKinds, ADipoleLeavesItsStaticField)
{
  // The charges have the moment 6 sqrt(pi). No echo of the faces is strong enough to count.
  Trial light(unit_box("maxwell", "absorbing", {-18, -18}, {18, 18}) +
              point_source("current", "0, 0", "exp(-((t - 18)/6)^2); 0") +
              Settings{"Time stepping/End time=150"});
  light.run();
  for (double angle = 0; angle < 3; angle += M_PI / 8)
  {
    const std::vector<double> field = light.at(7 * std::cos(angle), 7 * std::sin(angle));
    const double size = 6 * std::sqrt(M_PI) / (2 * M_PI * 49);
    EXPECT_LT(
        std::hypot(field[0] / size - std::cos(2 * angle), field[1] / size - std::sin(2 * angle)),
        0.02)
        << angle;
  }
}

TEST(SourceKinds, MistakesGetTheirRemedy)
{
  const auto message =
      [](const std::string &name, const std::string &kind, const std::string &amplitude)
  {
    return refusal(
        [&] {
          make_case(unit_box(name, "wall", {-4, -4}, {4, 4}) +
                    point_source(kind, "0, 0", amplitude));
        });
  };
  EXPECT_TRUE(mentions(message("maxwell", "force", "1; 0"), "Use current"));
  EXPECT_TRUE(mentions(message("elasticity", "moment", "t"), "moment_xx; moment_yy; moment_xy"));
  EXPECT_TRUE(mentions(message("elasticity", "moment", "0; 0; t > 0.3"), "jumps at t = 0.3"));
}

TEST(Probes, OnAnInterfaceAreToldTheirSide)
{
  const auto warnings = [](const std::string &place)
  {
    return join(
        Trial(unit_box("acoustics", "wall", {-4, -4}, {4, 4}) +
              Settings{"Equation/Density=if(y > 0, 1.2, 1000)", "Output/Probes=1, 1;" + place})
            .start_warnings(),
        "");
  };
  EXPECT_TRUE(mentions(
      warnings("0.5, 0"),
      "probe 2 lies on an interface, and reads the side of greater y, where Density is 1.2"));
  EXPECT_EQ(warnings("0, -0.001"), "");
}
} // namespace
} // namespace ridg::internal
