#include "reference.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/meshworker/mesh_loop.h>

#include <boost/math/special_functions/legendre.hpp>

namespace ridg::internal
{
namespace
{
using dealii::FullMatrix;
using dealii::Vector;
using Values = ReferenceLaw::Values;

/// Orthonormal on [0, 1]. deal.II's own sums monomials, which loses five digits at degree 9.
double legendre(const int degree, const double x, const bool is_differentiated)
{
  return std::sqrt(2 * degree + 1) * (is_differentiated
                                          ? 2 * boost::math::legendre_p_prime(degree, 2 * x - 1)
                                          : boost::math::legendre_p(degree, 2 * x - 1));
}

/// Basis functions at the quadrature points of the space-time cell or of one of its faces.
struct Table
{
  FullMatrix<double> trial; ///< point by space-time function
  FullMatrix<double> test;  ///< space-time function by point, weighted
  FullMatrix<double> space; ///< point by function of the solution's basis
  Values weights;
};

/// A polynomial in a table, and the cell of the region that it belongs to.
struct Argument
{
  const Table &table;
  std::size_t cell;
};

using Integrand = std::function<Values(const std::vector<Values> &)>;

template <int dim>
class Reference
{
public:
  using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;
  static constexpr int time = dim;
  static constexpr int none = -1;

  Reference(const Space &space, const ReferenceLaw &law, const double step)
      : space(space), law(law), step(step), m(space.n_components), interior(tabulate(none, 0, none))
  {
    for (int k = 0; k <= dim; ++k)
    {
      derivatives.push_back(tabulate(none, 0, k));
      faces.push_back(tabulate(k, 0, none));
      faces.push_back(tabulate(k, 1, none));
    }
  }

  /// Tiles are as equal as the cell counts allow, and have a rim of 0 or 1 cells.
  State advance(const dealii::Triangulation<dim> &mesh, const State &state, const int tile_size,
                const int rim)
  {
    const Box &box = space.box();
    Index n_tiles{1, 1, 1};
    for (unsigned int k = 0; k < dim; ++k)
      n_tiles[k] = (box.cells[k] + tile_size - 1) / tile_size;

    std::vector<Vector<double>> predictions(mesh.n_active_cells());
    for_each_index(n_tiles,
                   [&](const Index &tile)
                   {
                     Index first{};
                     Index extent{1, 1, 1};
                     const Sides sides_before = sides;
                     const Index region_before = region;
                     for (unsigned int k = 0; k < dim; ++k)
                     {
                       first[k] = tile[k] * box.cells[k] / n_tiles[k];
                       extent[k] = (tile[k] + 1) * box.cells[k] / n_tiles[k] - first[k];
                       sides[2 * k] = rim > 0 && box.sides[2 * k] && tile[k] == 0;
                       sides[2 * k + 1] = rim > 0 && box.sides[2 * k] && tile[k] + 1 == n_tiles[k];
                       corner[k] = first[k] - (sides[2 * k] ? 0 : rim);
                       region[k] = first[k] + extent[k] + (sides[2 * k + 1] ? 0 : rim) - corner[k];
                     }
                     if (sides != sides_before || region != region_before)
                       factors.reinit(0);
                     predict(state);
                     const std::size_t size = unknowns.size() / volume(region);
                     for_each_index(extent,
                                    [&](const Index &place)
                                    {
                                      const double *const own =
                                          &unknowns[flatten(first + place - corner, region) * size];
                                      predictions[space.mesh->find_owned(first + place)] =
                                          Vector<double>(own, own + size);
                                    });
                   });
    return correct(mesh, predictions, state);
  }

