#pragma once

#include <ridg/mesh/patch.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
/// The projection of the true rate of a field, -div f(q) + s(q), from the weak form with two more
/// Gauss points than the scheme has. Jumps on faces, walls and inflow act through the numerical
/// flux.
class ExactRate
{
public:
  /// `field` gives the physical variables.
  ExactRate(const Space &space, const Problem &problem, const Field &field, double time);

  /// For a cell per lane.
  void evaluate(const CellGroup &group);

  std::vector<Vec> rates;   ///< by component and mode
  std::vector<Vec> entries; ///< as the Ledger has them, per unit of time
  PointState sizes{};       ///< see natural_sizes()
  /// As shares of those: the field's largest mode but the mean, its largest distance from its
  /// projection, and the largest mode of its change while the fastest wave crosses the cell.
  Vec variation = 0.0;
  Vec misfit = 0.0;
  Vec unsteadiness = 0.0;
  Vec wave_rate = 0.0; ///< the largest |speed| / dx

private:
  struct Rule
  {
    std::vector<Coordinates> places;
    Matrix values; ///< of each mode there
    std::vector<double> weights;
  };

  /// On one face or, if that is below zero, in the cell.
  Rule make_rule(int face) const;
  void sample(const Points &points, Vec *values) const;
  /// result += factor * (the integrals of the values against each mode)
  void integrate(const Rule &rule, const Vec *values, double factor, Vec *result) const;
  void measure_field(const Points &points);
  /// Raises `misfit` by values at the places of a rule.
  void compare(const Rule &rule, const Vec *values);
  void add_volume_terms(const Points &points);
  void add_face(const CellGroup &group, unsigned int face);

  const Space &space;
  Problem problem;
  const Field &field;
  double time;
  Legendre legendre;
  Rule in_cell;
  std::vector<Rule> on_faces;
  std::vector<Vec> inside;
  std::vector<Vec> outside;
  std::vector<Vec> flux;
  std::vector<Vec> projection;
  std::vector<Vec> modes;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
