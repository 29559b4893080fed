#include "waves.h"

#include <numeric>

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
    for (const auto &[kind, heavy] : {std::pair{std::string("rate"), 100}, {"force", 10000}})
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

/// The static field of a dipole of moment 1 at a distance, where the permittivity is 1.
Coordinates dipole_field(const unsigned int dim, const Coordinates &moment,
                         const Coordinates &distance)
{
  const double r = std::hypot(distance[0], distance[1], distance[2]);
  const double along = std::inner_product(moment.begin(), moment.end(), distance.begin(), 0.0) / r;
  Coordinates field{};
  for (unsigned int k = 0; k < dim; ++k)
    field[k] =
        (dim * along * distance[k] / r - moment[k]) / (2 * (dim - 1) * M_PI * std::pow(r, dim));
  return field;
}

TEST(SourceKinds, ADipoleLeavesItsStaticFieldAtFourCells)
{
  // By images, under a half-space of another permittivity. A wall has an infinite one.
  for (const auto &[above, depth] : std::vector<std::pair<double, double>>{
           {1, 0}, {1, 0.4}, {4, 0}, {4, 0.4}, {0.25, 1.3}, {HUGE_VAL, 0.4}})
  {
    const bool is_wall = std::isinf(above);
    const double charge = 6 * std::sqrt(M_PI);
    Trial light(unit_box("maxwell", "absorbing", {-16, -16}, {16, is_wall ? 0 : 16}) +
                point_source("current", fmt::format("{}, {}", depth, -depth),
                             filled("0.8*#; 0.6*#", "exp(-((t - 18)/6)^2)")) +
                Settings{"Time stepping/End time=150", "Boundary conditions/Absorbing cells=8",
                         is_wall ? "Boundary conditions/Top=wall"
                                 : fmt::format("Equation/Permittivity=if(y > 0, {}, 1)", above)});
    light.run();
    const double image = is_wall ? -1 : (1 - above) / (1 + above);
    double error = 0;
    double peak = 0;
    for (double angle = 0.01; angle < 2 * M_PI; angle += M_PI / 16)
    {
      const Coordinates away{4 * std::cos(angle), 4 * std::sin(angle), 0};
      const bool is_above = away[1] > depth;
      if (is_above && is_wall)
        continue;
      const Coordinates direct = dipole_field(2, {0.8, 0.6, 0}, away);
      const Coordinates mirrored =
          dipole_field(2, {0.8, -0.6, 0}, {away[0], away[1] - 2 * depth, 0});
      const std::vector<double> field = light.at(depth + away[0], away[1] - depth);
      for (unsigned int k = 0; k < 2; ++k)
      {
        const double right = charge * (direct[k] + image * (is_above ? direct : mirrored)[k]);
        error = std::max(error, std::abs(field[k] - right));
        peak = std::max(peak, std::abs(right));
      }
    }
    EXPECT_LT(error / peak, 0.02) << above << " " << depth;
  }
}

TEST(SourceKinds, ADipoleRadiatesAsHertzSays)
{
  // E = static field of (p + r p'), less the part of p'' across the ray over 4 pi r. The wall
  // doubles it.
  Trial light(unit_box("maxwell", "wall", {-12, 0, -12}, {12, 12, 12}) +
              point_source("current", "0.3, 0, 0.2", "0; 0.5/cosh(t/2.5 - 4)^2/2.5; 0") +
              probed("4.3, 0.01, 0.2; 0.3, 4.01, 0.2; 2.6, 2.3, 2.6", 0.5, 19));
  const std::vector<ProbeSeries::Sample> samples = light.finished().take_samples();
  const std::vector<Coordinates> rays{{4, 0.01, 0}, {0, 4.01, 0}, {2.3, 2.3, 2.4}};
  for (std::size_t probe = 0; probe < rays.size(); ++probe)
  {
    const Coordinates &ray = rays[probe];
    const double r = std::hypot(ray[0], ray[1], ray[2]);
    const unsigned int k = probe == 2 ? 0 : 1;
    const auto exact = [&](const double time)
    {
      const double rise = std::tanh((time - r) / 2.5 - 4);
      const double rate = (1 - rise * rise) / 2.5;
      return dipole_field(3, {0, 1, 0}, ray)[k] * (1 + rise + r * rate) +
             2 * rise * rate / 2.5 * (k - ray[k] * ray[1] / (r * r)) / (4 * M_PI * r);
    };
    EXPECT_LT(share_of_peak(samples, 6 * probe + k, exact), 0.02) << probe;
  }
}

