#pragma once

/// @file
/// @brief Public interface: a solver whose mesh follows the solution.

#include <ridg/solver.h>

namespace ridg
{
/// The keys of `Mesh` that concern levels.
struct LevelOptions
{
  unsigned int levels = 1;         ///< halvings beyond the given mesh
  std::string least_level = {};    ///< an expression in x, y, z and t, or none
  std::string greatest_level = {}; ///< the same; equal to the least, it fixes the mesh
  std::optional<double> tolerance = {};
};

/// Like a Solver, on levels of finer cells that each take their own time steps. It keeps the
/// solution itself, and copies it to a mesh of yours when you ask. All calls are collective.
template <int dim>
class AdaptiveSolver
{
public:
  using Vector = typename Solver<dim>::Vector;

  /// `dofs` gives the coarsest level and the element, as for a Solver, and may change afterwards.
  /// `initial` has the physical variables. It must outlive the solver, since open faces read it
  /// again. Throws InputError.
  AdaptiveSolver(const dealii::DoFHandler<dim> &dofs, const EquationPointer &equation,
                 const dealii::Function<dim> &initial, const LevelOptions &levels,
                 const SolverOptions &options = {});
  AdaptiveSolver(const AdaptiveSolver &) = delete;
  AdaptiveSolver &operator=(const AdaptiveSolver &) = delete;
  ~AdaptiveSolver();

  /// Steps until time() is `target`. Throws RunError as a Solver does.
  void advance(double target);

  /// Refines and coarsens a triangulation of the same box to the present levels, distributes the
  /// unknowns of its DoFHandler anew, and gives the conserved variables. Solid and cut cells get
  /// zeros.
  void copy_solution(dealii::Triangulation<dim> &triangulation, dealii::DoFHandler<dim> &dofs,
                     Vector &solution) const;

  /// As for a Solver.
  std::vector<ProbeSample> take_samples();
  /// Those that hold the solution now.
  std::vector<std::size_t> cells_per_level() const;
  double time() const;

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace ridg
