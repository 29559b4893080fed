// Landau damping: the Vlasov-Poisson system in 1D1V, whose velocity depends on the solution.
//
//     f_t + v f_x - E f_v = 0,   E_x = 1 - integral of f dv.

#include <ridg/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/polynomial.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using Solution = ridg::Solver<2>::Vector;
using Polynomial = Polynomials::Polynomial<double>;

constexpr unsigned int degree = 3;
constexpr unsigned int n_columns = 16;
constexpr double wave_number = 0.5;
constexpr double length = 2 * numbers::PI / wave_number;
constexpr double dx = length / n_columns;

// The electric field through the next step. Poisson's equation gives it at the start, and Ampere's
// law E_t = flow - mean flow gives its rate, which makes the coupling second order in time.
class ElectricField
{
public:
  void update(const DoFHandler<2> &dofs, const Solution &f, const double time)
  {
    // Coefficient i + (degree + 1) j belongs to the product of Legendre polynomials i in x and j
    // in v. Only j = 0 and 1 add to the density and to the flow of electrons.
    std::vector<Polynomial> density(n_columns, Polynomial(degree));
    rate = density;
    Vector<double> local(dofs.get_fe().n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators())
    {
      cell->get_dof_values(f, local);
      const auto column = static_cast<unsigned int>(cell->center()[0] / dx);
      const double v = cell->center()[1];
      const double dv = cell->extent_in_direction(1);
      for (unsigned int i = 0; i <= degree; ++i)
      {
        add(density[column], dv * local[i], i);
        add(rate[column], dv * (v * local[i] + dv / std::sqrt(12.0) * local[i + degree + 1]), i);
      }
    }

    remove_mean(density); // The ions are a uniform background.
    remove_mean(rate);
    field.clear();
    for (const Polynomial &electrons : density)
    {
      const double left = field.empty() ? 0 : field.back().value(1);
      field.push_back(electrons.primitive());
      field.back() *= -dx;
      add(field.back(), left, 0);
    }
    remove_mean(field);
    start = time;
  }

  double operator()(const double x, const double time) const
  {
    const auto column = std::min(static_cast<unsigned int>(x / dx), n_columns - 1);
    const double within = x / dx - column;
    return field[column].value(within) + (time - start) * rate[column].value(within);
  }

private:
  static void add(Polynomial &sum, const double factor, const unsigned int mode)
  {
    Polynomial term = Polynomials::Legendre(mode);
    term *= factor;
    sum += term;
  }

  static void remove_mean(std::vector<Polynomial> &columns)
  {
    double mean = 0;
    for (const Polynomial &column : columns)
      mean += column.primitive().value(1) / n_columns;
    for (Polynomial &column : columns)
      add(column, -mean, 0);
  }

  std::vector<Polynomial> field;
  std::vector<Polynomial> rate;
  double start = 0;
};

// Periodic in x. In v the box reaches so far that next to no electron leaves it.
void make_mesh(Triangulation<2> &triangulation)
{
  const bool number_the_faces = true;
  GridGenerator::subdivided_hyper_rectangle(triangulation, {n_columns, 48}, {0, -6}, {length, 6},
                                            number_the_faces);
  std::vector<GridTools::PeriodicFacePair<Triangulation<2>::cell_iterator>> pairs;
  GridTools::collect_periodic_faces(triangulation, 0, 1, 0, pairs);
  triangulation.add_periodicity(pairs);
}

// The wave's amplitude swings as it decays. Its peaks give the damping rate and the frequency.
void report(const std::vector<double> &amplitudes, const double interval)
{
  std::vector<std::pair<double, double>> peaks;
  // Until t = 6, modes that decay faster are still in the signal.
  for (auto i = static_cast<std::size_t>(6 / interval); i + 1 < amplitudes.size(); ++i)
  {
    const auto level = [&](const std::size_t j) { return std::log(std::abs(amplitudes[j])); };
    if (level(i) <= std::max(level(i - 1), level(i + 1)))
      continue;
    // The top of the parabola through three samples.
    const double slope = (level(i + 1) - level(i - 1)) / 2;
    const double shift = slope / (2 * level(i) - level(i - 1) - level(i + 1));
    peaks.emplace_back((i + shift) * interval, level(i) + slope * shift / 2);
  }
  const double span = peaks.back().first - peaks.front().first;
  std::cout << "damping rate " << (peaks.front().second - peaks.back().second) / span
            << ", frequency " << numbers::PI * (peaks.size() - 1) / span << '\n';
}

void run(const double interval)
{
  Triangulation<2> triangulation;
  make_mesh(triangulation);
  DoFHandler<2> dofs(triangulation);
  dofs.distribute_dofs(FE_DGQLegendre<2>(degree));

  // The flow in phase space is (v, -E). The solver calls it at any time within a step.
  ElectricField electric;
  const auto velocity = [&](const Point<2> &point, const double time) {
    return std::array{point[1], -electric(point[0], time)};
  };
  ridg::SolverOptions options;
  options.boundaries.fill(ridg::Boundary::outflow);
  ridg::Solver<2> solver(dofs, ridg::advection(velocity), options);

  const ScalarFunctionFromFunctionObject<2> rippled_maxwellian(
      [](const Point<2> &point)
      {
        return (1 + 1e-4 * std::cos(wave_number * point[0])) * std::exp(-point[1] * point[1] / 2) /
               std::sqrt(2 * numbers::PI);
      });
  Solution f;
  solver.project(rippled_maxwellian, f);
  electric.update(dofs, f, 0);

  std::ofstream file("field.csv");
  file << "time,amplitude\n";
  std::vector<double> amplitudes;
  for (unsigned int sample = 0; sample * interval <= 30; ++sample)
  {
    while (solver.time() < sample * interval)
    {
      solver.step(f, sample * interval);
      electric.update(dofs, f, solver.time());
    }
    amplitudes.push_back(electric(length / 4, solver.time()));
    file << solver.time() << ',' << amplitudes.back() << '\n';
  }
  report(amplitudes, interval);
}

int main(int argc, char **argv)
{
  try
  {
    // The time between samples of the field, which no step exceeds.
    const double interval = argc > 1 ? std::stod(argv[1]) : 0.04;
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
    run(interval);
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
