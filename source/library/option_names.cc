#include <ridg/library/option_names.h>

#include <iostream>
#include <utility>
#include <vector>

namespace ridg::internal
{
namespace
{
/// Longer phrases come before those that they contain.
const std::vector<std::pair<std::string, std::string>> option_phrases{
    {"Time stepping/CFL = automatic", "SolverOptions::cfl = {}"},
    {"Discretization/Limiter = subcell", "SolverOptions::limiter = true"},
    {"Discretization/Method = RKDG", "SolverOptions::method = Method::RKDG"},
    {"Region size, Predictor and CFL", "region_size, predictor and cfl"},
    {"without Probes", "without probes"},
    {"Time stepping/CFL", "SolverOptions::cfl"},
    {"Time stepping/End time", "SolverOptions::end_time"},
    {"Discretization/Limiter", "SolverOptions::limiter"},
    {"Discretization/Region size", "SolverOptions::region_size"},
    {"Discretization/Precision", "SolverOptions::precision"},
    {"Equation/Bounds", "SolverOptions::bounds"},
    {"Equation/Source", "SolverOptions::source"},
    {"Boundary conditions/Absorbing cells", "SolverOptions::absorbing_cells"},
    {"Point sources/Locations", "SolverOptions::point_sources"},
    {"Point sources/Kind", "SolverOptions::source_kind"},
    {"Point sources/Amplitude", "SolverOptions::amplitude"},
    {"Boundary conditions/Incident wave", "SolverOptions::incident_wave"},
    {"Output/Frequencies", "SolverOptions::frequencies"},
    {"Output/Sections", "SolverOptions::sections"},
    {"Boundary conditions/Left slope", "SolverOptions::slope[0]"},
    {"Boundary conditions/Right slope", "SolverOptions::slope[1]"},
    {"Boundary conditions/Bottom slope", "SolverOptions::slope[2]"},
    {"Boundary conditions/Top slope", "SolverOptions::slope[3]"},
    {"Set Equation/Manning", "Give Manning's coefficient"},
    {"Output/Probes", "SolverOptions::probes"},
    {"Output/Probe interval", "SolverOptions::probe_interval"},
    {"Initial condition/Expression", "the initial data"},
    {"Mesh/Levels", "LevelOptions::levels"},
    {"Mesh/Solid", "the solids"},
    {"Mesh/Cut cells", "SolverOptions::cut_cells"},
    {"Boundary conditions/Solids", "SolverOptions::solid_surface"},
    {"Mesh/Cells", "the mesh"}};
} // namespace

Naming solver_naming()
{
  return {[](const std::string &path) -> std::string
          {
            for (unsigned int face = 0; face < 6; ++face)
              if (path == side_path(face))
                return "SolverOptions::boundaries, face " + std::to_string(face);
            // An error in a material starts with its name already.
            const std::string name = in_solver_terms(path);
            return name == path ? "" : name;
          }};
}

void print_warnings(std::vector<std::string> &warnings, const Communicator &ranks)
{
  for (const std::string &warning : std::exchange(warnings, {}))
    if (ranks.is_root())
      std::cerr << "ridg: warning: " + in_solver_terms(warning) + '\n';
}

std::string in_solver_terms(std::string message)
{
  for (const auto &[parameter, option] : option_phrases)
    for (std::size_t start = message.find(parameter); start != std::string::npos;
         start = message.find(parameter, start))
      message.replace(start, parameter.size(), option);
  return message;
}
} // namespace ridg::internal
