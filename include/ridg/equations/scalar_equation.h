#pragma once

#include <ridg/equations/equation.h>

#include <algorithm>

namespace ridg::internal
{
/// A nonlinear scalar law. `Formulas` gives flux() and speed() = flux' on arrays; the numerical
/// fluxes call them on at most `Formulas::chunk` vectors at a time.
template <typename Formulas>
class ScalarEquation : public Equation
{
public:
  ScalarEquation(const unsigned int dim, const std::string &name, const NumericalFlux flux_kind,
                 Formulas formulas)
      : Equation(dim, {name}, Linearity::nonlinear, flux_kind), formulas(std::move(formulas))
  {
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    formulas.flux(direction, points.count, state, result);
  }

  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const override
  {
    for (unsigned int first = 0; first < points.count; first += Formulas::chunk)
    {
      const unsigned int count = std::min(Formulas::chunk, points.count - first);
      const Side left(formulas, direction, count, low + first);
      const Side right(formulas, direction, count, high + first);
      if (flux_kind == NumericalFlux::upwind)
        upwind(direction, count, left, right, result + first);
      else
        rusanov(direction, count, left, right, result + first);
    }
  }

  void wave_speeds(const unsigned int direction, const Points &points, const Vec *state,
                   Vec *slowest, Vec *fastest) const override
  {
    formulas.speed(direction, points.count, state, slowest);
    std::copy_n(slowest, points.count, fastest);
  }

private:
  using Chunk = std::array<Vec, Formulas::chunk>;

  struct Side
  {
    Side(const Formulas &formulas, const unsigned int direction, const unsigned int count,
         const Vec *state)
        : state(state)
    {
      formulas.flux(direction, count, state, flux.data());
      formulas.speed(direction, count, state, speed.data());
    }

    const Vec *state;
    Chunk flux;
    Chunk speed;
  };

  /// Roe's flux. In a transonic rarefaction it takes the flux at the sonic point, found by linear
  /// interpolation of the speed, which makes it Godunov's flux for a quadratic law.
  void upwind(const unsigned int direction, const unsigned int count, const Side &left,
              const Side &right, Vec *result) const
  {
    for (unsigned int i = 0; i < count; ++i)
    {
      const Vec jump = right.state[i] - left.state[i];
      // By the sign of the shock speed, this is the left flux or the right one.
      Vec flux = select(jump >= Vec(0.0), min(left.flux[i], right.flux[i]),
                        max(left.flux[i], right.flux[i]));
      if (const Mask is_transonic = (left.speed[i] < Vec(0.0)) & (right.speed[i] > Vec(0.0));
          any(is_transonic))
      {
        const Vec fraction = left.speed[i] / (left.speed[i] - right.speed[i]);
        const Vec sonic = left.state[i] + select(is_transonic, fraction, Vec(0.0)) * jump;
        Vec sonic_flux(0.0);
        formulas.flux(direction, 1, &sonic, &sonic_flux);
        flux = select(is_transonic, sonic_flux, flux);
      }
      result[i] = flux;
    }
  }

  /// With the wave speed of Guthrey and Rossmanith (2019): the largest at both states and their
  /// mean.
  void rusanov(const unsigned int direction, const unsigned int count, const Side &left,
               const Side &right, Vec *result) const
  {
    Chunk mean;
    Chunk mean_speed;
    for (unsigned int i = 0; i < count; ++i)
      mean[i] = 0.5 * (left.state[i] + right.state[i]);
    formulas.speed(direction, count, mean.data(), mean_speed.data());
    for (unsigned int i = 0; i < count; ++i)
    {
      const Vec speed = max(abs(mean_speed[i]), max(abs(left.speed[i]), abs(right.speed[i])));
      result[i] = 0.5 * (left.flux[i] + right.flux[i] - speed * (right.state[i] - left.state[i]));
    }
  }

  Formulas formulas;
};
} // namespace ridg::internal
