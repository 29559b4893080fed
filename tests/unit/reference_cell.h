// The references' polynomials and integrals on one cell.

#pragma once

#include "reference.h"

namespace ridg::internal::plain
{
using Values = ReferenceLaw::Values;
/// Values for each quadrature point.
using Samples = std::vector<Values>;

/// Basis functions at the quadrature points of the space-time cell or of one of its faces.
struct Table
{
  Samples space_time; ///< of degree p in each variable
  Samples space;      ///< the solution's basis
  Values weights;
};

struct CellValues
{
  Samples inside;
  std::vector<Samples> faces;
};

struct CellFluxes
{
  std::vector<Samples> inside; ///< by direction
  std::vector<Samples> faces;  ///< towards higher coordinates
};

/// Gauss rules on the unit cell. Time is the axis after those of space.
class Quadrature
{
public:
  Quadrature(const Space &space, int points_in_space, int points_in_time);

  /// `basis` is one of a table's. The coefficients are those of one component after the other.
  Samples evaluate(const Samples &basis, const double *coefficients) const;
  CellValues evaluate(Samples Table::*basis, const double *coefficients) const;

  /// The corrector: adds to a cell what these fluxes do in a step.
  void correct(const CellFluxes &fluxes, double step_size, double *coefficients) const;

  Table inside;
  std::vector<Table> derivatives;
  std::vector<Table> faces;

private:
  const Space &space;
};
} // namespace ridg::internal::plain
