#include "waves.h"

namespace ridg::internal
{
namespace
{
EnergyBalance balance(const Settings &settings)
{
  return *solve(settings).energy;
}

TEST(Energy, IsThatOfEachLawAndMaterial)
{
  const auto energy =
      [](const std::string &name, const std::string &state, const Settings &material)
  {
    return balance(unit_box(name, "wall", {0, 0}, {4, 1}) + material +
                   Settings{"Initial condition/Expression=" + state, "Time stepping/End time=0"})
        .initial;
  };
  EXPECT_NEAR(energy("acoustics", "2; 1; 0", {"Equation/Density=if(x < 1, 1, 4)"}), 2.5 + 3 * 2.5,
              1e-12);
  EXPECT_NEAR(energy("maxwell", "1; 0; 1", {"Equation/Permittivity=2 + x"}), 8 + 2, 1e-12);
  // With lambda = 2 and mu = 1, this stress is that of a strain of 1 along x, and of a shear angle
  // of 3.
  EXPECT_NEAR(energy("elasticity", "0; 0; 4; 2; 3", {"Equation/P speed=2", "Equation/S speed=1"}),
              4 * (2 + 4.5), 1e-12);
  EXPECT_NEAR(energy("elasticity", "0; 0; 4; 4; 0", {"Equation/P speed=2", "Equation/S speed=0"}),
              4 * 2, 1e-12);
}

TEST(Energy, OfASourceLeavesThroughFacesAndLayers)
{
  // The power is Q^2 / 2, and the square of the wavelet has the integral 3 period / (4 sqrt(2 pi)).
  const double supplied = 0.5 * 3 * 12 / (4 * std::sqrt(2 * M_PI));
  for (const std::string faces : {"outflow", "absorbing"})
    for (const std::string &method : methods)
    {
      const EnergyBalance energy = balance(unit_box("acoustics", faces, {-20}, {20}) +
                                           ricker_source("volume", "0.3", "#", 12) +
                                           Settings{method, "Time stepping/End time=70"});
      EXPECT_NEAR(energy.supplied / supplied, 1, 2e-3) << faces << method;
      EXPECT_NEAR(energy.left / supplied, 1, 2e-3) << faces << method;
    }
}

TEST(Energy, ThatFlowsInIsSupplied)
{
  for (const std::string scheme : {"Discretization/Region size=1", "Discretization/Region size=4"})
  {
    const EnergyBalance energy = balance(
        unit_box("acoustics", "wall", {0}, {60}) +
        Settings{scheme, face_key(0, "=inflow"),
                 "Boundary conditions/Inflow expression=" + filled("#; #", "exp(-((t - 15)/4)^2)"),
                 "Time stepping/End time=40"});
    EXPECT_NEAR(energy.supplied, 4 * std::sqrt(M_PI / 2), 1e-3) << scheme;
    EXPECT_NEAR(energy.final, energy.supplied, 1e-3) << scheme;
  }
}

TEST(Energy, ThatAMaterialTakesIsAPhysicalLoss)
{
  for (const std::string loss : {"Equation/Conductivity=0.2", "Equation/Source=-0.2*electric_y; 0"})
  {
    const EnergyBalance energy =
        balance(unit_box("maxwell", "periodic", {0}, {4}) +
                Settings{loss, "Initial condition/Expression=1; 0", "Time stepping/End time=5"});
    EXPECT_NEAR(energy.physical_loss / (2 * (1 - std::exp(-2.0))), 1, 2e-3) << loss;
    EXPECT_EQ(energy.supplied, 0) << loss;
  }
}

TEST(Energy, ThatGrowsStopsTheRunWithItsCause)
{
  const auto message = [](const Settings &settings) -> std::string
  {
    try
    {
      solve(settings + Settings{"Time stepping/End time=400"});
    }
    catch (const RunError &error)
    {
      return error.what();
    }
    return "";
  };
  const Settings pulse = unit_box("acoustics", "wall", {-8}, {8}) +
                         Settings{"Initial condition/Expression=exp(-x^2); 0"};
  EXPECT_TRUE(mentions(message(pulse + Settings{"Time stepping/CFL=1.2"}), "the energy grew"));
  EXPECT_TRUE(mentions(message(pulse + Settings{"Time stepping/CFL=1.2"}), "above the safe value"));
  EXPECT_EQ(message(pulse + Settings{"Equation/Source=0.02*pressure; 0"}), "");
  EXPECT_TRUE(
      mentions(message(pulse + Settings{"Equation/Source=sqrt(9 - t); 0"}), "root or logarithm"));
  EXPECT_TRUE(
      mentions(message(unit_box("elasticity", "wall", {-4, -4}, {4, 4}) +
                       Settings{"Equation/S speed=0",
                                "Initial condition/Expression=0; 0; exp(-x^2 - y^2); 0; 0"}),
               "equal normal stresses"));
}
} // namespace
} // namespace ridg::internal
