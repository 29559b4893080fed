// The paper's implicit predictor, by Newton's method on a whole region.

#include "reference_region.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

namespace ridg::internal
{
namespace plain
{
namespace
{
class NewtonPredictor
{
public:
  NewtonPredictor(const Space &space, const ReferenceLaw &law, const Quadrature &quadrature,
                  const double step_size)
      : space(space), law(law), quadrature(quadrature), step_size(step_size), m(space.n_components),
        n(quadrature.inside.space_time[0].size())
  {
  }

  void predict(const Region &next, const State &state)
  {
    if (next.boundaries != region.boundaries || next.extent != region.extent)
      factors.reinit(0);
    region = next;

    const Table &start = quadrature.faces[2 * space.dim()];
    const std::size_t size = region.size() * m * n;
    residual.reinit(size);
    for (std::size_t cell = 0; cell < region.size(); ++cell)
    {
      const double *const old = &state[region.in_mesh(*space.mesh, cell) * space.dofs_per_cell()];
      add_to_residual({start, cell}, -1, quadrature.evaluate(start.space, old));
    }
    const dealii::Vector<double> old_term = residual;
    unknowns.reinit(size);
    for (std::size_t i = 0; i < size; ++i)
      unknowns[i] = i % n < space.modes.tensor_size ? -old_term[i] : 0;

    // A linear law needs one iteration; its second removes the rounding of the first.
    for (unsigned int iteration = 0; iteration < (law.is_linear ? 2 : 30); ++iteration)
    {
      needs_jacobian = factors.m() == 0 || (!law.is_linear && iteration % 4 == 0);
      residual = old_term;
      if (needs_jacobian)
        jacobian.reinit(size, size);
      for (std::size_t cell = 0; cell < region.size(); ++cell)
        add_cell(cell);
      if (needs_jacobian)
      {
        factors.copy_from(jacobian);
        factors.compute_lu_factorization();
      }
      factors.solve(residual);
      unknowns -= residual;
      if (residual.linfty_norm() < 1e-12 * unknowns.linfty_norm())
        break;
    }
  }

  const double *prediction(const std::size_t cell) const { return unknowns.begin() + cell * m * n; }

private:
  /// The polynomials of a table on a cell of the region.
  struct Argument
  {
    const Table &table;
    std::size_t cell;
  };
  using Integrand = std::function<Values(const std::vector<Values> &)>;

  void add_to_residual(const Argument &tested, const double factor, const Samples &values)
  {
    for (std::size_t q = 0; q < values.size(); ++q)
      for (std::size_t c = 0; c < m; ++c)
        for (std::size_t i = 0; i < n; ++i)
          residual[(tested.cell * m + c) * n + i] +=
              factor * tested.table.weights[q] * tested.table.space_time[q][i] * values[q][c];
  }

  /// Adds factor * integral(test * integrand(arguments)) to a cell's residual, and its Jacobian.
  void add_term(const Argument &tested, const double factor, const std::vector<Argument> &arguments,
                const Integrand &integrand)
  {
    const std::size_t n_points = tested.table.weights.size();
    std::vector<std::vector<Values>> states(n_points);
    for (const Argument &argument : arguments)
    {
      const Samples own = quadrature.evaluate(argument.table.space_time, prediction(argument.cell));
      for (std::size_t q = 0; q < n_points; ++q)
        states[q].push_back(own[q]);
    }
    Samples values(n_points);
    std::transform(states.begin(), states.end(), values.begin(), integrand);
    add_to_residual(tested, factor, values);
    if (!needs_jacobian)
      return;

    dealii::FullMatrix<double> test(n, n_points);
    for (std::size_t q = 0; q < n_points; ++q)
      for (std::size_t i = 0; i < n; ++i)
        test(i, q) = factor * tested.table.weights[q] * tested.table.space_time[q][i];
    const double h = law.is_linear ? 1 : 1e-6;
    for (std::size_t a = 0; a < arguments.size(); ++a)
      for (std::size_t pair = 0; pair < m * m; ++pair)
      {
        dealii::FullMatrix<double> trial(n_points, n);
        for (std::size_t q = 0; q < n_points; ++q)
        {
          std::vector<Values> shifted = states[q];
          shifted[a][pair % m] += h;
          const double slope = (integrand(shifted)[pair / m] - values[q][pair / m]) / h;
          for (std::size_t j = 0; j < n; ++j)
            trial(q, j) = slope * arguments[a].table.space_time[q][j];
        }
        dealii::FullMatrix<double> block(n, n);
        test.mmult(block, trial);
        jacobian.add(block, 1, (tested.cell * m + pair / m) * n,
                     (arguments[a].cell * m + pair % m) * n);
      }
  }

