#include "flows.h"

namespace ridg::internal
{
namespace
{
/// The largest difference between two states, in the subcells where there are some.
double largest_change(const State &before, const SubcellRecords::ByCell &old_records,
                      const Simulation &simulation)
{
  const Space &space = simulation.space;
  double change = 0;
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    if (const double *const record = simulation.solution().subcells(cell);
        record != nullptr && old_records.count(cell) > 0)
      change = std::max(change, largest_difference(old_records.at(cell),
                                                   {record, record + old_records.at(cell).size()}));
    else
      for (std::size_t i = cell * space.dofs_per_cell(); i < (cell + 1) * space.dofs_per_cell();
           ++i)
        change = std::max(change, std::abs(simulation.state[i] - before[i]));
  return change;
}

TEST(Water, ALakeStaysAtRest)
{
  const std::vector<std::string> beds{"0.3 + 0.2*sin(37*x^2 + 11*Y) + 0.05*sin(400*x*(1 + Y))",
                                      "if(x > 0.13 && Y < 0.3, 0.6, 0) + if(x < -0.5, 0.2, 0)",
                                      "1.6*exp(-6*(x^2 + Y^2)) + if(x > 0.83, 2, 0)",
                                      "if(x > 0, if(x < 1/140, 1 - 3e-6, 2), 0)"};
  for (const int dim : {1, 2})
    for (std::string bed : beds)
      for (const std::string &method : methods)
      {
        for (std::size_t at = 0; (at = bed.find('Y')) != std::string::npos;)
          bed[at] = dim == 1 ? 'x' : 'y';
        SCOPED_TRACE(bed + method);
        Simulation simulation(
            make_case(water(dim, bed, "max(0, 1 - (" + bed + ")); 0" + (dim == 2 ? "; 0" : "")) +
                      Settings{method, dim == 1 ? "Mesh/Cells=40" : "Mesh/Cells=12",
                               dim == 1 ? "Discretization/Degree=3" : "Discretization/Degree=2",
                               "Time stepping/End time=1000"}),
            MPI_COMM_SELF);
        const State before = simulation.state;
        const SubcellRecords::ByCell records = simulation.solution().limited->by_cell();
        const int n_steps = brief_or_full(200, 1000);
        for (int step = 0; step < n_steps; ++step)
          simulation.step();
        EXPECT_LT(largest_change(before, records, simulation), 1e-15 * n_steps);
        EXPECT_GT(simulation.clock().time, 3e-4 * n_steps);
      }
}

TEST(Water, SmoothFlowOverABumpHasFullOrder)
{
  // With a discharge of 1, Bernoulli's law gives the bed that bears this depth.
  const std::string depth = "(1 - 0.2*cos(pi*x)^2)";
  const std::string bed = "-" + depth + " - 1/(2*9.81*" + depth + "^2)";
  for (const int dim : {1, 2})
    for (const Settings &scheme : std::vector<Settings>{
             {methods[0]}, {methods[1]}, {methods[2]}, {"Discretization/Predictor=implicit"}})
      for (const int degree : {2, 3})
      {
        const std::string state = fmt::format("{0}; 1/{0}{1}", depth, dim == 2 ? "; 0.3" : "");
        const Settings flow =
            water(dim, bed, state) + all_faces("periodic") + with_exact(state) + scheme +
            Settings{fmt::format("Discretization/Degree={}", degree), "Time stepping/End time=0.2"};
        const auto error = [&](const int cells) {
          return l2_error(flow +
                          Settings{fmt::format("Mesh/Cells={}{}", cells, dim == 2 ? ", 4" : "")});
        };
        EXPECT_GT(std::log2(error(24) / error(48)), degree + 0.75) << dim << join(scheme, " ");
      }
}

TEST(Water, ADamBreaksOntoADryBedAsRitterFound)
{
  for (const std::string bed : {"0", "1000"})
    for (const std::string &method : methods)
    {
      const Summary summary = solve(
          water(1, bed, "if(x < 0, 1, 0); 0") + with_exact("min(1, max(0, 2 - x/t)/3)^2; 0") +
          Settings{method, "Equation/Gravity=1", "Mesh/Cells=100", "Time stepping/End time=0.4"});
      EXPECT_LT(summary.measurements[0].error.l1, 0.005) << method;
      EXPECT_GE(summary.measurements[0].min, 0) << method;
      EXPECT_LT(summary.measurements[1].max, 2.1) << method;
      EXPECT_LT(summary.conservation_drift, bed == "0" ? 1e-5 : 1e-13) << method;
    }
}

TEST(Water, ThackersBowlSloshesForThreePeriods)
{
  // A disc of radius 1 with a plane surface circles in a paraboloid (Thacker, 1981).
  const std::string state = "max(0, 0.1*(1 - (x - 0.5*cos(w*t))^2 - (y - 0.5*sin(w*t))^2)); "
                            "-0.5*w*sin(w*t); 0.5*w*cos(w*t)";
  const Case description = make_case(water(2, "0.1*(x^2 + y^2 - 1)", state) + with_exact(state) +
                                     Settings{"Constants=w = sqrt(0.2*9.81)",
                                              "Mesh/Lower corner=-2", "Mesh/Upper corner=2",
                                              "Mesh/Cells=50", "Time stepping/End time=3*2*pi/w"});
  Simulation simulation(description, MPI_COMM_SELF);
  while (simulation.clock().time < description.end_time / 6)
    simulation.step();
  // Half a period on, the water is on the other side.
  EXPECT_NEAR(ProbePoints(simulation.space, {{-0.5, 0, 0}}).own_values(simulation.state)[0], 0.1,
              2e-3);
  simulation.run();
  const Summary summary = simulation.summary();
  EXPECT_LT(summary.measurements[0].error.l1, 0.02);
  EXPECT_GE(summary.measurements[0].min, 0);
  EXPECT_LT(summary.conservation_drift, 1e-12);
  // The larger component of the velocity has the mean 0.9 w / 2.
  const double speed = 0.45 * std::sqrt(0.2 * 9.81) + std::sqrt(0.1 * 9.81);
  EXPECT_LT(summary.clock.steps, 1.5 * description.end_time * speed / (description.cfl * 0.08));
}

TEST(Water, FrictionBalancesASlopeAtAnyDepth)
{
  for (const double depth : {1.0, 1e-2, 1e-4})
    for (const std::string &method : methods)
    {
      // Manning's law. The flow starts at rest, and is fed at that speed.
      const double speed = std::pow(depth, 2.0 / 3) * std::sqrt(0.01) / 0.04;
      const Summary summary = solve(
          water(1, "-0.01*x", fmt::format("{}; 0", depth)) + all_faces("inflow") +
          Settings{method, "Equation/Manning=0.04", "Mesh/Upper corner=500", "Mesh/Cells=20",
                   "Time stepping/End time=1500",
                   fmt::format("Boundary conditions/Inflow expression={}; {}", depth, speed)});
      EXPECT_NEAR(summary.measurements[1].min / speed, 1, 0.02) << depth << method;
      EXPECT_NEAR(summary.measurements[1].max / speed, 1, 0.02) << depth << method;
    }
}

TEST(Water, RandomFloodsKeepTheirWaterInAnyUnits)
{
  Dice dice(20);
  for (unsigned int trial = 0; trial < 9; ++trial)
  {
    const std::string bed =
        fmt::format("L*(0.3*sin({}*x/L)*cos({}*y/L) + if(x + y > {}*L, 0.2, 0))", dice.real(2, 9),
                    dice.real(2, 9), dice.real(0, 1));
    const auto flood = [&](const double length)
    {
      return solve(water(2, bed, "if(x < -0.3*L, max(0, 0.5*L - " + bed + "), 0); 0; 0") +
                   Settings{methods[trial % 3], fmt::format("Constants=L = {}", length),
                            "Equation/Gravity=L",
                            trial % 2 == 0 ? "Equation/Manning=0" : "Equation/Manning=0.1/L^(1/3)",
                            "Mesh/Lower corner=-L", "Mesh/Upper corner=L", "Mesh/Cells=12",
                            "Mesh/Solid=abs(x) + abs(y) < 0.2*L", "Discretization/Degree=2",
                            "Time stepping/End time=2"});
    };
    const Summary summary = flood(1);
    EXPECT_GE(summary.measurements[0].min, 0) << bed;
    EXPECT_LT(summary.conservation_drift, 1e-12) << bed;
    EXPECT_GT(summary.measurements[1].max, 0.1) << bed;
    EXPECT_NEAR(flood(1e-9).measurements[0].max * 1e9, summary.measurements[0].max, 1e-3) << bed;
  }
}

TEST(Water, RainAndInflowWetDryLand)
{
  for (const std::string &method : methods)
  {
    Simulation rain(make_case(water(1, "x^2", "0; 0") + Settings{method, "Equation/Source=0.01; 0",
                                                                 "Equation/Manning=0.03",
                                                                 "Time stepping/End time=5"}),
                    MPI_COMM_SELF);
    rain.run();
    EXPECT_NEAR(totals(rain.space, rain.state)[0], 0.1, 1e-12) << method;
    // Most of it has run into a pond, which would be 0.178 deep at rest.
    EXPECT_NEAR(rain.measurements()[0].max, 0.17, 0.03) << method;

    Simulation river(make_case(water(1, "-x/100", "0; 0") +
                               Settings{method, "Boundary conditions/Left=inflow",
                                        "Boundary conditions/Inflow expression=0.1; 2",
                                        "Time stepping/End time=0.4"}),
                     MPI_COMM_SELF);
    river.run();
    EXPECT_NEAR(totals(river.space, river.state)[0], 0.08, 1e-4) << method;
  }
}

TEST(Water, ARippleFadesInANarrowBasinBesideACliff)
{
  for (const std::string &method : methods)
    for (const std::string cells : {"3", "6"})
    {
      Trial basin(
          water(1, "if(x > 40, 4, -8)", "if(x > 40, 0, 8 + 0.01*exp(-((x - 10)/15)^2)); 0") +
          span("60", cells, 900) + Settings{method});
      // A wave of that height has this speed.
      EXPECT_LT(basin.finished().largest(1), 0.01 * std::sqrt(9.81 / 8)) << cells << method;
    }
}

TEST(Water, TheRecordHasTheEnergyTheGreatestSpeedsAndTheArrivals)
{
  Trial flow(water(1, "2", "if(x < 0, 1, 0); 0") +
             Settings{"Equation/Gravity=1", "Mesh/Cells=100", "Time stepping/End time=0.45"});
  const std::shared_ptr<Diagnostics> record = flow.diagnostics();
  EXPECT_NEAR(record->history(flow.solution()).front(), 2.5, 1e-12);
  for (record->track(flow.solution(), 0); !flow.is_finished();
       record->track(flow.solution(), flow.clock().time))
    flow.step();
  // Ritter's flow has no shock, and so keeps it.
  EXPECT_NEAR(record->history(flow.solution()).front(), 2.5, 3e-3);
  const auto mark = [&](const std::size_t quantity, const std::size_t cell)
  { return record->tracked[(3 * cell + quantity) * 7 + 3]; };
  // The front runs at 2, and so does the water there. Its tip is too thin for the subcells, which
  // lose a tenth of that. Upstream, the speed is still rising.
  EXPECT_NEAR(0.61 / mark(2, 80), 2, 0.2);
  EXPECT_NEAR(mark(1, 80), 2, 0.2);
  EXPECT_NEAR(mark(1, 40), 2.0 / 3 * (1 - 0.19 / 0.45), 0.01);
  EXPECT_EQ(mark(2, 40), 0);
  EXPECT_EQ(mark(2, 99), -1);
}

TEST(Water, EnergyThatGrowsWithoutACauseStopsTheRun)
{
  // Beyond its CFL limit, the scheme is unstable in the deep end.
  Trial flow(water(1, "if(x < 0.5, -1, -4)", "if(x < 0.5, 1, 4) + 1e-3*exp(-20*x^2); 0") +
             Settings{methods[2], "Time stepping/CFL=0.17", "Time stepping/End time=20"});
  try
  {
    flow.run();
    ADD_FAILURE() << "the run has ended";
  }
  catch (const RunError &error)
  {
    EXPECT_TRUE(mentions(error.what(), "energy"));
    EXPECT_TRUE(mentions(error.what(), "near x = 0."));
  }
}

TEST(Water, BadDataIsRefusedWithItsRemedy)
{
  EXPECT_TRUE(mentions(refusal([] { solve(water(1, "x", "-x; 0")); }), "max(0, ...)"));
  EXPECT_TRUE(mentions(refusal([] { solve(water(1, "sqrt(x)", "1; 0")); }),
                       "Equation/Bed: it is not finite"));
  EXPECT_TRUE(
      mentions(refusal([] { solve(water(1, "0", "1; 0") + Settings{"Equation/Manning=x"}); }),
               "Equation/Manning"));
}
} // namespace
} // namespace ridg::internal
