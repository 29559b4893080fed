// Einstein's equations on three exact spacetimes: step-6 gauge|diagonal|gowdy CELLS DEGREE END

#include "z4.h"

#include <ridg/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <cstdio>
#include <iostream>

using namespace dealii;

namespace
{
using State = Z4::State<double>;
using Solution = ridg::Solver<3>::Vector;
// The lapse and the metric, at a point and a time.
using Slice = std::array<double, 7>;
using Spacetime = std::function<Slice(const Point<3> &, double)>;
constexpr double turn = 2 * numbers::PI;

// Flat space in wavy coordinates, with the amplitude 0.01.
Spacetime gauge_wave(const Tensor<1, 3> &k)
{
  return [k, n = k / k.norm()](const Point<3> &x, const double t)
  {
    const double h = -0.01 * std::sin(turn * (k * x - k.norm() * t));
    return Slice{std::sqrt(1 + h), 1 + h * n[0] * n[0], 1 + h * n[1] * n[1], 1, 0, 0,
                 h * n[0] * n[1]};
  };
}

// A standing gravitational wave along x, in a universe that collapses as its area s = exp(-t).
Slice gowdy_wave(const Point<3> &x, const double t)
{
  const double s = std::exp(-t);
  const double a = turn * s;
  const double wave = std::cos(turn * x[0]);
  const double P = j0(a) * wave;
  const double lambda =
      a * a * (j0(a) * j0(a) + j1(a) * j1(a)) / 2 - a * j0(a) * j1(a) * wave * wave - 2;
  const double g_xx = std::exp(lambda / 2) / std::sqrt(s);
  return {s * std::sqrt(g_xx), g_xx, s * std::exp(P), s * std::exp(-P), 0, 0, 0};
}

// K, A and D are derivatives of the slice. Differences of fourth order give them to 1e-11.
State exact(const Spacetime &spacetime, const Point<3> &x, const double t)
{
  State q{};
  const Slice here = spacetime(x, t);
  std::copy(here.begin(), here.end(), q.begin());
  // This keeps zeros exact. The projection would spend its time on resolving their rounding.
  const auto change = [&](const Point<3> &place, const double time)
  {
    Slice there = spacetime(place, time);
    std::transform(there.begin(), there.end(), here.begin(), there.begin(), std::minus<>());
    return there;
  };
  const double h = 2e-4;
  for (const auto &[steps, weight] : {std::pair{-2, 1}, {-1, -8}, {1, 8}, {2, -1}})
  {
    const double factor = weight / (12 * h);
    const Slice later = change(x, t + steps * h);
    for (unsigned int c = 0; c < 6; ++c)
      q[at::K + c] -= factor * later[at::metric + c] / (2 * here[at::lapse]);
    for (unsigned int k = 0; k < 3; ++k)
    {
      const Slice beside = change(x + steps * h * Point<3>::unit_vector(k), t);
      q[at::A + k] += factor * beside[at::lapse] / here[at::lapse];
      for (unsigned int c = 0; c < 6; ++c)
        q[at::D + 6 * k + c] += factor * beside[at::metric + c] / 2;
    }
  }
  return q;
}

struct InitialData : Function<3>
{
  explicit InitialData(const Spacetime &spacetime) : Function<3>(38), spacetime(spacetime) {}
  double value(const Point<3> &x, const unsigned int component) const override
  {
    return exact(spacetime, x, 0)[component];
  }
  void vector_value(const Point<3> &x, Vector<double> &values) const override
  {
    const State q = exact(spacetime, x, 0);
    std::copy(q.begin(), q.end(), values.begin());
  }
  const Spacetime &spacetime;
};

// With theta = Z = 0, their rates are half the Hamiltonian constraint and the momentum constraint,
// times the lapse. The flux is differenced along the state's gradient.
State rates_of_constraints(State q, const std::vector<Tensor<1, 3>> &gradients)
{
  std::fill(q.begin() + at::theta, q.end(), 0);
  State rates = Z4::source(q);
  for (unsigned int k = 0; k < 3; ++k)
    for (const double h : {-1e-5, 1e-5})
    {
      State beside = q;
      for (unsigned int c = 0; c < at::theta; ++c)
        beside[c] += h * gradients[c][k];
      const State flux = Z4().flux(beside, k);
      for (unsigned int c = at::theta; c < 38; ++c)
        rates[c] -= flux[c] / (2 * h);
    }
  return rates;
}

// Prints L2 norms.
void report(const DoFHandler<3> &dofs, const Solution &solution, const Spacetime &spacetime,
            const double time)
{
  FEValues<3> cell_values(dofs.get_fe(), QGauss<3>(dofs.get_fe().degree + 2),
                          update_values | update_gradients | update_quadrature_points |
                              update_JxW_values);
  std::vector values(cell_values.n_quadrature_points, Vector<double>(38));
  std::vector gradients(values.size(), std::vector<Tensor<1, 3>>(38));
  std::map<std::string, double> squares;
  for (const auto &cell : dofs.active_cell_iterators())
  {
    cell_values.reinit(cell);
    cell_values.get_function_values(solution, values);
    cell_values.get_function_gradients(solution, gradients);
    for (const unsigned int p : cell_values.quadrature_point_indices())
    {
      const auto add = [&](const std::string &name, const double value)
      { squares[name] += cell_values.JxW(p) * value * value; };
      State q;
      std::copy(values[p].begin(), values[p].end(), q.begin());
      const State right = exact(spacetime, cell_values.quadrature_point(p), time);
      const State rates = rates_of_constraints(q, gradients[p]);
      for (unsigned int c = 0; c < 38; ++c)
        add(c < at::theta ? "error" : "theta_and_Z", q[c] - right[c]);
      add("hamiltonian", 2 * rates[at::theta] / q[at::lapse]);
      for (unsigned int k = 0; k < 3; ++k)
      {
        add("momentum", rates[at::Z + k] / q[at::lapse]);
        add("A_and_D", q[at::A + k] - gradients[p][at::lapse][k] / q[at::lapse]);
        for (unsigned int c = 0; c < 6; ++c)
          add("A_and_D", q[at::D + 6 * k + c] - gradients[p][at::metric + c][k] / 2);
      }
    }
  }
  std::printf("t = %g:", time);
  for (const char *name : {"error", "hamiltonian", "momentum", "theta_and_Z", "A_and_D"})
    std::printf("  %s %.2e", name, std::sqrt(squares[name]));
  std::printf("\n");
}

void run(const std::string &name, const unsigned int n, const unsigned int degree, const double end)
{
  const bool is_diagonal = name == "diagonal";
  const Spacetime spacetime =
      name == "gowdy" ? gowdy_wave : gauge_wave(Point<3>(1, is_diagonal ? 1 : 0, 0));

  // The periodic unit cube needs only one cell along a direction in which nothing varies.
  Triangulation<3> triangulation;
  GridGenerator::subdivided_hyper_rectangle(triangulation, {n, is_diagonal ? n : 1, 1}, {},
                                            {1, 1, 1}, true);
  std::vector<GridTools::PeriodicFacePair<Triangulation<3>::cell_iterator>> pairs;
  for (unsigned int k = 0; k < 3; ++k)
    GridTools::collect_periodic_faces(triangulation, 2 * k, 2 * k + 1, k, pairs);
  triangulation.add_periodicity(pairs);
  DoFHandler<3> dofs(triangulation);
  dofs.distribute_dofs(FESystem<3>(FE_DGP<3>(degree), 38));

  ridg::SolverOptions options;
  options.limiter = false; // spacetime has no shocks
  options.end_time = end;
  options.source_function = [](const Point<3> &, double, const ridg::Variables variables)
  {
    State q;
    std::copy(variables.begin(), variables.end(), q.begin());
    return Z4::source(q);
  };
  ridg::Solver<3> solver(dofs, ridg::make_equation(Z4(), ridg::NumericalFlux::rusanov), options);

  Solution solution;
  solver.project(InitialData(spacetime), solution);
  for (const double time : {end / 2, end})
  {
    solver.advance(solution, time);
    report(dofs, solution, spacetime, time);
  }
}
} // namespace

int main(int argc, char **argv)
{
  try
  {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
    const std::string name = argc == 5 ? argv[1] : "";
    if ((name != "gauge" && name != "diagonal" && name != "gowdy") || std::atoi(argv[2]) < 1 ||
        std::atoi(argv[3]) < 1 || !(std::atof(argv[4]) > 0))
      throw ridg::InputError("Usage: step-6 gauge|diagonal|gowdy CELLS DEGREE END_TIME");
    run(name, std::atoi(argv[2]), std::atoi(argv[3]), std::atof(argv[4]));
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
