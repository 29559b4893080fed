#pragma once

#include <ridg/analysis/cell_sampler.h>
#include <ridg/analysis/stability.h>
#include <ridg/equations/problem.h>
#include <ridg/input/values.h>
#include <ridg/integrators/automatic_scheme.h>
#include <ridg/integrators/scheme.h>

namespace ridg::internal
{
struct OutputSettings
{
  std::string directory;
  unsigned int frames = 0;
  unsigned int subdivisions = 1;
  std::uint64_t history_interval = 0;
  std::vector<Coordinates> probes;
  double probe_interval = 0;
};

/// Zero turns a setting off.
struct CheckpointSettings
{
  bool are_written = true;
  double interval = 0; ///< seconds of wall time, like the limit
  std::uint64_t step_interval = 0;
  double wall_time_limit = 0;
};

/// All that a parameter file says, checked and typed.
struct Case
{
  enum class Purpose
  {
    run,
    stability ///< needs no exact solution or step size
  };

  /// Throws InputError.
  explicit Case(const Parameters &given, Purpose purpose = Purpose::run);

  /// The parameters that a run must share with a checkpoint to resume from it.
  std::map<std::string, std::string> identity() const;

  /// What a nonlinear system is linearised about: the initial state at the centre of the box. Empty
  /// if that is not admissible.
  std::vector<double> background() const;

  /// Such as "RIDG P3".
  std::string scheme_name() const { return name_of(scheme); }
  std::string name_of(const Scheme &chosen) const;

  Parameters parameters; ///< with each `automatic` replaced by what it stands for
  std::vector<std::string> warnings;
  Box box;
  double end_time = 0;
  Problem problem;
  Field solid; ///< not zero in solid cells; may be empty
  Field initial;
  Field exact; ///< may be empty
  Scheme scheme;
  double cfl = 0;
  std::uint64_t fixed_steps = 0; ///< if not zero, it takes the place of `cfl`
  OutputSettings output;
  CheckpointSettings checkpoints;
  StabilitySettings stability;

private:
  Constants constants;
  DataFunctions data;

  Case(const Values &values, Purpose purpose);
  void check_features(const Values &values, const SchemeRequest &request);
  void check_data(const Values &values);
  void check_friction() const;
  void guard_against_weak_growth(const Values &values, const SchemeRequest &request);
};

/// Returns `action()`. An InputError that starts with the name of a material's property gets its
/// file and line.
template <typename Action>
auto placing_materials(const Parameters &parameters, const Action &action)
{
  try
  {
    return action();
  }
  catch (const InputError &error)
  {
    const std::string message = error.what();
    const std::string path = "Equation/" + message.substr(0, message.find(": "));
    if (!parameters.has(path))
      throw;
    parameters.refuse(path, message.substr(message.find(": ") + 2));
  }
}

EquationPointer read_equation(const Values &values, std::vector<std::string> &warnings);

Sides read_sides(const Values &values);
Box read_box(const Values &values);
FaceCondition read_face(const Values &values, const Equation &equation, const Box &box,
                        unsigned int face, double end_time, std::vector<std::string> &warnings);

/// Adds the boundary conditions and the source to an equation.
Problem read_problem(const Values &values, const EquationPointer &equation, double end_time,
                     const Box &box, std::vector<std::string> &warnings);
} // namespace ridg::internal
