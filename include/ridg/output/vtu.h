#pragma once

#include <ridg/analysis/diagnostics.h>
#include <ridg/equations/problem.h>
#include <ridg/limiter/subcell_records.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/block_product.h>
#include <ridg/output/vtk_array.h>

namespace ridg::internal
{
/// What frames show besides the physical variables.
struct FrameContents
{
  unsigned int subdivisions;
  bool marks_limited_cells;
  const Diagnostics &diagnostics;
  Field exact; ///< may be empty
};

/// Formats the physical variables on subdivided linear cells, which every reader takes. A limited
/// cell shows its subcells, each with points of its own.
class VtuFormatter
{
public:
  VtuFormatter(const Space &space, const Problem &problem, FrameContents contents);

  /// Takes double precision for the values if their range needs it. Collective.
  void choose_precision(const State &state);

  /// A .vtu of this rank's first `n_cells` cells.
  std::string piece(const Solution &solution, double time, std::size_t n_cells) const;

  /// The .pvtu that joins pieces.
  std::string index(const std::vector<std::string> &pieces, double time) const;

private:
  /// A scalar or a vector among the variables.
  struct Quantity
  {
    std::string name;
    unsigned int first;
    bool is_vector;
  };

  /// How a cell is drawn.
  struct Drawing
  {
    /// With `parts` linear cells per side, which share their points or not.
    Drawing(unsigned int dim, int parts, bool shares_points);

    std::vector<Coordinates> points;    ///< in the unit cell
    std::vector<std::uint32_t> corners; ///< those of each linear cell, in VTK's order
    std::size_t count;                  ///< the vectors that hold the points
  };

  const Drawing &drawing(const Solution &solution, const std::size_t cell) const
  {
    return solution.subcells(cell) != nullptr ? of_subcells : of_polynomial;
  }
  std::vector<VtkArray> make_arrays() const;
  VtkArray make_points() const;
  /// The conserved variables at the points of a cell.
  void evaluate(const Solution &solution, std::size_t cell, std::vector<Vec> &values) const;
  /// Adds the law's derived and tracked quantities to as many arrays.
  void add_law_quantities(std::size_t cell, const Drawing &shown, const Vec *conserved,
                          VtkArray *arrays) const;
  /// Adds the first `n_values` of a field to as many arrays.
  void add_field(std::size_t cell, const Drawing &shown, const Field &field, std::size_t n_values,
                 double time, VtkArray *arrays) const;
  std::string geometry(const Solution &solution, std::size_t n_cells) const;

  const Space &space;
  const Problem &problem;
  FrameContents contents;
  Subcells subcells;
  Drawing of_polynomial;
  Drawing of_subcells;
  bool has_double_points = false;
  bool has_double_values = false;
  std::vector<Quantity> quantities;
  std::vector<std::pair<std::string, Field>> properties; ///< those of the material that vary
  BlockProduct evaluation;
  std::vector<std::uint32_t> components;
};
} // namespace ridg::internal
