#pragma once

#include <ridg/geometry/cut_geometry.h>
#include <ridg/geometry/wall_geometry.h>
#include <ridg/mesh/space.h>
#include <ridg/stepping/request.h>

namespace ridg::internal
{
/// A Request that has been checked, with every automatic choice made. The program and the Solver
/// both run from one.
struct Setup
{
  /// Throws InputError.
  explicit Setup(const Request &request);

  /// The same for the next finer level.
  Setup refined() const;

  /// Nothing if no surface may cut a cell.
  std::optional<CutGeometry> cut_geometry() const;
  /// The same for a flow, with null unless a solid cuts a cell. It is found at the first call.
  std::shared_ptr<const WallGeometry> walls() const;
  /// Whether all of a cell is left out of the mesh.
  bool is_solid(const std::optional<CutGeometry> &geometry, const Index &cell) const;
  /// Checks what depends on the solids of a mesh. Collective.
  Space space_on(const std::shared_ptr<const Mesh> &mesh,
                 std::optional<CutGeometry> geometry = {}) const;

  /// What a nonlinear system is linearised about: the initial state at the centre of the box. Empty
  /// if that is not known or not admissible.
  std::vector<double> background() const;
  /// Infinite if it is not known.
  double duration() const { return period[1] - period[0]; }

  Naming naming;
  std::vector<std::string> warnings;
  Box box;
  Problem problem;
  Field initial; ///< may be empty
  Field solid;   ///< the same
  bool cuts_cells = false;
  Refinement refinement;
  /// If a finer level has the true surfaces: whether they leave a cell at a point.
  std::function<bool(const Coordinates &)> has_finer_cell_at;
  Scheme scheme;
  double cfl = 0;
  std::uint64_t fixed_steps = 0; ///< if not zero, it takes the place of `cfl`
  std::array<double, 2> period;
  std::vector<Coordinates> probes;
  double probe_interval;
  std::vector<Section> sections;
  std::vector<double> frequencies;
  bool has_complex_fields = false; ///< at those, in the last frame

private:
  const WallGeometry *all_walls() const;
  void check_losses(const Request &request);
  void fit_material();
  void check_frequencies(const Request &request);
  void choose_cuts(const Request &request);
  void fit_tiles(const Request &request);
  void check_features(const Request &request);
  void plan_layers();
  void check_levels(const Request &request);
  void choose_cfl(const Request &request);
  void plan_for_duration(const Request &request);

  /// Copies share it.
  std::shared_ptr<std::optional<WallGeometry>> known_walls =
      std::make_shared<std::optional<WallGeometry>>();
};
} // namespace ridg::internal