  /// The corrector alone, on a prediction that is constant in time.
  State euler_step(const dealii::Triangulation<dim> &mesh, const State &state) const
  {
    const std::size_t n = interior.trial.n();
    const std::size_t n_modes = space.modes.size();
    std::vector<Vector<double>> predictions(mesh.n_active_cells(), Vector<double>(m * n));
    for (std::size_t i = 0; i < state.size(); ++i)
      predictions[i / (m * n_modes)][i / n_modes % m * n + flatten(space.modes.list[i % n_modes],
                                                                   cube(dim, space.modes.n))] =
          state[i];
    return correct(mesh, predictions, state);
  }

private:
  /// The axis `fixed` is held at `side`, and the axis `differentiated` is differentiated.
  Table tabulate(const int fixed, const double side, const int differentiated) const
  {
    const unsigned int degree = space.modes.degree;
    const dealii::QGauss<1> gauss(law.is_linear ? degree + 1 : 3 * degree / 2 + 1);
    const std::size_t n_points = power(gauss.size(), fixed == none ? dim + 1 : dim);
    const std::size_t n = space.modes.tensor_size;

    Table table{{n_points, n * (degree + 1)},
                {n * (degree + 1), n_points},
                {n_points, space.modes.size()},
                Values(n_points, 1.0)};
    for (std::size_t q = 0; q < n_points; ++q)
    {
      std::array<double, dim + 1> x{};
      for (std::size_t k = 0, rest = q; k <= dim; ++k)
      {
        x[k] = side;
        if (static_cast<int>(k) == fixed)
          continue;
        x[k] = gauss.point(rest % gauss.size())[0];
        table.weights[q] *= gauss.weight(rest % gauss.size());
        rest /= gauss.size();
      }
      const auto shape = [&](const Index &mode)
      {
        double product = 1;
        for (int k = 0; k < dim; ++k)
          product *= legendre(mode[k], x[k], k == differentiated);
        return product;
      };
      for (std::size_t i = 0; i < table.trial.n(); ++i)
      {
        table.trial(q, i) = legendre(i / n, x[time], time == differentiated) *
                            shape(unflatten(i % n, cube(dim, degree + 1)));
        table.test(i, q) = table.weights[q] * table.trial(q, i);
      }
      for (unsigned int i = 0; i < space.modes.size(); ++i)
        table.space(q, i) = shape(space.modes.list[i]);
    }
    return table;
  }

  std::size_t number(const Cell &cell) const
  {
    return space.mesh->cell_of_active(cell->active_cell_index());
  }

  double courant(const unsigned int k) const { return step / space.box().cell_size(k); }

  Values value(const FullMatrix<double> &basis, const std::size_t q, const double *first) const
  {
    Values result(m);
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t i = 0; i < basis.n(); ++i)
        result[c] += basis(q, i) * first[c * basis.n() + i];
    return result;
  }

  /// Adds factor * integral(test * integrand(arguments)) to a cell's residual, and its Jacobian.
  void add_term(const Argument &tested, const double factor, const std::vector<Argument> &arguments,
                const Integrand &integrand)
  {
    const FullMatrix<double> &test = tested.table.test;
    const std::size_t n = test.m();
    std::vector<std::vector<Values>> states(test.n());
    for (std::size_t q = 0; q < test.n(); ++q)
    {
      for (const Argument &argument : arguments)
        states[q].push_back(value(argument.table.trial, q, &unknowns[argument.cell * m * n]));
      const Values result = integrand(states[q]);
      for (std::size_t row = 0; row < m * n; ++row)
        residual[tested.cell * m * n + row] += factor * test(row % n, q) * result[row / n];
    }

    const double h = law.is_linear ? 1 : 1e-6;
    for (std::size_t a = 0; a < arguments.size() && needs_jacobian; ++a)
      for (std::size_t pair = 0; pair < m * m; ++pair)
      {
        FullMatrix<double> scaled = arguments[a].table.trial;
        for (std::size_t q = 0; q < test.n(); ++q)
        {
          std::vector<Values> shifted = states[q];
          shifted[a][pair % m] += h;
          const double slope = (integrand(shifted)[pair / m] - integrand(states[q])[pair / m]) / h;
          for (std::size_t j = 0; j < n; ++j)
            scaled(q, j) *= factor * slope;
        }
        FullMatrix<double> block(n, n);
        test.mmult(block, scaled);
        jacobian.add(block, 1, (tested.cell * m + pair / m) * n,
                     (arguments[a].cell * m + pair % m) * n);
      }
  }

