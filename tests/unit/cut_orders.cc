// Curved and slanted surfaces against exact solutions.

#include "cut_waves.h"

#include <complex>

namespace ridg::internal
{
namespace
{
/// No surface through its middle is symmetric on its cells.
Settings offset_box(const std::string &law, const int dim, const double end_time)
{
  const auto corner = [&](const Settings &all) {
    return join({all.begin(), all.begin() + dim}, ",");
  };
  return all_faces("inflow") + Settings{"Equation/Name=" + law, fmt::format("Dimension={}", dim),
                                        "Mesh/Lower corner=" + corner({"-1.03", "-0.98", "-1.01"}),
                                        "Mesh/Upper corner=" + corner({"0.97", "1.02", "0.99"}),
                                        fmt::format("Time stepping/End time={}", end_time)};
}

/// The term of Mie's series with the angular factor x / r. Its radial one is a J_1 + b Y_1, or the
/// spherical kin of those.
struct MieTerm
{
  /// With its slope by r.
  std::array<double, 2> radial(const double r) const
  {
    const double s = wave_number * r;
    if (dim == 2)
      return {a * j1(s) + (b == 0 ? 0 : b * y1(s)),
              wave_number * (a * (j0(s) - j1(s) / s) + (b == 0 ? 0 : b * (y0(s) - y1(s) / s)))};
    const double zeroth = (a * std::sin(s) - b * std::cos(s)) / s;
    const double first = zeroth / s - (a * std::cos(s) + b * std::sin(s)) / s;
    return {first, wave_number * (zeroth - 2 * first / s)};
  }

  /// The pressure and the velocity.
  std::vector<double> at(const Coordinates &point, const double time) const
  {
    const double r = std::hypot(point[0], point[1], dim == 3 ? point[2] : 0);
    const auto [value, slope] = radial(r);
    std::vector<double> state{value * point[0] / r * std::cos(frequency * time + 0.5)};
    for (int k = 0; k < dim; ++k)
      state.push_back(
          -((slope - value / r) * point[0] * point[k] / (r * r) + (k == 0 ? value / r : 0)) *
          std::sin(frequency * time + 0.5) / (density * frequency));
    return state;
  }

