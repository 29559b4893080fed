// The long Runge-Kutta polynomials of boxes without stencils.

#include "energy.h"
#include "sweep.h"

#include <ridg/integrators/stage_polynomial.h>

namespace ridg::internal
{
namespace
{
Complex amplification(const StagePolynomial &polynomial, const Complex z)
{
  Complex mean = 1;
  for (const std::vector<double> &factor : polynomial.factors)
    mean *= 1.0 + std::accumulate(factor.rbegin(), factor.rend(), Complex(),
                                  [&](const Complex sum, const double c) { return (sum + c) * z; });
  return 1.0 + z * mean;
}

TEST(LongSubSteps, AreOfOrderSevenAndStableWithFewerStages)
{
  for (int load = 5; load < 60; ++load)
  {
    const auto [polynomial, count] = fewest_stages(load, 4, true);
    EXPECT_LT(count * polynomial.n_stages(), (load < 12 ? 0.85 : 0.65) * 4 * load);
    EXPECT_GE(count * polynomial.reach, 2.785 * load);
    const auto error = [&own = polynomial](const double y) {
      return std::abs(amplification(own, {0, y}) - std::exp(Complex(0, y)));
    };
    EXPECT_GT(error(1.6) / error(0.8), 128);
    // Some eigenvalues of 2D sound at degree 5, over the spectral radius, from its symbol.
    const std::vector<Complex> corners{
        0, {0, 0.156}, {-0.1, 0.422}, {-0.4, 0.558}, {-0.8, 0.359}, -1.004};
    for (std::size_t corner = 1; corner < corners.size(); ++corner)
      for (int i = 0; i <= 50; ++i)
      {
        const Complex z = corners[corner] + 0.02 * i * (corners[corner - 1] - corners[corner]);
        ASSERT_LT(std::abs(amplification(polynomial, polynomial.reach * z)), 1 + 1e-11);
      }
  }
}

TEST(LongSubSteps, KeepTheOrderWithSourcesAndInflow)
{
  // With a density of 1, the source makes up for what the pressure's equation lacks.
  const std::string speed = "(1 + 0.3*sin(2*x + y))";
  const std::string fields =
      "sin(3*x + 4*y - 5*t); 0.6*sin(3*x + 4*y - 5*t); 0.8*sin(3*x + 4*y - 5*t)";
  const Settings settings =
      all_faces("inflow") +
      Settings{"Equation/Name=acoustics",
               "Equation/Sound speed=" + speed,
               "Equation/Source=5*(" + speed + "^2 - 1)*cos(3*x + 4*y - 5*t); 0; 0",
               "Initial condition/Expression=" + fields,
               "Exact solution/Type=expression",
               "Exact solution/Expression=" + fields,
               "Boundary conditions/Inflow expression=" + fields,
               "Time stepping/End time=1"};
  for (const int degree : {3, 5, 7})
  {
    const Settings own = settings + Settings{fmt::format("Discretization/Degree={}", degree)};
    ASSERT_TRUE(make_case(own).scheme.allows_long_sub_steps);
    EXPECT_GT(observed_order(own, 8), degree + 0.6);
    EXPECT_LT(l2_error(own + Settings{"Mesh/Cells=8"}),
              1.2 * l2_error(own + Settings{"Mesh/Cells=8", "Discretization/Predictor=sub-steps"}));
  }
}

TEST(LongSubSteps, AreStableInBasisQAtHighDegree)
{
  const std::string wave = "sin(pi*(x - t)); sin(pi*(x - t)); 0";
  for (const char *const degree : {"Discretization/Degree=7", "Discretization/Degree=9"})
    for (const char *const choice :
         {"Discretization/Precision=single", "Discretization/Predictor=implicit",
          "Discretization/Predictor=sub-steps", "Discretization/Region size=2",
          "Discretization/Method=RKDG"})
      EXPECT_LT(l2_error({"Equation/Name=acoustics", "Discretization/Basis=Q", degree, choice,
                          "Mesh/Cells=2", "Initial condition/Expression=" + wave,
                          "Exact solution/Type=expression", "Exact solution/Expression=" + wave,
                          "Time stepping/End time=400"}),
                1e-3)
          << degree << choice;
}

TEST(Sweeps, LongSubStepsGainNoEnergy)
{
  for_each_draw(
      16,
      [](Dice &dice)
      {
        const int dim = dice.integer(0, 3) == 0 ? 3 : 2;
        const std::string law = one_of(dice, {"acoustics", "maxwell", "elasticity"});
        // Each lies between 0 and 1. The first is so faint that the step has no margin.
        const auto pattern = [&]
        {
          const double k = dice.real(1, 40);
          return one_of(dice, {"(0.999 + 0.001*sin(x + y))",
                               fmt::format("(0.5 + 0.5*sin({}*x + 1)*cos({}*y))", k, k / 2),
                               fmt::format("(0.001*sin(x) + 0.998*mod({}*sin(12.9*floor(2*x) + "
                                           "78.2*floor(2*y)), 1) + 0.001)",
                                           1000 * k)});
        };
        const std::string slowness = fmt::format("{}^(1 - {})", dice.real(1, 4), pattern());
        const std::string weight = fmt::format("{}^{}", std::pow(10, dice.real(0, 2)), pattern());
        const std::map<std::string, Settings> materials{
            {"acoustics", {"Equation/Sound speed=1/" + slowness, "Equation/Density=" + weight}},
            {"maxwell",
             {"Equation/Permittivity=" + slowness + "*" + weight,
              "Equation/Permeability=" + slowness + "/" + weight,
              "Equation/Conductivity=" + one_of(dice, {"0", "0", "1", "100"})}},
            {"elasticity",
             {"Equation/P speed=1/" + slowness, "Equation/Density=" + weight,
              fmt::format("Equation/S speed={}/{}", dice.real(0.05, 0.7), slowness)}}};
        const bool is_tensor = dim == 2 && dice.integer(0, 3) == 0;
        Settings settings =
            at_rest(law, dim) + materials.at(law) +
            all_faces(one_of(dice, {"periodic", "wall", "outflow",
                                    law == "maxwell" ? "wall" : "free surface"})) +
            Settings{
                fmt::format("Mesh/Cells={}", dim == 3 ? "4" : one_of(dice, {"4", "8", "8, 4"})),
                fmt::format("Discretization/Degree={}", dice.integer(3, dim == 3 ? 4 : 8)),
                is_tensor ? "Discretization/Basis=Q" : "Discretization/Basis=P",
                "Mesh/Cut cells=false", "Time stepping/End time=1e4"};
        if (dice.integer(0, 3) == 0)
          settings.emplace_back("Mesh/Solid=x > 0 && y > 0 && x < 0.5 && y < 0.5");
        SCOPED_TRACE(join(settings, " | "));
        Simulation simulation(make_case(settings), MPI_COMM_SELF);
        dice.add_noise(simulation.state, 1);
        // Only the book knows the energy of a material that varies within cells.
        EnergyBook &book = *simulation.hierarchy.coarsest().stepper->energy;
        std::vector<double> energies;
        for (int step = 0; step <= (dim == 3 ? 60 : 240); ++step, simulation.step())
          if (step % 20 == 0)
            energies.push_back(book.energy(simulation.state));
        EXPECT_TRUE(never_grows(energies));
        EXPECT_LT(energies.back(), 0.99 * energies.front());
      });
}
} // namespace
} // namespace ridg::internal
