#pragma once

#include <ridg/analysis/diagnostics.h>
#include <ridg/equations/problem.h>
#include <ridg/limiter/subcell_records.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/block_product.h>
#include <ridg/output/drawing.h>
#include <ridg/output/vtk_array.h>

namespace ridg::internal
{
/// What frames show besides the physical variables.
struct FrameContents
{
  unsigned int subdivisions;
  bool marks_limited_cells;

  Field exact; ///< may be empty
};

/// What a frame shows of one level.
struct FramePart
{
  const Space &space;
  const Problem &problem;
  Solution solution;
  const Diagnostics &diagnostics;
  /// See FourierSums::fields(). It may be null.
  std::shared_ptr<const std::vector<State>> complex_fields = {};
};

/// Formats the physical variables on subdivided linear cells, which every reader takes. A limited
/// cell shows its subcells, each with points of its own.
class VtuFormatter
{
public:
  /// Collective, since it takes double precision for the values if their range needs it.
  VtuFormatter(std::vector<FramePart> parts, FrameContents contents);

  /// A .vtu of this rank's active cells, or of none.
  std::string piece(double time, bool has_cells = true) const;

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

  /// A cell, or a piece of an element.
  struct Shown
  {
    const FramePart *part;
    Index position;
    const Drawing *drawing;
    std::size_t cell; ///< or the element
    int piece = CutGeometry::none;
  };

  void choose_precision();
  /// All that belongs to this rank.
  std::vector<Shown> all_shown() const;
  std::vector<VtkArray> make_arrays() const;
  VtkArray make_points() const;
  /// The conserved variables at the points of a cell.
  void evaluate(const Shown &shown, const Solution &solution, std::vector<Vec> &values) const;
  /// Adds those values to an array for each of the quantities.
  void add_quantities(const Drawing &drawing, const std::vector<Vec> &values, bool is_double,
                      VtkArray *arrays) const;
  std::size_t n_complex_parts() const
  {
    return parts.front().complex_fields ? parts.front().complex_fields->size() : 0;
  }
  /// Adds the law's derived and tracked quantities to as many arrays.
  void add_law_quantities(const Shown &cell, const Vec *conserved, VtkArray *arrays) const;
  /// Adds `n_values` of a field, from the `first` on, to as many arrays.
  void add_field(const Shown &shown, const Field &field, std::size_t first, std::size_t n_values,
                 double time, VtkArray *arrays) const;
  std::string geometry(const std::vector<Shown> &all) const;

  std::vector<FramePart> parts;
  const Space &space; ///< of the finest level
  const Problem &problem;
  FrameContents contents;
  Subcells subcells;
  Drawing of_polynomial;
  Drawing of_subcells;
  std::map<int, Drawing> of_pieces;
  std::map<const WallCell *, Drawing> of_walls;
  bool has_double_points = false;
  bool has_double_values = false;
  std::vector<Quantity> quantities;
  std::vector<std::pair<std::string, std::size_t>>
      properties; ///< those of the material that vary, with their numbers
  BlockProduct evaluation;
  std::vector<std::uint32_t> components;
};
} // namespace ridg::internal
