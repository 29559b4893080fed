#pragma once

#include <ridg/equations/equation.h>

namespace ridg::internal
{
/// A nonlinear system of which only the flux and its Jacobian A are known. Wave speeds and an
/// upwind flux follow from products of A, which unlike eigenvectors vectorise.
class JacobianEquation : public Equation
{
public:
  JacobianEquation(unsigned int dim, std::vector<std::string> names, NumericalFlux flux_kind)
      : Equation(dim, std::move(names), Linearity::nonlinear, flux_kind)
  {
  }

  void numerical_flux(unsigned int direction, const Points &points, const Vec *low, const Vec *high,
                      Vec *result) const override;
  void wave_speeds(unsigned int direction, const Points &points, const Vec *state, Vec *slowest,
                   Vec *fastest) const override;

protected:
  /// At one vector of points, by columns.
  virtual void jacobian(unsigned int direction, const Vec *state, Vec *matrix) const = 0;

private:
  using Values = std::array<Vec, max_components>;

  Values upwind_dissipation(unsigned int direction, const Values &low, const Values &high) const;
  Values rusanov_dissipation(unsigned int direction, const Values &low, const Values &high) const;
};
} // namespace ridg::internal
