#pragma once

#include <ridg/equations/pole_kernel.h>
#include <ridg/mesh/cut_cells.h>

namespace ridg::internal
{
/// The DG scheme of a WaveForm on one element, whose variables are forces s and motions v. With f =
/// N_n s on the boundary,
///
///     C^-1 v_t = -sum over k of N_k G_k s - E^T (f* - f),    C^-1 s_t = sum over k of N_k G_k^T v
///     - E^T N_n v*,
///
/// where G_k is the gradient, E gives the traces, and the stars mark the exact Riemann solution
/// along the true normal. The one in strong form and the other in weak form gain no energy whatever
/// the error of the quadrature, and keep a constant force at rest.
class ElementTerms
{
public:
  /// The variables of a WaveForm.
  struct Layout
  {
    Layout(const WaveForm &form, unsigned int dim);

    const WaveForm &form;
    unsigned int dim;
    unsigned int m;
    unsigned int first_motion;
    unsigned int n_motions;
    bool has_normal_motion;
    /// By motion, each with its direction.
    std::array<std::vector<std::pair<unsigned int, WaveForm::Pair>>, max_dimension> pairs;
    std::vector<unsigned int> damped;
  };
  struct Scratch
  {
    std::vector<Vec> fluxes;
    std::vector<Vec> sums;
    std::vector<Vec> residual;
    std::vector<Vec> product;
    std::vector<double> of_poles;
  };
  static constexpr int all_directions = -1;

  /// `beyond` has the moduli beyond each facet.
  ElementTerms(const Layout &layout, const Space &space, const CutElement &element,
               const std::vector<Moduli> &beyond);

  /// Traces are ordered by vector and variable.
  void write_traces(const double *unknowns, Vec *traces) const;
  /// result += factor * the rates from a direction, or from all. `outside` has the traces beyond
  /// each facet, or null for zeros.
  void add_rates(const double *unknowns, const Vec *traces, const Vec *const *outside,
                 int direction, double factor, double *result, Scratch &scratch) const;
  /// Like PoleOperator::advance().
  void advance_poles(const PoleKernel<double, double> &kernel, const double *unknowns,
                     double duration, const double *base, const double *memory, double *next_memory,
                     double *result, Scratch &scratch) const;
  /// result += factor * the rates that these integrals against the basis bring about. They are
  /// ordered by variable, each padded to whole vectors.
  void apply_material(const Vec *residual, double factor, double *result, Scratch &scratch) const;

private:
  /// Of the motion along the normal, and then across it: v* - v = of_force (f - f_beyond) +
  /// of_motion (v_beyond - v).
  struct Riemann
  {
    std::array<double, 2> of_force{};
    std::array<double, 2> of_motion{};
  };
  /// The entries of a matrix that are not zero, as vectors of rows.
  struct Packed
  {
    Packed() = default;
    /// It leaves out the entries for which `is_zero(row, column)`.
    explicit Packed(const Matrix &matrix,
                    const std::function<bool(std::size_t, std::size_t)> &is_zero = {});
    bool empty() const { return ends.empty(); }

    std::vector<Vec> entries;
    std::vector<std::uint16_t> columns; ///< of each entry
    std::vector<std::uint32_t>
        ends; ///< of each vector of rows, which has an even number of entries
  };

  std::array<double, 2> impedances_of(const Moduli &moduli) const;
  template <unsigned int count>
  void write_flux(const Riemann &riemann, const Vec *normal, const Vec *own, const Vec *beyond,
                  int direction, Vec *flux) const;
  void lift(std::size_t n_rows, Scratch &scratch) const;
  void prefetch(const Vec *const *outside) const;
  void add_product(const Packed &matrix, const double *vector, double factor, Vec *result) const;

  const Layout *layout;
  const CutElement *element;
  std::size_t n;
  std::size_t width; ///< vectors per variable
  std::array<double, 2> impedances;
  std::vector<Riemann> riemann; ///< by facet
  std::array<Packed, max_dimension> gradients;
  std::array<Packed, max_dimension> transposed_gradients;
  std::vector<double> stiffness; ///< of a uniform material, by entry of the form
  /// By modulus where the material varies. Otherwise only the first is there, and only if it was
  /// tamed.
  std::array<Packed, Moduli::n_names> weights;
};
} // namespace ridg::internal