  int dim;
  double frequency;
  double wave_number;
  double density;
  double a;
  double b;
};

constexpr double ball_radius = 0.62;

std::string in_ball(const int dim)
{
  return fmt::format("x^2 + y^2 {} < {}^2", dim == 3 ? "+ z^2" : "", ball_radius);
}

/// Outside the ball: with this pressure and this slope of it on the surface.
MieTerm outer_term(const int dim, const double frequency, const double value, const double slope)
{
  const auto [j, j_slope] = MieTerm{dim, frequency, frequency, 1, 1, 0}.radial(ball_radius);
  const auto [y, y_slope] = MieTerm{dim, frequency, frequency, 1, 0, 1}.radial(ball_radius);
  const double wronskian = j * y_slope - y * j_slope;
  return {dim,
          frequency,
          frequency,
          1,
          (value * y_slope - y * slope) / wronskian,
          (j * slope - value * j_slope) / wronskian};
}

void check_ball(const int dim, const bool is_rigid, const int coarse, const int fine)
{
  const double frequency = dim == 2 ? 5 : 2.5;
  const MieTerm inside{dim, frequency, 2 * frequency, 4, 1, 0};
  const auto [value, slope] = inside.radial(ball_radius);
  const MieTerm outside =
      is_rigid ? outer_term(dim, frequency, 1, 0) : outer_term(dim, frequency, value, slope / 4);
  const Settings ball =
      is_rigid ? Settings{"Mesh/Solid=" + in_ball(dim)}
               : Settings{fmt::format("Equation/Density=if({}, 4, 1)", in_ball(dim)),
                          fmt::format("Equation/Sound speed=if({}, 0.5, 1)", in_ball(dim))};
  const ExactWave wave = [&](const Coordinates &point, const double time)
  {
    return (!is_rigid && std::hypot(point[0], point[1], dim == 3 ? point[2] : 0) < ball_radius
                ? inside
                : outside)
        .at(point, time);
  };
  for (const int degree : {2, 3, 4})
    EXPECT_GT(order_against(offset_box("acoustics", dim, dim == 2 ? 1.5 : 0.5) + ball, wave, degree,
                            coarse, fine),
              degree + 0.5)
        << degree << is_rigid;
}

TEST(CutCells, ADiscScattersAtFullOrder)
{
  check_ball(2, false, 16, 32);
  check_ball(2, true, 16, 32);
}

/// A plane wave meets a disc one wavelength across, with ten cells in each.
TEST(CutCells, ADiscHasMiesSeries)
{
  using Number = std::complex<double>;
  const double k = 2 * M_PI;
  const auto bessel = [](const int n, const double s) { return Number(jn(n, s), yn(n, s)); };
  const auto slope = [&](const int n, const double s)
  { return (bessel(n - 1, s) - bessel(n + 1, s)) / 2.0; };
  // By order: the scattered wave, and the one inside.
  std::vector<std::array<Number, 2>> amplitudes;
  for (int n = 0; n < 20; ++n)
  {
    const double admittance = slope(n, k).real() / bessel(n, k).real() / 2;
    const Number outer = (admittance * bessel(n, k / 2).real() - slope(n, k / 2).real()) /
                         (slope(n, k / 2) - admittance * bessel(n, k / 2));
    amplitudes.push_back(
        {outer, (bessel(n, k / 2).real() + outer * bessel(n, k / 2)) / bessel(n, k).real()});
  }
  std::map<Coordinates, std::array<Number, 3>> known;
  const ExactWave wave = [&](const Coordinates &point, const double time)
  {
    const auto [entry, is_new] = known.try_emplace({point[0], point[1], 0});
    auto &[p, u, v] = entry->second;
    const double r = std::hypot(point[0], point[1]);
    const double angle = std::atan2(point[1], point[0]);
    const bool is_inside = r < 0.5;
    if (is_new && !is_inside)
      p = u = std::polar(1.0, k * point[0]);
    for (int n = 0; n < 20 && is_new; ++n)
    {
      const double s = (is_inside ? 2 : 1) * k * r;
      const Number size =
          (n == 0 ? 1.0 : 2.0) * std::pow(Number(0, 1), n) * amplitudes[n][is_inside ? 1 : 0];
      const Number value = size * (is_inside ? jn(n, s) : bessel(n, s));
      const Number radial =
          size * (is_inside ? slope(n, s).real() : slope(n, s)) * std::cos(n * angle);
      const Number around = -value * (n * std::sin(n * angle) / s);
      p += value * std::cos(n * angle);
      u += (radial * std::cos(angle) - around * std::sin(angle)) / Number(0, is_inside ? 2 : 1);
      v += (radial * std::sin(angle) + around * std::cos(angle)) / Number(0, is_inside ? 2 : 1);
    }
    const Number phase = std::polar(1.0, -k * time);
    return std::vector{(p * phase).real(), (u * phase).real(), (v * phase).real()};
  };
  const Settings disc{"Equation/Density=if(x^2 + y^2 < 0.25, 4, 1)",
                      "Equation/Sound speed=if(x^2 + y^2 < 0.25, 0.5, 1)", "Mesh/Cells=20",
                      "Discretization/Degree=3"};
  // The waves inside are half as long, and no polynomial holds them that well. So the error is that
  // around the disc.
  EXPECT_LT(error_against(offset_box("acoustics", 2, 8) + disc, wave,
                          [](const Coordinates &point)
                          { return std::hypot(point[0], point[1]) > 0.5; }),
            3e-4);
}

TEST(CutCells, DISABLED_ASphereScattersAtFullOrder)
{
  check_ball(3, false, 8, 14);
  check_ball(3, true, 8, 14);
}

TEST(CutCells, ARoundCavityHasItsModes)
{
  // The second zero of the slope of J_1 (Abramowitz and Stegun, table 9.5).
  const double frequency = 5.33144277352503 / 0.9;
  const MieTerm mode{2, frequency, frequency, 1, 1, 0};
  const ExactWave light = [&](const Coordinates &point, const double time)
  {
    const std::vector<double> sound = mode.at(point, time);
    return std::vector{-sound[2], sound[1], sound[0]};
  };
  for (const int degree : {2, 3, 4})
    EXPECT_GT(
        order_against(offset_box("maxwell", 2, 3) + Settings{"Mesh/Solid=sqrt(x^2 + y^2) > 0.9"},
                      light, degree, 16, 32),
        degree + 0.5)
        << degree;
  for (const std::string &scheme :
       all_schemes + Settings{"Discretization/Basis=Q", "Discretization/Predictor=sub-steps"})
    EXPECT_GT(order_against(
                  offset_box("acoustics", 2, 1) + Settings{"Mesh/Solid=x^2 + y^2 > 0.81", scheme},
                  [&](const Coordinates &point, const double time) { return mode.at(point, time); },
                  3, 12, 24),
              3.5)
        << scheme;
}

/// Plane waves that share their slowness along a line through the origin, which is tilted by 0.3.
/// Above it lies a fluid or nothing.
class TiltedWaves
{
public:
  using Number = std::complex<double>;
  static constexpr double frequency = 4;

