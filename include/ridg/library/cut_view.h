#pragma once

#include <ridg/mesh/cut_cells.h>

namespace ridg::internal
{
/// A user's vector has one polynomial per cell. In a cut cell it shows that of the fullest piece,
/// and what the user adds to it is added to all pieces.
class CutView
{
public:
  explicit CutView(const Space &space);

  /// Collective.
  void show(const State &state);
  /// What it shows in an owned cell that is cut, for the user to change.
  double *of_cell(const unsigned int cell)
  {
    return &shown[numbers.at(space.mesh->global_number(cell)) * space.dofs_per_cell()];
  }
  /// Collective.
  void take_changes(State &state);

private:
  /// A piece of one of this rank's elements.
  struct Part
  {
    std::size_t element;
    std::size_t number; ///< of its cell
    Matrix from_cell;
    Matrix to_cell; ///< empty unless it is the fullest
  };

  const Space &space;
  std::map<std::size_t, std::size_t> numbers; ///< of the cut cells, by global number
  std::vector<Part> parts;
  std::vector<double> shown;
  std::vector<double> as_shown;
};
} // namespace ridg::internal
