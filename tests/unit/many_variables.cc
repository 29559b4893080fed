#include "flows.h"

namespace ridg::internal
{
namespace
{
TEST(ManyVariables, SixtyFourEachKeepTheirOwnSpeed)
{
  // Each is carried by the first, which stays 1.
  Settings names{"q0"};
  Settings fluxes{"0"};
  Settings rows;
  Settings waves{"1"};
  for (int i = 0; i < 64; ++i)
  {
    Settings row(64, "0");
    row[i] = fmt::format("{}/63", i);
    rows.push_back(join(row, ","));
    if (i == 0)
      continue;
    names.push_back(fmt::format("q{}", i));
    fluxes.push_back(fmt::format("q0*q{0}*{0}/63", i));
    waves.push_back(fmt::format("sin(pi*(x - t*{}/63))", i));
  }
  const Settings shared = with_exact(join(waves, ";")) +
                          Settings{"Dimension=1", "Mesh/Cells=8", "Time stepping/End time=0.1",
                                   "Equation/Variables=" + join(names, ","),
                                   "Initial condition/Expression=" + join(waves, ";")};
  for (const Settings &law :
       {Settings{"Equation/Name=linear system", "Equation/Matrix x=" + join(rows, ";")},
        Settings{"Equation/Name=custom", "Equation/Flux=" + join(fluxes, ";")}})
    for (const Measurement &each : solve(shared + law).measurements)
      EXPECT_LT(each.error.l2, 1e-3) << law[0];
  EXPECT_TRUE(mentions(
      refusal(
          [&] {
            make_case({"Equation/Name=custom", "Equation/Variables=more," + join(names, ",")});
          }),
      "give 1 to 64 names"));
}
} // namespace
} // namespace ridg::internal
