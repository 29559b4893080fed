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
  virtual void jacobian(unsigned int direction, const Points &point, const Vec *state,
                        Vec *matrix) const = 0;

private:
  PointState upwind_dissipation(unsigned int direction, const Points &point, const PointState &low,
                                const PointState &high) const;
  PointState rusanov_dissipation(unsigned int direction, const Points &point, const PointState &low,
                                 const PointState &high) const;
  PointState jump_dissipation(unsigned int direction, const Points &point,
                              const std::array<PointState, 2> &states,
                              const PointState &flux_jump) const;
};
} // namespace ridg::internal
