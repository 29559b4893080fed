#include "energy.h"
#include "flows.h"
#include "sweep.h"

namespace ridg::internal
{
namespace
{
/// Rates run from far below that of the step to far above it.
Settings draw_losses(Dice &dice, const std::string &law, const std::string &place)
{
  const auto rate = [&] { return std::pow(10, dice.real(-0.5, 3.5)); };
  if (law != "maxwell")
  {
    const double least = rate() / 30;
    const double quality = std::pow(10, dice.real(0.7, 2.3));
    return {fmt::format("Equation/Frequency band={}, {}", least, least * dice.real(2, 50)),
            fmt::format("Equation/{}=if({} > 0, {}/{}, 1e9)",
                        law == "acoustics" ? "Quality factor" : "S quality", place, quality,
                        place)};
  }
  const double strength = std::pow(10, dice.real(-1, 1.5));
  const double damping = dice.integer(0, 2) == 0 ? 0 : rate();
  const double own = rate();
  return {one_of(
      dice, {fmt::format("Equation/Conductivity={}*{}", own, place),
             fmt::format("Equation/Debye poles={}*{}, {}", strength, place, 1 / own),
             fmt::format("Equation/Drude poles={}*{}, {}", own * own, place, damping),
             fmt::format("Equation/Lorentz poles={}*{}, {}, {}", strength, place, own, damping)})};
}

TEST(Sweeps, LossyMaterialsGainNoEnergy)
{
  for_each_draw(
      16,
      [&](Dice &dice)
      {
        const int dim = dice.integer(0, 7) == 0 ? 3 : dice.integer(1, 2);
        const std::string law =
            one_of(dice, {"maxwell", "maxwell", "maxwell", "acoustics", "elasticity"});
        const std::string place = one_of(
            dice, {"1", "(x > 0)", "(1 + x/2)", dim > 1 ? "(x^2 + y^2 < 0.3)" : "(x^2 < 0.3)"});
        Settings settings = at_rest(law, dim) + draw_losses(dice, law, place);
        settings = settings + all_faces(one_of(dice, {"periodic", "wall"}));
        settings = settings + Settings{fmt::format("Mesh/Cells={}", std::array{24, 10, 4}[dim - 1]),
                                       fmt::format("Discretization/Degree={}",
                                                   dice.integer(1, std::array{7, 5, 2}[dim - 1])),
                                       one_of(dice, methods + Settings{methods[0], methods[0]}),
                                       "Time stepping/End time=1000"};
        if (law == "maxwell" && dim == 2)
          settings.push_back("Equation/Polarization=" + one_of(dice, {"Hz", "Ez"}));
        SCOPED_TRACE(join(settings, " | "));
        Trial waves(settings);
        dice.add_noise(waves.state, 1);
        waves.energy_book()->include_state(waves.state);
        std::vector<double> energies;
        for (int step = 0; step <= 400; ++step)
        {
          if (step % 100 == 0)
            energies.push_back(waves.energy_book()->energy(waves.state));
          ASSERT_NO_THROW(waves.step());
        }
        EXPECT_LT(energies.back(), 0.99 * energies.front());
        // A field at rest may keep the weak growth of a stencil.
        EXPECT_LT(energies[4], 1.001 * energies[3]);
      });
}

TEST(Losses, AStateAtRestStaysSo)
{
  for (const Settings &still :
       {Settings{"Equation/Name=acoustics", "Equation/Quality factor=10 + 5*x",
                 "Equation/Frequency band=1, 10", "Initial condition/Expression=2; 0; 0"},
        Settings{"Equation/Name=maxwell", "Equation/Debye poles=3, 0.1",
                 "Equation/Lorentz poles=1, 5, 0", "Initial condition/Expression=2; 1; 0"}})
  {
    const Summary summary = solve(still + Settings{"Mesh/Cells=6"});
    EXPECT_NEAR(summary.measurements[0].min, 2, 1e-12);
    EXPECT_NEAR(summary.measurements[0].max, 2, 1e-12);
  }
}

TEST(Losses, OnlyLossyCellsHaveAMemory)
{
  const Settings room =
      at_rest("maxwell", 2) + Settings{"Mesh/Cells=40", "Time stepping/End time=50"};
  const Trial plain(room);
  Trial film(room + Settings{"Equation/Lorentz poles=abs(x) < 0.1, 5, 1"});
  // 4 x 40 cells, with two polynomials of 10 modes for each component of E.
  EXPECT_EQ(film.state.size() - plain.state.size(), 160U * 40);
  film.prepare();
  EXPECT_GT(film.summary().stencil_share, 0.8);
}

TEST(Losses, APlasmaRampKeepsTheOrder)
{
  // With w^2 = 5, a field exp(-x^2) is trapped by the plasma frequency squared 4 x^2 + 3.
  const Settings ramp =
      with_exact("exp(-x^2)*cos(sqrt(5)*t); 2*x*exp(-x^2)*sin(sqrt(5)*t)/sqrt(5)") +
      Settings{"Dimension=1",
               "Equation/Name=maxwell",
               "Equation/Drude poles=4*x^2 + 3, 0",
               "Initial condition/Expression=exp(-x^2); 0",
               "Mesh/Lower corner=-6",
               "Mesh/Upper corner=6"};
  for (const std::string &method : methods)
    EXPECT_GT(observed_order(ramp + Settings{method}, 32), 3.7) << method;
}

TEST(Polarization, EzIsSoundInAnotherGuise)
{
  // With E_z = p, H = (u_y, -u_x), and a free surface for a conductor.
  const Settings shared{"Mesh/Cells=24",
                        "Mesh/Solid=(x - 0.4)^2 + (y - 0.1)^2 < 0.05",
                        "Boundary conditions/Left=absorbing",
                        "Boundary conditions/Right=absorbing",
                        "Point sources/Locations=-0.3, -0.35",
                        "Output/Probes=0.2, 0.5",
                        "Initial condition/Expression=exp(-30*(x^2 + y^2)); 0; 0"};
  const std::string lens = "if(x^2 + (y - 0.5)^2 < 0.1, 4, 1)";
  Trial light(shared + Settings{"Equation/Name=maxwell", "Equation/Polarization=Ez",
                                "Equation/Permittivity=" + lens, "Boundary conditions/Bottom=wall",
                                "Boundary conditions/Top=wall", "Point sources/Kind=current",
                                "Point sources/Amplitude=-sin(5*t)^3"});
  Trial sound(shared + Settings{"Equation/Name=acoustics",
                                "Equation/Sound speed=1/sqrt(" + lens + ")",
                                "Boundary conditions/Solids=free surface",
                                "Boundary conditions/Bottom=free surface",
                                "Boundary conditions/Top=free surface", "Point sources/Kind=volume",
                                "Point sources/Amplitude=sin(5*t)^3"});
  const std::vector<double> fields = light.finished().probe_values();
  const std::vector<double> state = sound.finished().probe_values();
  EXPECT_GT(std::abs(state[0]), 0.01);
  EXPECT_NEAR(fields[0], state[0], 1e-8);
  EXPECT_NEAR(fields[1], state[2], 1e-8);
  EXPECT_NEAR(fields[2], -state[1], 1e-8);
}
} // namespace
} // namespace ridg::internal
