#include "flows.h"
#include "sweep.h"

namespace ridg::internal
{
namespace
{
/// Those of a length, a speed and a density.
struct Units
{
  double length = 1;
  double speed = 1;
  double density = 1;
};

/// A box of cells of size 1, with two materials whose greater speed is 1.
struct RandomMedium
{
  /// One that `is_resolved` has no very short waves.
  RandomMedium(Dice &dice, const bool is_resolved)
      : name(one_of(dice, {"acoustics", "maxwell", "elasticity", "elasticity"})),
        dim(dice.integer(0, is_resolved ? 29 : 11) == 0 ? 3 : std::min(dice.integer(1, 6), 2))
  {
    const int thickness = std::clamp(dice.integer(4, dim == 3 ? 4 : 11), is_resolved ? 8 : 0, 8);
    common = {"Equation/Name=" + name, fmt::format("Dimension={}", dim),
              one_of(dice, methods + Settings{"Discretization/Predictor=implicit",
                                              "Discretization/Predictor=implicit"}),
              fmt::format("Discretization/Degree={}", dim == 3 ? 3 : dice.integer(3, 4)),
              fmt::format("Boundary conditions/Absorbing cells={}", thickness)};
    for (int k = 0; k < dim; ++k)
    {
      const bool is_periodic = k > 0 && dice.integer(0, 7) == 0;
      for (const int face : {2 * k, 2 * k + 1})
      {
        const std::string kind =
            is_periodic ? "periodic"
                        : (face == 0 ? "absorbing"
                                     : one_of(dice, {"absorbing", "absorbing", "wall",
                                                     name == "maxwell" ? "wall" : "free surface",
                                                     dim == 3 ? "wall" : "outflow"}));
        common.push_back(face_key(face, "=" + kind));
        const int extent = (k == 0 ? 5
                                   : (dim == 3 ? 1 : dice.integer(1, 3)) +
                                         (is_resolved && kind != "absorbing" ? 2 : 0)) +
                           (kind == "absorbing" ? thickness : 0);
        (face % 2 == 0 ? lower : upper).push_back(face % 2 == 0 ? -extent : extent);
      }
    }
    const std::string y = dim > 1 ? "[y]" : "0.5";
    where = one_of(dice, {"0", y + " > 0", "abs(" + y + " - 0.5) < 0.5", "[x] > 0",
                          dim > 1 ? "floor([y]) > 0.3*floor([x])" : "0",
                          dim > 1 ? "[x] > 0 && [y] > 0" : "0"});
    if (dim == 2 && dice.integer(0, 5) == 0)
      solid = one_of(dice, {"[y] > 1", "[x] < -6 && sin(2*[x]) > 0.3 && abs([y]) < 1"});
    density = std::pow(10, dice.real(-1.5, 1));
    speed = dice.real(is_resolved ? 0.6 : 0.3, 1);
    const Settings ratios =
        is_resolved ? Settings{"0.6", "0.5"} : Settings{"0.6", "0.5", "0.3", "0.125"};
    shear = {one_of(dice, ratios), one_of(dice, ratios + Settings{"0"})};
  }

  Settings in(const Units &units) const
  {
    const auto corner = [&](std::vector<double> ends)
    {
      for (double &end : ends)
        end *= units.length;
      return fmt::format("{}", fmt::join(ends, ","));
    };
    std::vector<double> cells(dim);
    std::transform(upper.begin(), upper.end(), lower.begin(), cells.begin(), std::minus<>());
    const std::string rho = fmt::format("{}*if({}, {}, 1)", units.density, where, density);
    const std::string c = fmt::format("{}*if({}, {}, 1)", units.speed, where, speed);
    Settings result = common + Settings{"Mesh/Lower corner=" + corner(lower),
                                        "Mesh/Upper corner=" + corner(upper),
                                        fmt::format("Mesh/Cells={}", fmt::join(cells, ","))};
    if (name == "maxwell")
      result = result + Settings{"Equation/Permeability=" + rho,
                                 fmt::format("Equation/Permittivity=1/({})/({})^2", rho, c)};
    else
      result = result +
               Settings{"Equation/Density=" + rho,
                        (name == "acoustics" ? "Equation/Sound speed=" : "Equation/P speed=") + c};
    if (name == "elasticity" && dim > 1)
      result.push_back(
          fmt::format("Equation/S speed={}*if({}, {}, {})", c, where, shear[1], shear[0]));
    if (!solid.empty())
      result.push_back("Mesh/Solid=" + solid);
    for (std::string &setting : result)
      setting = expanded(setting, {{"x", fmt::format("x/{}", units.length)},
                                   {"y", fmt::format("y/{}", units.length)}});
    return result;
  }

  double slowest() const
  {
    return name == "elasticity" && dim > 1
               ? std::min(std::stod(shear[0]), speed * (shear[1] == "0" ? 1 : std::stod(shear[1])))
               : speed;
  }

