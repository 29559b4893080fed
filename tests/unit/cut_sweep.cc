#include "flows.h"
#include "sweep.h"

namespace ridg::internal
{
namespace
{
/// For cells of size 1 from -4 to 4, or in 3D from -2 to 2.
std::string random_shape(Dice &dice, const int dim)
{
  const auto offset = [&]
  {
    const double whole = dice.integer(dim == 3 ? 0 : -1, 1);
    return fmt::format(
        "({})", whole + std::stod(one_of(dice, {"0", "1e-12", "-1e-7", "1e-3", "0.5", "0.4"})) +
                    (dice.integer(0, 1) == 0 ? dice.real(-0.5, 0.5) : 0));
  };
  const std::string x = "(x - " + offset() + ")";
  const std::string y = dim > 1 ? "(y - " + offset() + ")" : "0";
  const std::string z = dim > 2 ? "(z - " + offset() + ")" : "0";
  const double angle = std::stod(one_of(
      dice, {"0", "1e-9", "0.01", "0.7853981633974483", fmt::format("{}", dice.real(0, 1.5))}));
  const std::string u = fmt::format("({0}*cos({2}) + {1}*sin({2}))", x, y, angle);
  const std::string v = fmt::format("({1}*cos({2}) - {0}*sin({2}) + 0.2*{3})", x, y, angle, z);
  const double radius = dice.integer(0, 1) == 0 ? dice.integer(1, dim == 3 ? 1 : 2)
                                                : dice.real(0.2, dim == 3 ? 1.5 : 2.5);
  const double film = std::pow(10, dice.real(-3, -0.3));
  return expanded(one_of(dice, {"[u] > 1", "[r] < [R]", "[r] < [R]", "abs([u]) < [d]",
                                "[u]^2 < [d]^2", "abs(sqrt([r] + 1e-30) - sqrt([R])) < [d]",
                                "max(abs([u]), abs([v])) < sqrt([R])",
                                "([u] - 1)^2 + [v]^2 < 1 || ([u] + 1)^2 + [v]^2 < 1",
                                "[u] > 1 + 0.7*sin(2*[v])", "[u] > 0 && abs([v]) < 0.2*[u]"}),
                  {{"u", u},
                   {"v", v},
                   {"r", fmt::format("{}^2 + {}^2 + {}^2", x, y, z)},
                   {"R", fmt::format("{}", radius * radius)},
                   {"d", fmt::format("{}", film)}});
}

Settings random_surfaces(Dice &dice)
{
  const std::string law = one_of(dice, {"acoustics", "maxwell", "elasticity"});
  const int dim = dice.integer(0, 24) == 0 ? 3 : std::min(dice.integer(1, 8), 2);
  // A wider box has room for stencils around the shapes.
  const int half = dim == 3 ? 2 : (dice.integer(0, 3) == 0 ? 7 : 4);
  Settings settings =
      all_faces(one_of(dice, {"wall", "wall", "periodic", "outflow"})) +
      Settings{"Equation/Name=" + law,
               fmt::format("Dimension={}", dim),
               fmt::format("Mesh/Lower corner={}", -half),
               fmt::format("Mesh/Upper corner={}", half),
               fmt::format("Mesh/Cells={}", 2 * half),
               fmt::format("Discretization/Degree={}",
                           dice.integer(1, dim == 3 ? 2 : (half > 4 ? 5 : 4))),
               one_of(dice, all_schemes + Settings{"Discretization/Predictor=implicit",
                                                   "Discretization/Method=RIDG"})};
  const int kind = dice.integer(0, 4);
  if (kind < 2)
    settings =
        settings + Settings{"Mesh/Solid=" + random_shape(dice, dim),
                            "Boundary conditions/Solids=" +
                                one_of(dice, {"wall", law == "maxwell" ? "wall" : "free surface"})};
  const std::string where = kind > 0 ? random_shape(dice, dim) : "0";
  const std::string density = fmt::format("if({}, {}, 1)", where, std::pow(10, dice.real(-4, 4)));
  const double ratio = std::pow(10, dice.real(-1, 1));
  const std::string speed = fmt::format("if({}, {}, {})", where, std::min(ratio, 1.0),
                                        kind > 0 ? std::min(1 / ratio, 1.0) : 1);
  if (law == "maxwell")
    return settings + Settings{"Equation/Permeability=" + density,
                               fmt::format("Equation/Permittivity=1/{}/{}^2", density, speed)};
  settings = settings +
             Settings{"Equation/Density=" + density,
                      (law == "acoustics" ? "Equation/Sound speed=" : "Equation/P speed=") + speed};
  if (law == "elasticity" && dim > 1)
    settings.push_back(fmt::format("Equation/S speed={}*if({}, {}, 0.55)", speed, where,
                                   one_of(dice, {"0", "0.3", "0.6"})));
  return settings;
}

/// Stencils and sub-steps that feed one corrector grow at the corners of an island, by up to
/// fivefold in a step.
TEST(Islands, GainNoEnergyAtHighDegree)
{
  for (const auto &[dim, degree, cells, steps] :
       first_or_all<std::array<int, 4>>(2, {{2, 5, 20, 200}, {2, 7, 20, 100}, {3, 4, 10, 30}}))
    for (const std::string inside : {"4", "1 + 1e-3*x"})
    {
      Trial light(
          at_rest("maxwell", dim) + all_faces("periodic") +
          Settings{fmt::format("Discretization/Degree={}", degree),
                   fmt::format("Mesh/Cells={}", cells), "Discretization/Predictor=implicit",
                   "Time stepping/End time=1000",
                   fmt::format("Equation/Permittivity=if((x - 0.01)^2 + y^2 + {} < 0.07, {}, 1)",
                               dim == 3 ? "z^2" : "0", inside)});
      Dice(1).add_noise(light.state, 1);
      std::array<double, 2> energies{};
      for (double &energy : energies)
      {
        for (int step = 0; step < steps / 2; ++step)
          light.step();
        energy = light.energy_book()->energy(light.state);
      }
      EXPECT_LT(energies[1], energies[0]) << dim << ' ' << degree << ' ' << inside;
      EXPECT_GT(light.summary().stencil_share, 0.5);
    }
}

TEST(CutCells, ASolidOfNoiseIsAStaircaseBesideThem)
{
  Trial sound(at_rest("acoustics", 2) +
              Settings{"Mesh/Cells=24", "Time stepping/End time=100",
                       "Initial condition/Expression=sin(9*x*y + 5*x); 0; 0",
                       "Mesh/Solid=(x - 0.3)^2 + y^2 < 0.16 || sin(1e3*x + 7e3*y^2) > 0.97"});
  const double energy = sound.energy_book()->energy(sound.state);
  const double mass = sound.total();
  EXPECT_TRUE(mentions(join(sound.start_warnings(), " "), "only rough"));
  EXPECT_NEAR(sound.finished().total(), mass, 1e-12);
  EXPECT_LT(sound.energy_book()->energy(sound.state), energy);
}

TEST(Sweeps, CutCellsGainNoEnergy)
{
  const std::uint64_t n_steps = brief_or_full(300, 5000);
  for_each_draw(16,
                [&](Dice &dice)
                {
                  Settings settings =
                      random_surfaces(dice) +
                      Settings{fmt::format("Time stepping/End time={}", 2 * n_steps)};
                  const Case plain = make_case(settings);
                  Settings fields(plain.problem.n_components(), "0");
                  for (unsigned int c = 0; c < plain.box.dim; ++c)
                    fields[c] = fmt::format("sin({}*x + {}*{} + 1)", dice.real(0, 3),
                                            dice.real(0, 3), "xyz"[plain.box.dim - 1]);
                  settings.push_back("Initial condition/Expression=" + join(fields, ";"));
                  SCOPED_TRACE(join(settings, " | "));
                  Trial waves(settings);

                  const double first = waves.energy_book()->energy(waves.state);
                  std::array<double, 2> greatest{};
                  while (waves.clock().steps < n_steps && !waves.is_finished())
                  {
                    ASSERT_NO_THROW(waves.step());
                    if (double &own = greatest[2 * waves.clock().steps > n_steps ? 1 : 0];
                        waves.clock().steps % 16 == 0)
                      own = std::max(own, waves.energy_book()->energy(waves.state));
                  }
                  EXPECT_LT(greatest[0], 1.001 * first);
                  EXPECT_LT(greatest[1], 1.001 * greatest[0]);
                  EXPECT_NE(greatest[1], first);
                  EXPECT_GE(waves.clock().step_size, 0.99 * plain.cfl);
                });
}
} // namespace
} // namespace ridg::internal