  struct Part
  {
    bool is_above;
    bool is_shear;
    double direction; ///< of its slowness across the line
    Number amplitude = 1;
  };

  /// The two velocities and the three stresses, in the frame of the line.
  std::array<Number, 5> state_of(const Part &part, const double along, const double across) const
  {
    const double density = part.is_above ? 0.4 : 1;
    const double speed = part.is_above ? 0.45 : (part.is_shear ? 0.55 : 1);
    const double shear = part.is_above ? 0 : 0.55 * 0.55;
    const double lambda = density * (part.is_above ? speed * speed : 1) - 2 * shear;
    const Number q = part.direction * std::sqrt(Number(1 / (speed * speed) - slowness * slowness));
    const Number size =
        part.amplitude * std::exp(Number(0, frequency) * (slowness * along + q * across));
    const Number u = size * (part.is_shear ? -q : slowness);
    const Number v = size * (part.is_shear ? slowness : q);
    const Number pressure = -lambda * (slowness * u + q * v);
    return {u, v, pressure - 2 * shear * slowness * u, pressure - 2 * shear * q * v,
            -shear * (q * u + slowness * v)};
  }

  /// Sets all amplitudes but the first, so that these variables have no jump.
  void match(const std::vector<std::size_t> &variables)
  {
    const auto jump = [&](const std::size_t i, const std::size_t j)
    { return (parts[j].is_above ? -1.0 : 1.0) * state_of(parts[j], 0, 0)[variables[i]]; };
    const ComplexMatrix amplitudes =
        solve(ComplexMatrix(variables.size(), variables.size(),
                            [&](std::size_t i, std::size_t j) { return jump(i, j + 1); }),
              ComplexMatrix(variables.size(), 1,
                            [&](std::size_t i, std::size_t) { return -jump(i, 0); }));
    for (std::size_t j = 1; j < parts.size(); ++j)
      parts[j].amplitude = amplitudes(j - 1, 0);
  }