TEST(SourceKinds, ALoadOnTheGroundLeavesFlamantsStress)
{
  // It is radial, and -2 (force . ray) / (pi r^2), under air as under a free surface. The open
  // faces resist its drift. That adds a smooth stress, which drops out of the second difference
  // along a ray. The scheme holds stress at rest to second order, which is about 2 % at four cells.
  for (const bool has_air : {false, true})
  {
    Trial ground(
        unit_box("elasticity", "inflow", {-40, -40}, {40, has_air ? 3 : 0}) +
        point_source("force", "0.3, 0", filled("0.6*#; -0.8*#", "0.5 + 0.5*tanh(t/20 - 4)")) +
        Settings{"Boundary conditions/Top=free surface", "Equation/Density=if(y > 0, 1e-4, 1)",
                 "Equation/P speed=1", "Equation/S speed=if(y > 0, 0, 0.6)",
                 "Boundary conditions/Inflow expression=0; 0; 0; 0; 0",
                 "Time stepping/End time=300"});
    ground.run();
    for (double angle = 0.01; angle < M_PI; angle += M_PI / 16)
    {
      const double c = std::cos(angle);
      const double s = -std::sin(angle);
      const double radial = 0.8 * s - 0.6 * c;
      const std::vector<double> near = ground.at(0.3 + 4 * c, 4 * s);
      const std::vector<double> middle = ground.at(0.3 + 8 * c, 8 * s);
      const std::vector<double> far = ground.at(0.3 + 12 * c, 12 * s);
      const std::array<double, 3> shape{c * c, s * s, c * s};
      for (std::size_t i = 0; i < shape.size(); ++i)
        EXPECT_NEAR(2 * M_PI * (near[2 + i] - 2 * middle[2 + i] + far[2 + i]),
                    radial * shape[i] / 3, 0.025)
            << has_air << " " << angle;
    }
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

TEST(SourceKinds, KeepTheirShortWavesOrGetAWarning)
{
  const auto settings = [](const double period)
  {
    return unit_box("acoustics", "wall", {-14, -14}, {14, 14}) +
           ricker_source("volume", "0.3, 0.1", "#", period) +
           probed("4.3, 3.1", 0.1, 5 + 3 * period);
  };
  for (const double period : {4, 6})
  {
    Trial sound(settings(period));
    EXPECT_TRUE(sound.start_warnings().empty());
    EXPECT_LT(share_of_peak(sound.finished().take_samples(), 0,
                            [&](const double time)
                            { return line_source_pressure(5, period, time); }),
              0.03)
        << period;
  }
  EXPECT_TRUE(mentions(join(Trial(settings(2.5)).start_warnings(), ""), "cells per wavelength"));
}

TEST(SourceKinds, AtACornerGetAWarning)
{
  const auto warnings = [](const std::string &place)
  {
    return join(Trial(unit_box("elasticity", "free surface", {-8, -8}, {8, 8}) +
                      point_source("force", "-4, 8;" + place, "t; 0") +
                      Settings{"Mesh/Solid=x > 0 && y < 0"})
                    .start_warnings(),
                "");
  };
  EXPECT_TRUE(mentions(warnings("-0.5, 0.5"), "source 2 lies right at a corner"));
  EXPECT_TRUE(mentions(warnings("7.5, 7.2"), "source 2 lies right at a corner"));
  EXPECT_EQ(warnings("4, 0.5"), "");
}

TEST(Probes, BesideASourceGetAWarning)
{
  const auto warnings = [](const std::string &place)
  {
    return join(Trial(unit_box("acoustics", "wall", {-8, -8}, {8, 8}) +
                      point_source("volume", "0, 0", "t") + Settings{"Output/Probes=5, 5;" + place})
                    .start_warnings(),
                "");
  };
  EXPECT_TRUE(mentions(warnings("2, 1"), "probe 2 is 2.2 cells from source 1"));
  EXPECT_EQ(warnings("0, 4"), "");
  EXPECT_TRUE(
      mentions(join(Trial(unit_box("maxwell", "wall", {-8, -8}, {8, 8}) +
                          point_source("current", "0, 0", "t; 0") +
                          Settings{"Output/Probes=5, 0", "Equation/Permittivity=if(y > 0, 1, 6)",
                                   "Equation/Conductivity=if(y > 0, 0, 0.1)"})
                        .start_warnings(),
                    ""),
               "from 7 cells on"));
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
