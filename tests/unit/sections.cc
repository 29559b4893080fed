#include "flows.h"

namespace ridg::internal
{
namespace
{
TEST(Sections, GiveTheFluxOfAWaveOnAnyPlane)
{
  // The integral of sin(pi (x - t)) (2 + cos(pi y)) over y, on a face, in a cell, and on the
  // periodic face.
  const auto exact = [](const double x, const double from, const double to)
  {
    return std::sin(M_PI * (x - 0.3)) *
           (2 * (to - from) + (std::sin(M_PI * to) - std::sin(M_PI * from)) / M_PI);
  };
  for (const std::string &method : methods)
  {
    Trial flow(
        {method, "Equation/Velocity=1; 0", "Mesh/Cells=16",
         "Initial condition/Expression=sin(pi*x)*(2 + cos(pi*y))", "Time stepping/End time=0.3",
         "Output/Sections=0.5, -1, 0.5, 1; 0.11, -0.3, 0.11, 0.72; 1, 0, 1, 0.4; -1, 0.2, 1, 0.2"});
    EXPECT_LT(largest_difference(flow.finished().section_fluxes(),
                                 {exact(0.5, -1, 1), exact(0.11, -0.3, 0.72), exact(1, 0, 0.4), 0}),
              1e-4)
        << method;
  }
}

TEST(Sections, GiveTheFluxAndThePowerOfSoundInTwoMaterials)
{
  // The impedance goes from 1 to 3, so that 3/2 of the pressure passes, with the power p^2 / 3.
  Trial flow(all_faces("wall") + span("0.1, 0.2, 4", "1, 2, 64", 1.5) +
             Settings{"Dimension=3", "Equation/Name=acoustics", "Equation/Density=if(z < 2, 1, 3)",
                      "Initial condition/Expression=exp(-16*(z - 1)^2); 0; 0; exp(-16*(z - 1)^2)",
                      "Output/Sections=0, 0, 2.5, 0.1, 0.2, 2.5"});
  EXPECT_EQ(flow.section_names().back(), "power");
  EXPECT_LT(largest_difference(flow.finished().section_fluxes(),
                               {0.02 * 1.5, 0, 0, 0.02 * 0.5, 0.02 * 0.75}),
            1e-5);
}

TEST(Sections, AddUpToWhatADamBreakCarriesOver)
{
  // At the dam, Ritter's water is 4/9 deep and has the speed 2/3.
  for (const std::string bed : {"0", "7"})
    for (const std::string &method : methods)
    {
      Trial flow(water(1, bed, "if(x < 0, 1, 0); 0") +
                 Settings{method, "Equation/Gravity=1", "Mesh/Cells=50",
                          "Time stepping/End time=0.4", "Output/Sections=0; 0.51; 1"});
      const std::vector<double> found = flow.finished().section_fluxes();
      EXPECT_NEAR(found[0], 8.0 / 27, 0.003) << method;
      EXPECT_NEAR(found[1], 8.0 / 27, 0.003) << method;
      const double celerity = (2 - 0.51 / 0.4) / 3;
      EXPECT_NEAR(found[2], celerity * celerity * 2 * (1 - celerity), 0.005) << method;
      EXPECT_EQ(found[4], 0) << method;
    }
}

TEST(Sections, ShowThePressureOnAWallAndLeaveSolidsOut)
{
  Trial gas(all_faces("wall") + span("4", "4", 1) +
            Settings{"Equation/Name=euler", "Mesh/Solid=x > 2 && y < 1",
                     "Initial condition/Expression=1; 0; 0; 5",
                     "Output/Sections=0, 0, 0, 4; 2, 0, 2, 4; 2.5, 0, 2.5, 4"});
  EXPECT_LT(
      largest_difference(gas.finished().section_fluxes(), {0, 20, 0, 0, 0, 20, 0, 0, 0, 15, 0, 0}),
      1e-11);
}

TEST(Sections, MistakesAreRefused)
{
  for (const auto &[text, remedy] : std::map<std::string, std::string>{
           {"0, 0, 1", "4 numbers"},
           {"0, 0, 1, 1", "just one coordinate"},
           {"0, 1, 0, 0", "lower corner first"},
           {"0, 0, 0, 1; 0, 0, 0, 2", "section 2: it leaves the box"}})
    EXPECT_TRUE(
        mentions(refusal([&, &given = text] { make_case({"Output/Sections=" + given}); }), remedy));
}
} // namespace
} // namespace ridg::internal
