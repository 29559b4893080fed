#pragma once

/// @file
/// @brief Public interface: ridg's time integrators on your own mesh and DoFHandler.

#include <ridg/analysis/energy_balance.h>
#include <ridg/base/errors.h>
#include <ridg/built_in.h>
#include <ridg/equations/boundary.h>
#include <ridg/equations/source_kind.h>
#include <ridg/integrators/method.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ridg
{

/// The choices of a Solver, as in a parameter file. One that is not set is automatic.
struct SolverOptions
{
  Method method = Method::RIDG;
  std::optional<double> cfl;
  std::optional<unsigned int> region_size;
  std::optional<bool> limiter;

  /// For the faces that the triangulation does not make periodic, in deal.II's order: lower x,
  /// upper x, lower y and so on.
  std::array<Boundary, 6> boundaries{};

  std::vector<std::string> inflow; ///< an expression in x, y, z and t per physical variable
  std::vector<std::string> source; ///< an expression per conserved variable, or none

  FieldFunction inflow_function = {};            ///< in place of `inflow`
  std::array<FieldFunction, 6> face_inflow = {}; ///< for single faces, in place of both
  FieldFunction source_function = {};            ///< in place of `source`

  double start_time = 0;
  std::optional<PredictorType> predictor = {};
  std::optional<std::array<double, 2>> bounds = {}; ///< a scalar's, for the limiter

  /// For a linear equation: the places of point sources. Unused coordinates are 0.
  std::vector<std::array<double, 3>> point_sources = {};
  std::vector<std::string> amplitude =
      {};                                ///< of those: an expression in x, y, z and t per variable
  FieldFunction amplitude_function = {}; ///< in place of `amplitude`
  std::optional<int> absorbing_cells = {};
  /// Solver::take_samples() gives the solution at these points, at each multiple of the interval.
  std::vector<std::array<double, 3>> probes = {};
  double probe_interval = 0;

  /// Cells with these material ids are solid, like those that are missing from the box. Set the ids
  /// on ghost cells too.
  std::vector<unsigned int> solid_material_ids = {};
  /// Conditions by boundary id, in place of `boundaries`, so that a face of the box can have
  /// several.
  std::map<unsigned int, Boundary> boundaries_by_id = {};

  /// The time up to which you will step, if you know it. The solver then plans for that, as the
  /// program does for its end time. You may still go beyond it.
  std::optional<double> end_time = {};

  /// For shallow water, by face: what flows in through all its `discharge` parts, at each time.
  std::array<std::function<double(double)>, 4> discharge = {};
  std::array<FieldFunction, 4> level = {}; ///< the height of the surface on its `level` parts
  std::array<std::optional<double>, 4> slope = {}; ///< of the river beyond its `normal_depth` parts

  /// The lower and the upper corner of planes along the axes, for Solver::section_fluxes().
  std::vector<std::array<std::array<double, 3>, 2>> sections = {};

  SourceKind source_kind = SourceKind::rate; ///< `amplitude` has the components of that quantity
  /// What absorbing faces let in: an expression in x, y, z and t per variable.
  std::vector<std::string> incident_wave = {};
  FieldFunction incident_wave_function = {}; ///< in place of that

  /// The solid is also where this is negative. It keeps its true shape, and takes a point
  /// and the time 0.
  FieldFunction solid_level_set = {};
  Boundary solid_surface = Boundary::wall; ///< or `free_surface`
  std::optional<bool> cut_cells = {};
  Precision precision = Precision::double_precision;
  std::vector<double> frequencies = {}; ///< for Solver::spectra(), at the sections
};

struct ProbeSample
{
  double time;
  std::vector<double> values; ///< the conserved variables of one probe after the other
};

/// Advances the conserved variables of an equation in time.
///
/// The mesh must be a box of equal cells, of which some may be missing: their faces are walls. The
/// element must be FE_DGP or FE_DGQLegendre, in an FESystem for a system. With a parallel
/// triangulation, all calls are collective.
template <int dim>
class Solver
{
public:
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// Throws InputError, with the reason, for a mesh, an element or options that it cannot take. The
  /// DoFHandler must outlive the solver, unchanged. Warnings go to the first rank's standard error.
  Solver(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
         const SolverOptions &options = {});
  Solver(const Solver &) = delete;
  Solver &operator=(const Solver &) = delete;
  ~Solver();

  /// Sizes `solution` and projects the physical variables into it, as the state at time(). Threads
  /// share `initial`.
  void project(const dealii::Function<dim> &initial, Vector &solution);

  /// Takes one step towards `target`, which must lie after time(). Steps are as long as the CFL
  /// number allows, and the last ends on `target` exactly. Throws RunError if no step succeeds,
  /// or if the solution blows up.
  void step(Vector &solution, double target);

  /// Steps until time() is `target`.
  void advance(Vector &solution, double target);

  /// Those of the steps since the last call, on all ranks.
  std::vector<ProbeSample> take_samples();
  /// The columns of sections.csv, for one section after the other: the flux of each conserved
  /// variable and, for waves, the power.
  std::vector<double> section_fluxes(const Vector &solution);
  /// The column `power` of spectra.csv, for the steps so far.
  std::vector<double> spectra();
  /// For acoustics, Maxwell and elasticity. What you change in the vector between steps counts as
  /// supplied.
  EnergyBalance energy(const Vector &solution);

  double time() const;
  std::size_t n_steps() const;

  /// The CFL number that no step exceeds.
  double cfl() const;

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace ridg
