#pragma once

#include <ridg/integrators/discretization.h>

namespace ridg::internal
{
/// The DG operator of every matrix-free method, on values q at the nodes:
///
///     rate = dt s(q) + sum over k of dt/dx_k (D f_k(q) + l F_low - r F_high),
///
/// where D is the weak derivative along k, l and r lift the numerical fluxes F of a cell's faces,
/// and s holds the source, the law's forces and the Defects. Its callers find f and F, each in the
/// order that suits its own walk through the cells.
class NodalOperator
{
public:
  /// The arrays of one direction. Each component has `n_lines` lines of `line_size` values in
  /// `flux` and `rate`, and as many in `low` and `high`, which start `face_stride` apart there.
  struct Direction
  {
    unsigned int k;
    const Vec *flux;
    const Vec *low;
    const Vec *high;
    std::size_t line_size;
    std::size_t n_lines = 1;
    std::size_t face_stride = 0; ///< 0 if the lines follow each other without a gap
  };

  explicit NodalOperator(const Discretization &discretization) : shared(discretization) {}

  void set_step_size(double size);

  /// Sets `rate` to the term of one direction, or adds that. It leaves the rate of a datum alone.
  [[gnu::always_inline]] void apply(const Direction &terms, const bool accumulates, Vec *rate) const
  {
    const LineKernels &axis = shared.basis.axes[terms.k];
    const auto kernel = accumulates ? axis.add_folded_divergence : axis.set_folded_divergence;
    const double *const matrix = divergence[terms.k].data();
    const std::size_t n_lines = shared.n_moving * terms.n_lines;
    if (terms.face_stride == 0)
      kernel(matrix, terms.flux, terms.low, terms.high, rate, n_lines * terms.line_size);
    else
      for (std::size_t line = 0; line < n_lines; ++line)
        kernel(matrix, terms.flux + line * terms.line_size, terms.low + line * terms.face_stride,
               terms.high + line * terms.face_stride, rate + line * terms.line_size,
               terms.line_size);
    if (shared.problem.has_datum)
      add_jumps(terms, rate);
  }

  bool has_cell_terms() const
  {
    return shared.problem.has_source() || shared.defects() != nullptr || shared.problem.has_forces;
  }
  /// result += dt s(values). `scratch` holds two arrays like `values`.
  void add_cell_terms(const Points &points, const Vec *values, Vec *result, Vec *scratch) const;

  /// Equation::couple(), for rates that have all their face terms.
  void couple(const std::size_t count, const Vec *values, Vec *rate, Vec *added) const
  {
    if (shared.problem.n_coupled > 0)
      shared.problem.law().couple(count, values, rate, added);
  }

  Coordinates courant{}; ///< dt / dx

private:
  void add_jumps(const Direction &terms, Vec *rate) const;

  const Discretization &shared;
  double step_size = 0;
  std::array<LineMatrix, max_dimension> divergence{};
};
} // namespace ridg::internal
