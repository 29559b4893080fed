#pragma once

#include <ridg/equations/dual_numbers.h>
#include <ridg/equations/scalar_equation.h>

#include <memory>
#include <type_traits>

namespace ridg
{
/// Base of a scalar conservation law q_t + div f(q) = 0. A law defines
///
///     template <typename Number> Number flux(const Number &q, unsigned int direction) const;
///
/// `Number` is a SIMD vector or a Sacado type, so call sqrt, exp and the like without `std::`.
/// Sacado supplies the wave speed f'(q), unless the law has a `speed` of the same form.
template <int dim>
struct ScalarLaw
{
  static constexpr int dimension = dim;
  static constexpr const char *name = "q"; ///< of the variable; a law may hide it with its own
};

namespace internal
{
template <typename Law, typename = void>
inline constexpr bool has_speed = false;

template <typename Law>
inline constexpr bool has_speed<Law, std::void_t<decltype(std::declval<Law>().speed(Vec(), 0U))>> =
    true;

template <typename Law, bool quadratic = false>
struct LawFormulas
{
  static constexpr bool is_quadratic = quadratic;
  /// One vector at a time lets the compiler fuse the law with the numerical flux.
  static constexpr unsigned int chunk = 1;

  void flux(const unsigned int direction, const Points &points, const Vec *state, Vec *result) const
  {
    for (unsigned int i = 0; i < points.count; ++i)
      result[i] = law.flux(state[i], direction);
  }

  void speed(const unsigned int direction, const Points &points, const Vec *state,
             Vec *result) const
  {
    for (unsigned int i = 0; i < points.count; ++i)
      if constexpr (has_speed<Law>)
        result[i] = law.speed(state[i], direction);
      else
      {
        using Dual = Sacado::Fad::SFad<double, 1>;
        PerLane<double> values = lanes_of(state[i]);
        for (double &value : values)
          value = Dual(law.flux(Dual(1, 0, value), direction)).fastAccessDx(0);
        result[i] = Vec::load_unaligned(values.data());
      }
  }

  Law law;
  Field coefficients = {};
};
} // namespace internal

/// Turns a law into an equation that a Solver takes.
template <typename Law,
          std::enable_if_t<std::is_base_of_v<ScalarLaw<Law::dimension>, Law>, int> = 0>
EquationPointer make_equation(const Law &law, NumericalFlux flux = NumericalFlux::upwind)
{
  using Formulas = internal::LawFormulas<Law>;
  return std::make_shared<internal::ScalarEquation<Formulas>>(Law::dimension, Law::name, flux,
                                                              Formulas{law});
}
} // namespace ridg