  std::string name;
  int dim;
  Settings common;
  std::vector<double> lower;
  std::vector<double> upper;
  std::string where; ///< the second material is
  std::string solid;
  double density;
  double speed;
  std::array<std::string, 2> shear; ///< over the P speed
};

/// Rough motion outside the layers, for thousands of steps.
void check_energy(Dice &dice, const RandomMedium &medium)
{
  Settings fields(split(at_rest(medium.name, medium.dim).back(), ';').size(), "0");
  for (int c = 0; c < medium.dim; ++c)
    fields[c] = fmt::format("exp(-x^2/3)*sin({}*x + {}*{} + 1){}", dice.real(0, 3), dice.real(0, 3),
                            "xyz"[medium.dim - 1], medium.dim > 1 ? "*(abs(y) < 1)" : "");
  const Settings settings =
      medium.in({}) +
      Settings{"Initial condition/Expression=" + join(fields, ";"),
               fmt::format("Time stepping/End time={}", medium.dim == 3 ? 60 : 400)};
  SCOPED_TRACE(join(settings, " | "));
  Trial waves(settings);
  const double first = waves.energy_book()->energy(waves.state);
  double greatest = 0;
  double halfway = 0;
  while (!waves.is_finished())
  {
    ASSERT_NO_THROW(waves.step());
    if (waves.clock().steps % 16 == 0)
      greatest = std::max(greatest, waves.energy_book()->energy(waves.state));
    if (halfway == 0 && waves.clock().time > waves.description.end_time / 2)
      halfway = waves.energy_book()->energy(waves.state);
  }
  EXPECT_LE(greatest, first * (1 + 1e-9));
  // What has not left may slosh in and out of the layers.
  const double last = waves.energy_book()->energy(waves.state);
  EXPECT_LT(last, 0.999 * first);
  EXPECT_LT(last, 1.5 * halfway + 1e-3 * first);
}

/// The signal at one place from a source at another, both of one component.
std::vector<double> transfer(const RandomMedium &medium, const Units &units,
                             const std::array<std::vector<double>, 2> &places,
                             const std::array<int, 2> &components)
{
  const auto point = [&](std::vector<double> place)
  {
    for (double &coordinate : place)
      coordinate *= units.length;
    return fmt::format("{}", fmt::join(place, ","));
  };
  const double period = 12 / medium.slowest() * units.length / units.speed;
  const bool is_sound = medium.name == "acoustics";
  Settings amplitude(is_sound ? 1 : medium.dim, "0");
  amplitude[components[0]] = fmt::format("ricker(t - {}, {})", 1.3 * period, 1 / period);
  const Settings settings =
      medium.in(units) + Settings{"Point sources/Locations=" + point(places[0]),
                                  "Point sources/Amplitude=" + join(amplitude, ";"),
                                  is_sound
                                      ? "Point sources/Kind=volume"
                                      : (medium.name == "maxwell" ? "Point sources/Kind=current"
                                                                  : "Point sources/Kind=force"),
                                  "Output/Probes=" + point(places[1]),
                                  fmt::format("Output/Probe interval={}", period / 10),
                                  fmt::format("Time stepping/End time={}", 3.05 * period)};
  Trial waves(settings);
  std::vector<double> signal;
  // The responses go with the impedance or, for a force, its inverse.
  const double impedance = units.density * units.speed;
  const double scale = std::pow(units.length, medium.dim - 1) *
                       (medium.name == "elasticity" ? impedance : 1 / impedance);
  for (const ProbeSeries::Sample &sample : waves.finished().take_samples())
    for (int c = 0; c < static_cast<int>(amplitude.size()); ++c)
      signal.push_back(scale * sample.values[(components[1] + c) % amplitude.size()]);
  return signal;
}

void check_sources(Dice &dice, const RandomMedium &medium)
{
  std::array<std::vector<double>, 2> places;
  std::array<int, 2> components{};
  for (const int end : {0, 1})
  {
    for (int k = 0; k < medium.dim; ++k)
      places[end].push_back(k == 0 ? (2 * end - 1) * dice.real(2.5, 3) : dice.real(-0.99, 0.99));
    components[end] = medium.name == "acoustics" ? 0 : dice.integer(0, medium.dim - 1);
  }
  SCOPED_TRACE(join(medium.in({}), " | ") + fmt::format(" | from {} to {}",
                                                        fmt::join(places[0], ","),
                                                        fmt::join(places[1], ",")));
  const auto size = [](const std::vector<double> &values)
  {
    return Matrix(values.size(), 1, [&](std::size_t i, std::size_t) { return values[i]; })
        .max_norm();
  };
  const std::vector<double> there = transfer(medium, {}, places, components);
  ASSERT_GT(size(there), 0);

  const Units units{std::pow(2, dice.integer(-20, 10)), std::pow(10, dice.real(0, 8)),
                    std::pow(10, dice.real(-6, 4))};
  const std::vector<double> back =
      transfer(medium, units, {places[1], places[0]}, {components[1], components[0]});
  const std::size_t stride = medium.name == "acoustics" ? 1 : medium.dim;
  ASSERT_EQ(there.size(), back.size());
  double difference = 0;
  for (std::size_t i = 0; i < there.size(); i += stride)
    difference = std::max(difference, std::abs(there[i] - back[i]));
  EXPECT_LT(difference / std::max(size(there), size(back)), 0.02);

  EXPECT_LT(largest_difference(there, transfer(medium, units, places, components)) / size(there),
            1e-5);
}

TEST(Sweeps, WavesGainNoEnergy)
{
  for_each_draw(12, [](Dice &dice) { check_energy(dice, RandomMedium(dice, false)); });
}

TEST(Sweeps, WavesAreReciprocalInAnyUnits)
{
  for_each_draw(8, [](Dice &dice) { check_sources(dice, RandomMedium(dice, true)); });
}
} // namespace
} // namespace ridg::internal
