#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/nodal_basis.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// The one book of all that changes the conserved variables. It has three levels of detail, and
/// each costs nothing unless it is asked for:
///
/// - the totals of what has entered this rank's active cells, which are always kept;
/// - entries for each cell's mean: dt / dx times the mean flux through each face, counted in the
///   direction of the axis, and dt times the mean source;
/// - on the faces that are watched, the flux as a whole polynomial.
///
/// Both sides of a face have the same entry once a step is over, except where the law or the
/// material makes their fluxes differ.
class Ledger
{
public:
  Ledger(const Space &space, const Problem &problem);

  /// For an integrator that gives its inputs as entries. Unless `in_all_cells`, they are up to date
  /// only in the tiles that have a boundary or a watched face.
  void keep_entries(bool in_all_cells);
  /// From the next step on, mean_flux() knows this face of an owned cell.
  void watch(unsigned int cell, unsigned int face);

  /// The same for the faces at the edges of levels, in place of those of the last call.
  void watch_edges(const std::vector<std::pair<unsigned int, unsigned int>> &faces);

  /// Before each try at a step, and after the one that succeeds.
  void open(double step_size);
  void close();

  bool has_entries() const { return !entries.empty(); }
  /// Whether those of cells with these sides are needed, watched faces apart.
  bool needs_entries(const Sides &sides) const { return has_all_entries || sides != Sides{}; }
  /// The entry of the source comes after those of the faces.
  unsigned int source_entry() const { return n_faces; }
  std::size_t record_size() const { return (n_faces + 1) * m; }
  double *data() { return entries.data(); }
  /// One value per component.
  double *at(const std::size_t cell, const unsigned int entry)
  {
    return &entries[cell * record_size() + entry * m];
  }
  /// The integrator books the Defects as a source. This moves them to the faces that they come
  /// from, so that the limiter conserves them. It is due once the integrator has advanced.
  void move_defects();
  /// For a cell that has not changed.
  void clear(unsigned int cell);
  /// Sets the balanced means of a cell to the old ones plus its entries. They are so conserved to
  /// the rounding of these sums.
  void set_means(unsigned int cell, const State &old_state, State &state);

  /// For an integrator without entries: what entered the mean of one cell, or the sum of several.
  void add_input(const std::size_t component, const double amount)
  {
    step_inputs[component] += amount;
  }

  bool watches_any() const { return !watched.empty(); }
  /// A bit for each watched face of a cell.
  unsigned int watched_faces(const std::size_t cell) const
  {
    return cell < watched.size() ? watched[cell] : 0;
  }
  /// dt / dx times the flux that the cell takes through a watched face: for each component, the
  /// full tensor of Legendre modes along the other axes.
  double *transfers(std::size_t cell, unsigned int face);
  /// Sets the entry of a face, and its transfers where it is watched, to `factor` times a flux at
  /// its nodes. That has a cell in each of `lanes`, and its components lie `stride` apart.
  void enter(unsigned int face, const Offsets &cells, unsigned int lanes, const Vec *flux,
             std::size_t stride, double factor);
  /// The same for the transfers alone.
  void enter_transfers(unsigned int face, const Offsets &cells, unsigned int lanes, const Vec *flux,
                       std::size_t stride, double factor);
  /// The mean over the last step of the flux through a watched face, ordered like transfers().
  std::vector<double> mean_flux(std::size_t cell, unsigned int face) const;

  /// What move_defects() adds to the entries, per unit of time. It may be empty.
  std::vector<double> defect_entries;
  /// Since the start, through boundaries and from sources.
  std::vector<double> inputs;
  /// The most that sources added to an unknown of each variable in the last step.
  std::vector<double> source_sizes;

private:
  void sum_entries();
  void add_watch(unsigned int cell, unsigned int face);

  Space space;
  Problem problem;
  NodalBasis basis;
  unsigned int n_faces;
  std::size_t m;
  double duration = 0;
  std::vector<double> step_inputs;
  bool has_all_entries = false;
  std::vector<std::pair<unsigned int, unsigned int>> boundary_faces;
  std::vector<double> entries;
  std::vector<std::pair<unsigned int, unsigned int>> lasting_watches;
  std::vector<std::uint8_t> watched;
  std::vector<std::uint32_t> slots; ///< by cell and face, in `polynomials`
  std::vector<double> polynomials;
};
} // namespace ridg::internal
