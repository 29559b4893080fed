#pragma once

#include <ridg/geometry/box.h>
#include <ridg/stepping/naming.h>
#include <ridg/stepping/path.h>
#include <ridg/stepping/section.h>

namespace ridg::internal
{
/// How the mesh is refined.
struct Refinement
{
  unsigned int n_levels = 0; ///< beyond the coarsest
  Field least;               ///< from formulas; may be empty, like the greatest
  Field greatest;
  bool is_fixed = false; ///< whether those two leave no choice, and do not change
  double tolerance = 2e-3;
};

/// A run as a parameter file or a Solver's options describe it, before any check of one setting
/// against another.
struct Request
{
  Naming naming;
  std::vector<std::string> warnings; ///< of the reader

  Box box;
  EquationPointer equation;
  Problem::Faces faces;
  Field source;
  Field initial; ///< of the named physical variables; empty if it is not known yet
  std::optional<std::array<double, 2>> bounds;
  bool has_solids = false;
  Field solid; ///< where it is not 0; may be empty although the mesh has solids
  Boundary solid_surface = Boundary::wall;
  std::optional<bool> cuts_cells;
  Refinement refinement;
  PointSources point_sources; ///< with the amplitude as the user gives it
  Field incident_wave;
  std::optional<int> absorbing_cells;

  SchemeRequest scheme{};
  std::optional<double> cfl;
  std::uint64_t fixed_steps = 0;             ///< if not zero, it takes the place of `cfl`
  std::array<double, 2> period{0, HUGE_VAL}; ///< the end is infinite if it is not known
  unsigned int n_frames = 0;
  std::vector<Coordinates> probes;
  double probe_interval = 0;
  std::vector<Section> sections;
  std::vector<double> frequencies;

  /// If the partition is the user's: whether it leaves all tiles of a size whole. Collective.
  std::function<bool(unsigned int)> keeps_tiles_whole;
  bool is_only_analysed = false; ///< if so, it needs no step size
};
} // namespace ridg::internal
