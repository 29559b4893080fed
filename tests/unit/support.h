#pragma once

#include <ridg/app/simulation.h>
#include <ridg/base/text.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

namespace ridg::internal
{
using Settings = std::vector<std::string>;

inline Settings operator+(Settings a, const Settings &b)
{
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

/// How many steps or cases a test takes: few in CI, and all in benchmarks/long_tests.sh.
inline int brief_or_full(const int brief, const int full)
{
  return std::getenv("RIDG_FULL_LENGTH") == nullptr ? brief : full;
}

/// Only the first cases in CI.
template <class T>
std::vector<T> first_or_all(const int n_first, std::vector<T> cases)
{
  cases.resize(brief_or_full(n_first, static_cast<int>(cases.size())));
  return cases;
}

inline const Settings methods{"Discretization/Method=RIDG", "Discretization/Method=LIDG",
                              "Discretization/Method=RKDG"};

inline Case make_case(const Settings &settings, Parameters parameters = Parameters())
{
  parameters.assign("Output/Frames=0");
  for (const std::string &setting : settings)
    parameters.assign(setting);
  return Case(parameters);
}

/// A wave equation, or a system of three variables, with zero for its initial state.
inline Settings at_rest(const std::string &name, const int dim)
{
  const std::map<std::string, std::array<int, 3>> sizes{{"acoustics", {2, 3, 4}},
                                                        {"maxwell", {2, 3, 6}},
                                                        {"elasticity", {2, 5, 9}},
                                                        {"linear system", {3, 3, 3}}};
  return {"Equation/Name=" + name, fmt::format("Dimension={}", dim),
          "Initial condition/Expression=" + join(Settings(sizes.at(name)[dim - 1], "0"), ";")};
}

inline Settings all_faces(const std::string &kind)
{
  Settings settings;
  for (const char *face : {"Left", "Right", "Bottom", "Top", "Back", "Front"})
    settings.push_back(fmt::format("Boundary conditions/{}={}", face, kind));
  return settings;
}

/// A file from prm/, with changes.
inline Case shipped_case(const std::string &name, const Settings &settings)
{
  Parameters parameters;
  parameters.read(RIDG_SOURCE_DIR "/prm/" + name + ".prm");
  return make_case(settings, parameters);
}

inline Summary solve(const Settings &settings)
{
  Simulation simulation(make_case(settings), MPI_COMM_SELF);
  simulation.run();
  return simulation.summary();
}

inline double l2_error(const Settings &settings)
{
  return solve(settings).measurements.front().error.l2;
}

/// The order of convergence in L2 between a mesh and one twice as fine.
inline double observed_order(const Settings &settings, const int coarse_cells)
{
  const auto error = [&](const int cells)
  { return l2_error(settings + Settings{fmt::format("Mesh/Cells={}", cells)}); };
  return std::log2(error(coarse_cells) / error(2 * coarse_cells));
}

inline double largest_difference(const State &a, const State &b)
{
  return Matrix(a.size(), 1, [&](std::size_t i, std::size_t) { return a[i] - b.at(i); }).max_norm();
}

inline double norm(const State &state)
{
  return std::sqrt(std::inner_product(state.begin(), state.end(), state.begin(), 0.0));
}

inline double distance(State a, const State &b)
{
  std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::minus<>());
  return norm(a);
}

/// Seeded random numbers.
class Dice
{
public:
  explicit Dice(const unsigned int seed) : engine(seed) {}

  double real(const double lowest, const double highest)
  {
    return std::uniform_real_distribution<double>(lowest, highest)(engine);
  }

  int integer(const int lowest, const int highest)
  {
    return std::uniform_int_distribution<int>(lowest, highest)(engine);
  }

  void add_noise(State &state, const double amplitude)
  {
    for (double &value : state)
      value += real(-amplitude, amplitude);
  }

private:
  std::mt19937 engine;
};

/// The message of the InputError that `action` throws, or an empty string.
template <typename Action>
std::string refusal(const Action &action)
{
  try
  {
    action();
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "";
}

inline testing::AssertionResult mentions(const std::string &message, const std::string &part)
{
  if (message.find(part) != std::string::npos)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << '"' << message << "\" lacks \"" << part << '"';
}
} // namespace ridg::internal