  std::vector<double> operator()(const Coordinates &point, const double time) const
  {
    const double c = std::cos(0.3);
    const double s = std::sin(0.3);
    const double across = c * point[1] - s * point[0];
    std::array<double, 5> own{};
    for (const Part &part : parts)
      if (part.is_above == (across > 0 && parts.back().is_above))
        for (std::size_t i = 0; i < own.size(); ++i)
          own[i] += (state_of(part, c * point[0] + s * point[1], across)[i] *
                     std::polar(1.0, -frequency * time))
                        .real();
    const auto [u, v, xx, yy, xy] = own;
    return {c * u - s * v, s * u + c * v, c * c * xx + s * s * yy - 2 * c * s * xy,
            s * s * xx + c * c * yy + 2 * c * s * xy, c * s * (xx - yy) + (c * c - s * s) * xy};
  }

  double slowness;
  std::vector<Part> parts;
};

const std::string above_line = "y*cos(0.3) > x*sin(0.3)";

TEST(CutCells, ARayleighWaveRunsAlongATiltedSurface)
{
  // Rayleigh's equation, by bisection.
  std::array<double, 2> ends{0.5, 0.99};
  for (int i = 0; i < 60; ++i)
  {
    const double x = (ends[0] + ends[1]) / 2;
    ends[std::pow(2 - x, 2) < 4 * std::sqrt((1 - x) * (1 - x * 0.55 * 0.55)) ? 0 : 1] = x;
  }
  TiltedWaves wave{1 / (0.55 * std::sqrt(ends[0])), {{false, false, -1}, {false, true, -1}}};
  wave.match({4});
  const Settings ground{"Equation/P speed=1", "Equation/S speed=0.55", "Mesh/Solid=" + above_line,
                        "Boundary conditions/Solids=free surface"};
  for (const int degree : {2, 3, 4})
    EXPECT_GT(order_against(offset_box("elasticity", 2, 1.5) + ground, wave, degree, 16, 32),
              degree + 0.5)
        << degree;
}

/// Lamb's (1904) line load on a half-space, as an integral over wave numbers. It grows like exp(-i
/// w t) with a complex w, which leaves the start and the echoes of the box far behind. This is the
/// velocity into the ground, over the load.
std::complex<double> lamb_velocity(const std::complex<double> frequency, const double along,
                                   const double depth)
{
  const std::complex<double> p_square = frequency * frequency;
  const std::complex<double> s_square = p_square / (0.55 * 0.55);
  const double step = 0.02;
  std::complex<double> sum = 0;
  for (int i = 0; i < 20000; ++i)
  {
    const double k = (i + 0.5) * step;
    const std::complex<double> p = std::sqrt(k * k - p_square);
    const std::complex<double> s = std::sqrt(k * k - s_square);
    const std::complex<double> both = 2 * k * k - s_square;
    sum += p * (both * std::exp(-p * depth) - 2 * k * k * std::exp(-s * depth)) /
           (both * both - 4 * k * k * p * s) * std::cos(k * along);
  }
  return std::complex(0.0, -1.0) * frequency * sum * step / (M_PI * 0.55 * 0.55);
}

TEST(CutCells, LambsProblemOnATiltedSurfaceHasFullOrder)
{
  const double c = std::cos(0.3);
  const double s = std::sin(0.3);
  const std::complex<double> frequency(3, 3);
  const auto error = [&](const int degree, const int cells)
  {
    // Loads at several places in their cells, of which one alone would give a ragged order.
    const std::vector<double> loads{-0.45, -0.52, -0.58, -0.66, -0.71};
    Settings places;
    Settings probes;
    for (const double along : loads)
      places.push_back(fmt::format("{}, {}", c * along, s * along));
    const auto probe_place = [](const int i) {
      return std::array{0.55 + 0.013 * i, 0.1 + 0.021 * i};
    };
    for (int i = 0; i < 12; ++i)
      probes.push_back(fmt::format("{}, {}", c * probe_place(i)[0] + s * probe_place(i)[1],
                                   s * probe_place(i)[0] - c * probe_place(i)[1]));
    // The box is so large that its echoes stay below the least error.
    Trial ground(all_faces("outflow") +
                 Settings{"Equation/Name=elasticity", "Equation/P speed=1", "Equation/S speed=0.55",
                          "Mesh/Lower corner=-4, -3.5", "Mesh/Upper corner=4, 1.5",
                          fmt::format("Mesh/Cells={}, {}", 8 * cells, 5 * cells),
                          "Mesh/Solid=" + above_line, "Boundary conditions/Solids=free surface",
                          fmt::format("Discretization/Degree={}", degree),
                          "Time stepping/End time=6", "Point sources/Kind=force",
                          "Point sources/Locations=" + join(places, ";"),
                          "Output/Probes=" + join(probes, ";"), "Output/Probe interval=6",
                          fmt::format("Point sources/Amplitude={0}*{2}; {1}*{2}", s, -c,
                                      "exp(3*(t - 6))*cos(3*(t - 6))")});
    const std::vector<double> found = ground.finished().take_samples().back().values;
    std::array<double, 2> squares{};
    for (int i = 0; i < 12; ++i)
    {
      double right = 0;
      for (const double along : loads)
        right += lamb_velocity(frequency, probe_place(i)[0] - along, probe_place(i)[1]).real();
      squares = {squares[0] + std::pow(s * found[5 * i] - c * found[5 * i + 1] - right, 2),
                 squares[1] + right * right};
    }

    return std::sqrt(squares[0] / squares[1]);
  };

  for (const int degree : {2, 3, 4})
    EXPECT_GT(std::log2(error(degree, 6) / error(degree, 12)), degree + 0.5) << degree;
}

TEST(CutCells, ATiltedSeaBedReflectsAtFullOrder)
{
  TiltedWaves wave{0.7,
                   {{true, false, -1}, {false, false, -1}, {false, true, -1}, {true, false, 1}}};
  wave.match({1, 3, 4});
  const Settings sea{fmt::format("Equation/Density=if({}, 0.4, 1)", above_line),
                     fmt::format("Equation/P speed=if({}, 0.45, 1)", above_line),
                     fmt::format("Equation/S speed=if({}, 0, 0.55)", above_line)};
  for (const int degree : {2, 3, 4})
    EXPECT_GT(order_against(offset_box("elasticity", 2, 1.5) + sea, wave, degree, 16, 32),
              degree + 0.5)
        << degree;
}

TEST(CutCells, ATurnedBoxHasItsModes)
{
  for (const int dim : {2, 3})
  {
    // Its corners are those of a side of 1.2, turned by 0.4 about z.
    const std::string solid =
        fmt::format("max(abs(x*cos(0.4) + y*sin(0.4)), abs(y*cos(0.4) - x*sin(0.4)){}) > 0.6",
                    dim == 3 ? ", abs(z)" : "");
    const ExactWave mode = [&](const Coordinates &point, const double time)
    {
      const double k = M_PI / 1.2;
      const Coordinates phase{k * (point[0] * std::cos(0.4) + point[1] * std::sin(0.4)),
                              k * (point[1] * std::cos(0.4) - point[0] * std::sin(0.4)),
                              dim == 3 ? k * point[2] : M_PI / 2};
      const double speed = -std::sin(std::sqrt(dim) * k * time) / std::sqrt(dim);
      const auto [a, b, c] = std::array{std::sin(phase[0]), std::sin(phase[1]), std::sin(phase[2])};
      const double u = speed * std::cos(phase[0]) * b * c;
      const double v = speed * a * std::cos(phase[1]) * c;
      return std::vector{a * b * c * std::cos(std::sqrt(dim) * k * time),
                         u * std::cos(0.4) - v * std::sin(0.4),
                         u * std::sin(0.4) + v * std::cos(0.4), speed * a * b * std::cos(phase[2])};
    };
    EXPECT_GT(order_against(offset_box("acoustics", dim, 1) + Settings{"Mesh/Solid=" + solid}, mode,
                            2, dim == 2 ? 12 : 6, dim == 2 ? 24 : 12),
              2.5)
        << dim;
  }
}
} // namespace
} // namespace ridg::internal