  Values boundary_flux(const Values &inside, const unsigned int face) const
  {
    const Values outside = law.beyond(inside, face);
    return face % 2 == 0 ? law.face_flux(outside, inside, face / 2)
                         : law.face_flux(inside, outside, face / 2);
  }

  /// The paper's residual of one cell of a region, without the old state's term.
  void add_cell(const Index &place)
  {
    const std::size_t cell = flatten(place, region);
    const Integrand identity = [](const std::vector<Values> &w) { return w[0]; };
    add_term({faces[2 * time + 1], cell}, 1, {{faces[2 * time + 1], cell}}, identity);
    add_term({derivatives[time], cell}, -1, {{interior, cell}}, identity);
    for (unsigned int k = 0; k < dim; ++k)
    {
      const Integrand flux = [&](const std::vector<Values> &w) { return law.flux(w[0], k); };
      const Integrand face_flux = [&](const std::vector<Values> &w)
      { return law.face_flux(w[0], w[1], k); };
      add_term({derivatives[k], cell}, -courant(k), {{interior, cell}}, flux);
      for (const unsigned int face : {2 * k, 2 * k + 1})
      {
        const Index next = place + face_offset(face);
        const bool is_high = face % 2 == 1;
        const double factor = is_high ? courant(k) : -courant(k);
        const Argument own{faces[face], cell};
        const Integrand on_boundary = [&](const std::vector<Values> &w)
        { return boundary_flux(w[0], face); };
        if (next[k] < 0 || next[k] >= region[k])
          add_term(own, factor, {own}, sides[face] ? on_boundary : flux);
        else
        {
          const Argument other{faces[opposite(face)], flatten(next, region)};
          add_term(own, factor, {is_high ? own : other, is_high ? other : own}, face_flux);
        }
      }
    }
  }

