#pragma once

#include <ridg/numerics/line_kernels.h>
#include <ridg/numerics/modes.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// Polynomials as values at the Gauss points, where the matrix-free kernels collocate the flux.
/// Space takes the axes below `dim`, and time the axis `dim`.
struct NodalBasis
{
  explicit NodalBasis(const Modes &modes);

  /// Transform along the first `n_axes` axes, in place.
  void to_nodes(Vec *values, std::size_t size, unsigned int n_axes) const;
  void to_modes(Vec *values, std::size_t size, unsigned int n_axes) const;

  /// Between the coefficients of one component, a cell per lane, and the full tensor of modes.
  void load_modes(const double *base, const Offsets &offsets, Vec *tensor) const;
  void store_modes(const Vec *tensor, double *base, const Offsets &offsets, bool accumulate,
                   unsigned int lanes = every_lane) const;

  /// Projects values at the nodes onto the solution's basis.
  void truncate(Vec *values, std::size_t size) const;

  /// The coefficients that the flux through a face adds to a cell: +-courant phi_i(end) F, with the
  /// plus on the low side. Here i is a mode's degree along the normal, and F its entry in `flux`,
  /// the full tensor of the face's modes.
  void lift(unsigned int face, double courant, const Vec *flux, Vec *coefficients) const;

  /// The largest coefficient of the highest degree in a full tensor of modes.
  Vec highest_mode(const Vec *tensor) const
  {
    Vec largest(0.0);
    for (const unsigned int slot : highest_slots)
      largest = max(largest, abs(tensor[slot]));
    return largest;
  }

  /// The mean of values at the nodes of a cell (`n_axes` = dim) or of a face (dim - 1).
  Vec mean(const Vec *data, const unsigned int n_axes) const
  {
    Vec sum(0.0);
    for (const double weight : mean_weights[n_axes])
      sum = fma(Vec(weight), *data++, sum);
    return sum;
  }

  /// For the folded LineKernels::Divergence: the DG form of -courant * df/dx. In modes, that is
  /// courant (end[0] F_low + gradient f - end[1] F_high), with the matrices of Legendre.
  LineMatrix divergence(double courant) const;

  Modes modes;
  unsigned int dim;
  unsigned int n;
  std::size_t cell_size; ///< n^dim
  std::size_t face_size; ///< n^(dim - 1)
  GaussRule rule;
  Legendre legendre;
  Matrix values;     ///< modes to nodes
  Matrix projection; ///< nodes to modes
  std::vector<LineKernels> axes;
  LineMatrix trace_rows; ///< the value at the low end, then at the high end

  /// For LineKernels::Divergence in time, with the old state as the low face: -T w + phi(0) q.
  LineMatrix time_terms;

private:
  LineMatrix value_rows;
  LineMatrix projection_rows;
  LineMatrix unit_divergence;
  std::vector<LineMatrix> projectors; ///< entry i drops the i highest modes of a line
  std::vector<unsigned int> absent_slots;
  std::vector<unsigned int> highest_slots;
  std::array<std::vector<double>, max_dimension + 1> mean_weights;
};
} // namespace ridg::internal
