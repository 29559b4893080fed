#pragma once

#include <ridg/integrators/discretization.h>
#include <ridg/integrators/obstacles.h>

namespace ridg::internal
{
/// Neighbouring cells along x: few enough for the first-level cache, and enough to pay for a call.
struct Run
{
  Index place; ///< of its first cell, in the patch
  unsigned int length;
  std::size_t first; ///< the number of its first cell, x fastest
  /// The same, in the layer across each direction.
  std::array<std::size_t, max_dimension> first_in_layer;

  /// Its cells in a layer across direction k.
  unsigned int width(const unsigned int k) const { return k == 0 ? 1 : length; }
  bool holds(const unsigned int k, const int layer) const
  {
    return layer >= place[k] && layer < place[k] + static_cast<int>(k == 0 ? length : 1);
  }
};

/// A patch cut into runs. An array on the patch, or on a layer of it, is ordered by run, component,
/// cell and node. It also keeps the points of the runs, so that steady coefficients are evaluated
/// once.
class Runs
{
public:
  explicit Runs(const Discretization &discretization);

  /// The most cells in a run.
  static std::size_t longest(const Discretization &discretization);

  /// Chooses the patch. Coefficients are evaluated afresh from here on.
  void place(const Patch &cells);

  /// Where the values of a component start, for the cell `offset` cells into a run.
  std::size_t start(const Run &run, const std::size_t component, const unsigned int offset) const
  {
    return (run.first * shared.m + component * run.length + offset) * shared.basis.cell_size;
  }

  /// Calls `visit` with each run that holds cells of a layer across direction k.
  template <typename Visitor>
  void for_each_in_layer(const unsigned int k, const int layer, const Visitor &visit) const
  {
    std::size_t first = k == 0 ? 0 : layer * strides[k];
    while (!list[first].holds(k, layer))
      ++first;
    const std::size_t period = k + 1 < max_dimension ? strides[k + 1] : list.size();
    for (; first < list.size(); first += period)
      for (std::size_t r = first; r < first + strides[k]; ++r)
        visit(list[r]);
  }

  /// Reads the patch from `state`, and evaluates it at the nodes. `cells` has the local cells of
  /// each place.
  void load(const std::vector<Offsets> &cells, const State &state, Vec *values) const;

  /// Projects `after` less `before`, and writes or adds that to the cells whose bit in `lanes` is
  /// set, or to all if that is empty. Taking the change keeps the transforms' rounding off the
  /// state. Returns whether all of it is finite.
  bool store_change(const Vec *before, Vec *after, const std::vector<Offsets> &cells,
                    const std::vector<unsigned int> &lanes, State &target, bool accumulate) const;

  /// The largest |speed| / dx of values on the patch. `scratch` holds two values per node of a run.
  double wave_rate(const Vec *values, double time, Vec *scratch);

  Points in_cells(const std::size_t run, const double time)
  {
    // Only the initial data tells whether there are defects, which are found by position.
    if (!has_points && shared.defects() != nullptr)
    {
      has_points = true;
      place(Patch(patch));
    }
    return locate(run, 0, list[run].length * shared.basis.cell_size, time);
  }

  /// On the high faces of all its cells.
  Points on_high_faces(const std::size_t run, const unsigned int k, const double time)
  {
    return locate(run, 1 + 2 * k + 1, list[run].length * shared.basis.face_size, time);
  }

  /// On its own low face.
  Points on_low_face(const std::size_t run, const unsigned int k, const double time)
  {
    return locate(run, 1 + 2 * k, list[run].width(k) * shared.basis.face_size, time);
  }

  /// Frees the positions if steady coefficients are all that they were for.
  void forget_unused_positions();

  /// The values per point that stay in memory then.
  static unsigned int kept_rows(const Problem &problem);

  Patch patch;
  Obstacles obstacles; ///< whoever places the patch finds them
  std::vector<Run> list;
  std::array<std::size_t, max_dimension> strides{}; ///< from a run to the next in each direction

private:
  Points locate(const std::size_t run, const unsigned int kind, const std::size_t count,
                const double time)
  {
    return has_points ? locators[run * (2 * shared.dim + 1) + kind].again(time)
                      : Points(count, nowhere);
  }

  const Discretization &shared;
  bool has_points;
  bool has_positions = false;
  SinglePoint nowhere;
  std::vector<Locator> locators;
};
} // namespace ridg::internal