  /// Leaves the prediction of the whole region in `unknowns`.
  void predict(const State &state)
  {
    const Table &start = faces[2 * time];
    const std::size_t n = start.test.m();
    const std::size_t size = volume(region) * m * n;
    Vector<double> old_term(size);
    unknowns.reinit(size);
    for (std::size_t i = 0; i < volume(region); ++i)
    {
      Index position = corner + unflatten(i, region);
      for (unsigned int k = 0; k < dim; ++k)
        position[k] = (position[k] + space.box().cells[k]) % space.box().cells[k];
      const std::size_t cell = space.mesh->find_owned(position);
      for (std::size_t q = 0; q < start.weights.size(); ++q)
      {
        const Values old = value(start.space, q, &state[cell * space.dofs_per_cell()]);
        for (std::size_t row = 0; row < m * n; ++row)
          old_term[i * m * n + row] -= start.test(row % n, q) * old[row / n];
      }
      for (std::size_t row = 0; row < m * n; ++row)
        if (row % n < space.modes.tensor_size)
          unknowns[i * m * n + row] = -old_term[i * m * n + row];
    }

    // A linear law needs one iteration; its second removes the rounding of the first.
    for (unsigned int iteration = 0; iteration < (law.is_linear ? 2 : 30); ++iteration)
    {
      needs_jacobian = factors.m() == 0 || (!law.is_linear && iteration % 4 == 0);
      residual = old_term;
      if (needs_jacobian)
        jacobian.reinit(size, size);
      for_each_index(region, [&](const Index &place) { add_cell(place); });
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

  State correct(const dealii::Triangulation<dim> &mesh,
                const std::vector<Vector<double>> &predictions, State state) const
  {
    struct Increment
    {
      std::size_t cell = 0;
      Values values;
    };
    const auto add = [&](const Table &table, std::size_t q, double factor, const Values &flux,
                         Increment &increment)
    {
      const std::size_t n = table.space.n();
      for (std::size_t i = 0; i < m * n; ++i)
        increment.values[i] += factor * table.weights[q] * table.space(q, i % n) * flux[i / n];
    };
    const auto predicted = [&](const Table &table, const std::size_t q, const Cell &cell)
    { return value(table.trial, q, predictions[number(cell)].begin()); };

    const auto on_face = [&](const Cell &cell, const unsigned int face, Increment &increment)
    {
      const unsigned int k = face / 2;
      const bool is_high = face % 2 == 1;
      if (cell->at_boundary(face) && !cell->has_periodic_neighbor(face))
      {
        for (std::size_t q = 0; q < faces[face].weights.size(); ++q)
          add(faces[face], q, is_high ? -courant(k) : courant(k),
              boundary_flux(predicted(faces[face], q, cell), face), increment);
        return;
      }
      const Cell neighbor = cell->neighbor_or_periodic_neighbor(face);
      for (std::size_t q = 0; q < faces[face].weights.size(); ++q)
        add(faces[face], q, is_high ? -courant(k) : courant(k),
            law.face_flux(predicted(faces[2 * k + 1], q, is_high ? cell : neighbor),
                          predicted(faces[2 * k], q, is_high ? neighbor : cell), k),
            increment);
    };
    const auto on_cell = [&](const Cell &cell, int & /*scratch*/, Increment &increment)
    {
      increment = {number(cell), Values(space.dofs_per_cell())};
      for (unsigned int k = 0; k < dim; ++k)
        for (std::size_t q = 0; q < interior.weights.size(); ++q)
          add(derivatives[k], q, courant(k), law.flux(predicted(interior, q, cell), k), increment);
      // In Debug mode, mesh_loop's own walk over faces fails on periodic ones in deal.II 9.4.
      for (const unsigned int face : cell->face_indices())
        on_face(cell, face, increment);
    };
    const auto copy = [&](const Increment &increment)
    {
      for (std::size_t i = 0; i < increment.values.size(); ++i)
        state[increment.cell * space.dofs_per_cell() + i] += increment.values[i];
    };
    dealii::MeshWorker::mesh_loop(mesh.begin_active(), mesh.end(), on_cell, copy, 0, Increment(),
                                  dealii::MeshWorker::assemble_own_cells);
    return state;
  }

  const Space &space;
  const ReferenceLaw &law;
  double step;
  std::size_t m;
  Index corner{};
  Index region{1, 1, 1};
  Sides sides{};
  Table interior;
  std::vector<Table> derivatives;
  std::vector<Table> faces;
  Vector<double> unknowns;
  Vector<double> residual;
  FullMatrix<double> jacobian;
  dealii::LAPACKFullMatrix<double> factors;
  bool needs_jacobian = true;
};
} // namespace

State reference_step(const Space &space, const ReferenceLaw &law, const State &state,
                     const double step_size, const bool is_regional, const int tile_size)
{
  return std::visit(
      [&](const auto &mesh)
      {
        constexpr int dim = std::decay_t<decltype(*mesh)>::dimension;
        return Reference<dim>(space, law, step_size)
            .advance(*mesh, state, tile_size, is_regional ? 1 : 0);
      },
      space.mesh->triangulation);
}

State reference_runge_kutta(const Space &space, const ReferenceLaw &law, const State &state,
                            const double step_size)
{
  State stage = state;
  State result = state;
  for (const auto &[weight, next_time] :
       {std::pair{1. / 6, 0.5}, {1. / 3, 0.5}, {1. / 3, 1.0}, {1. / 6, 0.0}})
  {
    const State ahead = std::visit(
        [&](const auto &mesh)
        {
          constexpr int dim = std::decay_t<decltype(*mesh)>::dimension;
          return Reference<dim>(space, law, step_size).euler_step(*mesh, stage);
        },
        space.mesh->triangulation);
    for (std::size_t i = 0; i < state.size(); ++i)
    {
      const double change = ahead[i] - stage[i];
      result[i] += weight * change;
      stage[i] = state[i] + next_time * change;
    }
  }
  return result;
}
} // namespace ridg::internal