  /// The paper's residual of one cell, without the old state's term.
  void add_cell(const std::size_t cell)
  {
    const unsigned int time = space.dim();
    const Argument inside{quadrature.inside, cell};
    const Argument end{quadrature.faces[2 * time + 1], cell};
    const Integrand identity = [](const std::vector<Values> &w) { return w[0]; };
    add_term(end, 1, {end}, identity);
    add_term({quadrature.derivatives[time], cell}, -1, {inside}, identity);
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      const double courant = step_size / space.box().cell_size(k);
      add_term({quadrature.derivatives[k], cell}, -courant, {inside},
               [&](const std::vector<Values> &w) { return law.flux(w[0], k); });
      for (const unsigned int face : {2 * k, 2 * k + 1})
      {
        const bool is_high = face % 2 == 1;
        const double factor = is_high ? courant : -courant;
        const Argument own{quadrature.faces[face], cell};
        if (const std::optional<std::size_t> next = region.neighbor(cell, face))
        {
          const Argument other{quadrature.faces[opposite(face)], *next};
          add_term(own, factor, {is_high ? own : other, is_high ? other : own},
                   [&](const std::vector<Values> &w) { return law.face_flux(w[0], w[1], k); });
        }
        else
          add_term(own, factor, {own},
                   [&](const std::vector<Values> &w)
                   { return region.outer_flux(law, w[0], face); });
      }
    }
  }

  const Space &space;
  const ReferenceLaw &law;
  const Quadrature &quadrature;
  double step_size;
  std::size_t m;
  std::size_t n; ///< unknowns per cell and component
  Region region;
  dealii::Vector<double> unknowns;
  dealii::Vector<double> residual;
  dealii::FullMatrix<double> jacobian;
  dealii::LAPACKFullMatrix<double> factors;
  bool needs_jacobian = true;
};
} // namespace
} // namespace plain

State reference_step(const Space &space, const ReferenceLaw &law, const State &state,
                     const double step_size, const bool is_regional, const int tile_size)
{
  using plain::Region;
  const int degree = static_cast<int>(space.modes.degree);
  const int n_points = law.is_linear ? degree + 1 : 3 * degree / 2 + 1;
  const plain::Quadrature quadrature(space, n_points, n_points);
  plain::NewtonPredictor predictor(space, law, quadrature, step_size);

  // The whole box numbers its cells as the mesh does.
  const Region whole = Region::whole(space.box());
  std::vector<plain::CellValues> predictions(whole.size());
  for (const Region &region :
       Region::all(space.box(), tile_size, is_regional ? Region::Rim::cut : Region::Rim::none))
  {
    predictor.predict(region, state);
    for (std::size_t cell = 0; cell < region.size(); ++cell)
      if (region.is_in_tile(cell))
        predictions[region.in_mesh(*space.mesh, cell)] =
            quadrature.evaluate(&plain::Table::space_time, predictor.prediction(cell));
  }

  State result = state;
  for (std::size_t cell = 0; cell < whole.size(); ++cell)
    quadrature.correct(whole.fluxes(law, predictions, cell), step_size,
                       &result[cell * space.dofs_per_cell()]);
  return result;
}
} // namespace ridg::internal
