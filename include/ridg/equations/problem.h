#pragma once

#include <ridg/equations/boundary.h>
#include <ridg/equations/equation.h>
#include <ridg/expressions/expressions.h>

#include <functional>
#include <memory>

namespace ridg::internal
{
/// A function of space and time: from the fields x, y, z and t to physical variables.
using Field = std::function<void(unsigned int count, const Vec *position, Vec *values)>;

/// An equation with its data: q_t + div f(q) = source.
struct Problem
{
  /// Whether the flux or the source needs the fields of a point. Inflow data always does.
  bool uses_position() const { return equation->n_coefficients > 0 || !source.empty(); }

  /// The conserved variables beyond an inflow face.
  void inflow_state(const Points &points, Vec *state) const;

  /// The state beyond a wall or an outflow face, from the trace inside. A nonlinear law, which has
  /// no state of rest, takes what enters by an outflow face from `normal_mean`: the mean across the
  /// cell. The trace would extrapolate, and grow without bound.
  void exterior_state(Boundary boundary, unsigned int face, const Points &points, const Vec *trace,
                      const Vec *normal_mean, Vec *state) const;

  /// result += factor * source. `scratch` holds two arrays like `state`.
  void add_source(const Points &points, const Vec *state, double factor, Vec *result,
                  Vec *scratch) const;

  EquationPointer equation;
  Expressions inflow = {}; ///< physical variables, in x, y, z and t
  Expressions source = {}; ///< of the conserved variables, in x, y, z, t and the physical ones
};
} // namespace ridg::internal
