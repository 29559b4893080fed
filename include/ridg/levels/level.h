#pragma once

#include <ridg/analysis/diagnostics.h>
#include <ridg/levels/parcels.h>
#include <ridg/mesh/pole_cells.h>
#include <ridg/stepping/launch.h>

namespace ridg::internal
{
/// A mesh of equal cells with its own stepper. On a finer level, the *core* holds the solution, and
/// the *padding* around it is filled from the coarser level before each of that one's steps.
struct Level
{
  /// With `warnings`, it checks what the mesh resolves. Collective.
  Level(const Setup &setup, Space space, std::vector<std::string> *warnings);
  Level(const Level &) = delete;
  Level &operator=(const Level &) = delete;

  const Mesh &mesh() const { return *space.mesh; }
  Limiter *limiter() const { return stepper->limiter.get(); }
  Solution solution() const { return stepper->solution(state); }
  double time() const { return stepper->clock.time; }
  double *polynomial(const std::size_t cell) { return &state[cell * space.dofs_per_cell()]; }
  /// A first variable of at most this is a vacuum. It is below zero for a law that has none.
  double vacuum() const
  {
    return setup.problem.allows_vacuum && limiter() != nullptr ? limiter()->negligible()
                                                               : -HUGE_VAL;
  }
  /// No tile of this size is split between ranks.
  unsigned int tile_size() const;
  /// Whether cells may have these means.
  Mask allows(PointState means) const;
  /// Of the state. Collective.
  void fill_ghosts();
  /// After a change to `core` or `covered`.
  void find_active_cells();

  /// On all ranks together. Collective.
  std::size_t n_active_cells() const;

  /// From now on, `diagnostics` is there. Collective.
  void keep_diagnostics();
  /// For each cell.
  std::size_t n_tracked() const;

  /// For whole cells and elements. Their extra values are the flag of the core, what is
  /// tracked, and the memory of poles.
  Parcels make_parcels() const
  {
    return {space, 1 + n_tracked() + (space.poles ? space.poles->size : 0)};
  }
  /// The owned cells and elements, as one list.
  std::vector<double> pack() const;
  /// Takes those of a list that it has, whichever rank that is on. Collective.
  void unpack(std::vector<double> list);

  /// Takes the coarsest level to the same cells on other ranks. Like a restart, it starts from the
  /// initial data, and then replaces the state. Collective.
  void move_to(Space cells);

  const Setup &setup;
  Space space;
  std::unique_ptr<TimeStepper> stepper;
  State state;
  ProbePoints probes;
  std::shared_ptr<Diagnostics> diagnostics;
  CellFlags core;
  CellFlags covered; ///< by the core of the next finer level
  double travel = 0; ///< in cells: that of the fastest wave since the finer levels were last chosen
};
} // namespace ridg::internal
