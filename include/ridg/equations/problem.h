#pragma once

#include <ridg/equations/face_condition.h>
#include <ridg/equations/point_sources.h>
#include <ridg/numerics/multi_index.h>

#include <algorithm>
#include <memory>
#include <optional>

namespace ridg::internal
{
class Defects;
class FarStates;

/// All the physics that an integrator, the limiter or an analysis may ask for:
/// q_t + div f(q, coefficients) = source, with a condition on each face of the box.
class Problem : public LawTraits
{
public:
  using Faces = std::array<FaceCondition, max_faces>;

  /// `source` gives the rates of the conserved variables.
  explicit Problem(EquationPointer law, Faces faces = {}, Field source = {});

  /// These are Equation's.
  void flux(const unsigned int direction, const Points &points, const Vec *state, Vec *result) const
  {
    equation->flux(direction, points, state, result);
  }
  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const
  {
    equation->numerical_flux(direction, points, low, high, result);
  }
  void wave_speeds(const unsigned int direction, const Points &points, const Vec *state,
                   Vec *slowest, Vec *fastest) const
  {
    equation->wave_speeds(direction, points, state, slowest, fastest);
  }
  void fan_speeds(const unsigned int direction, const Points &points, const Vec *low,
                  const Vec *high, Vec *slowest, Vec *fastest) const
  {
    equation->fan_speeds(direction, points, low, high, slowest, fastest);
  }
  void to_conserved(const unsigned int count, Vec *state) const
  {
    equation->to_conserved(count, state);
  }
  void to_physical(const unsigned int count, Vec *state) const
  {
    equation->to_physical(count, state);
  }

  /// Adds the hidden physical variables to a field of the named ones.
  Field completed(const Field &named) const;
  const Equation &law() const { return *equation; }
  /// The same on the next finer level, which stays out of the layers.
  Problem refined() const;
  bool has_levels() const { return level + n_finer_levels > 0; }
  /// For a law with the same traits, but for its material.
  void replace_law(EquationPointer other)
  {
    equation = std::move(other);
    wave_form = equation->wave_form;
  }

  /// Turns a state into its image behind a wall or a free surface.
  void reflect(Boundary kind, unsigned int direction, unsigned int count, Vec *state) const;
  bool has(const unsigned int face, const Boundary kind) const { return faces[face].has(kind); }
  /// The condition on a cell's part of a face.
  Boundary boundary(const unsigned int face, const Index &cell) const
  {
    return faces[face].parts ? faces[face].parts->at(cell) : faces[face].kinds.front();
  }
  const FaceCondition &condition(const unsigned int face) const { return faces[face]; }

  /// The conserved state beyond a face of the box. It is inflow_state(), and then respond().
  void state_beyond(unsigned int face, const Points &points, const FaceInterior &inside,
                    Vec *state) const;
  /// The data of the parts that are driven.
  void inflow_state(unsigned int face, const Points &points, Vec *state) const;
  /// Turns that data into the state beyond, on all parts.
  void respond(unsigned int face, const Points &points, const FaceInterior &inside,
               Vec *state) const;
  /// Whether all the state beyond a face is data, which does not depend on that inside.
  bool is_prescribed(const unsigned int face) const
  {
    return has(face, Boundary::inflow) && !faces[face].parts;
  }
  /// Whether data drives a part of it.
  bool has_inflow(const unsigned int face) const { return faces[face].has(is_driven); }
  bool has_inflow() const;
  bool has_steady_inflow(const unsigned int face) const
  {
    const FaceCondition &own = faces[face];
    return !own.inflow.depends_on_time && !own.discharge.depends_on_time &&
           !own.level.depends_on_time;
  }

  /// Whether zero is the state beyond some face.
  bool admits_zero() const;

  /// That of the user, or the law's drain.
  bool has_source() const { return source || drain; }
  bool has_given_source() const { return static_cast<bool>(source); }

  const Field &given_source() const { return source; }
  const Expressions &source_formulas() const { return source.formulas; }
  bool source_depends_on_time() const { return source.depends_on_time || drain.depends_on_time; }
  bool source_depends_on_state() const { return source.depends_on_state; }

  bool has_materials() const;
  /// Whether a source or a force asks where its points are.
  bool reads_positions() const;
  bool has_layers() const { return layer_cells != decltype(layer_cells){}; }
  /// In cells, or the greatest int without any.
  int thinnest_layer() const;
  /// What it has that only the linear kernels can do, such as "point sources". Otherwise it is
  /// empty.
  std::string linear_feature() const;
  /// Whether all data is given by formulas, and so is known for the whole run.
  bool is_known_ahead() const;

  /// result += factor * source. `scratch` holds two arrays like `state`.
  void add_source(const Points &points, const Vec *state, double factor, Vec *result,
                  Vec *scratch) const;

  std::optional<std::array<double, 2>> bounds; ///< a scalar's, if the user has given them

  PointSources point_sources;
  Field incident_wave; ///< which absorbing faces let in; may be empty
  /// Once there is a mesh: a flag for each local cell in which the source may act.
  std::shared_ptr<const std::vector<double>> source_cells;
  /// Once there is a stepper. Without far states, open faces continue the state inside.
  std::shared_ptr<const FarStates> far_states;
  std::shared_ptr<const FaceRules> face_rules;
  std::shared_ptr<const Defects> defects;
  unsigned int level = 0;
  unsigned int n_finer_levels = 0;
  bool averages_jumps = false; ///< whether a cell in which the material jumps takes its mean
  bool has_solids = false;
  Boundary solid_surface = Boundary::wall;
  std::array<int, max_faces> layer_cells{};  ///< the thickness of the layer at each absorbing face
  bool rings_in_layers = false;              ///< whether a Drude or a Lorentz pole does so
  std::array<double, 2> period{0, HUGE_VAL}; ///< the times that the run lies between

private:
  // These take one vector of points.
  Mask lanes_with(Boundary kind, unsigned int face, const Points &point) const;
  void respond_at(Boundary kind, unsigned int face, const Points &point, const FaceInterior &inside,
                  PointState &state) const;
  PointState beyond_open_face(Boundary kind, unsigned int face, const Points &point,
                              const FaceInterior &inside) const;
  PointState continued(unsigned int face, const Points &point, const FaceInterior &inside) const;
  void close_against_inflow(unsigned int face, const Points &point, const Vec *trace,
                            PointState &outside) const;

  EquationPointer equation;
  Faces faces;
  Field source;
};
} // namespace ridg::internal
