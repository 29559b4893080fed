#pragma once

#include <ridg/base/errors.h>
#include <ridg/equations/dual_numbers.h>
#include <ridg/equations/jacobian_equation.h>

#include <memory>
#include <type_traits>

namespace ridg
{
/// Base of a system of conservation laws q_t + div f(q) = 0. A law defines
///
///     std::vector<std::string> variables() const;
///     template <typename Number>
///     State<Number> flux(const State<Number> &q, unsigned int direction) const;
///
/// Names such as u_x, u_y form a vector, which walls reflect. Sacado supplies the Jacobian, from
/// which wave speeds and an upwind flux follow. A law is faster if it has its own, on `State<Vec>`:
///
///     std::pair<Vec, Vec> wave_speeds(q, direction) const;   // the slowest and the fastest
///     State<Vec> upwind_flux(low, high, direction) const;
///
/// It may also hide the members below.
template <int dim, unsigned int size>
struct SystemLaw
{
  static constexpr int dimension = dim;
  static constexpr unsigned int n_components = size;

  template <typename Number>
  using State = std::array<Number, size>;

  /// Between the variables that are conserved and those that users give and see.
  static State<Vec> to_conserved(const State<Vec> &physical) { return physical; }
  static State<Vec> to_physical(const State<Vec> &conserved) { return conserved; }

  /// Names for the totals in history.csv, where they differ from those of variables().
  static std::vector<std::string> conserved_variables() { return {}; }

  /// The physical variables that the limiter must keep above zero.
  static std::vector<unsigned int> positive_variables() { return {}; }
};

namespace internal
{
template <typename Law>
using LawState = std::array<Vec, Law::n_components>;

template <typename Law, typename = void>
inline constexpr bool has_wave_speeds = false;

template <typename Law>
inline constexpr bool has_wave_speeds<
    Law, std::void_t<decltype(std::declval<Law>().wave_speeds(LawState<Law>(), 0U))>> = true;

template <typename Law, typename = void>
inline constexpr bool has_upwind_flux = false;

template <typename Law>
inline constexpr bool has_upwind_flux<Law, std::void_t<decltype(std::declval<Law>().upwind_flux(
                                               LawState<Law>(), LawState<Law>(), 0U))>> = true;

template <typename Law>
class SystemEquation : public JacobianEquation
{
public:
  SystemEquation(const Law &law, const NumericalFlux flux_kind, const unsigned int hidden = 0)
      : JacobianEquation(Law::dimension, law.variables(), flux_kind), law(law)
  {
    static_assert(m >= 2 && m <= max_components, "A system has 2 to 64 variables.");
    n_hidden = hidden;
    if (n_components() != m)
      throw InputError("variables() must give one name for each component of the law.");
    positive_components = law.positive_variables();
    if (const std::vector<std::string> names = law.conserved_variables(); names.size() == n_named())
      conserved_names = names;
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    for_each_point(
        direction, points.count,
        [=](const Law &own, const unsigned int k, const std::size_t i, const std::size_t count)
        { write(own.flux(read(state + i, count), k), result + i, count); });
  }

  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const override
  {
    if constexpr (has_upwind_flux<Law>)
      if (flux_kind == NumericalFlux::upwind || has_own_rusanov_flux)
        return for_each_point(
            direction, points.count,
            [=](const Law &own, const unsigned int k, const std::size_t i, const std::size_t count)
            {
              write(own.upwind_flux(read(low + i, count), read(high + i, count), k), result + i,
                    count);
            });
    JacobianEquation::numerical_flux(direction, points, low, high, result);
  }

  void wave_speeds(const unsigned int direction, const Points &points, const Vec *state,
                   Vec *slowest, Vec *fastest) const override
  {
    if constexpr (has_wave_speeds<Law>)
      for_each_point(
          direction, points.count,
          [=](const Law &own, const unsigned int k, const std::size_t i, const std::size_t count)
          { std::tie(slowest[i], fastest[i]) = own.wave_speeds(read(state + i, count), k); });
    else
      JacobianEquation::wave_speeds(direction, points, state, slowest, fastest);
  }

  void to_conserved(const unsigned int count, Vec *state) const override
  {
    for (std::size_t i = 0; i < count; ++i)
      write(law.to_conserved(read(state + i, count)), state + i, count);
  }

  void to_physical(const unsigned int count, Vec *state) const override
  {
    for (std::size_t i = 0; i < count; ++i)
      write(law.to_physical(read(state + i, count)), state + i, count);
  }

protected:
  const Law &rules() const { return law; }

  bool has_own_rusanov_flux = false; ///< if so, upwind_flux() gives both kinds

  static constexpr unsigned int m = Law::n_components;

  static LawState<Law> read(const Vec *first, const std::size_t stride)
  {
    LawState<Law> state;
    for (unsigned int c = 0; c < m; ++c)
      state[c] = first[c * stride];
    return state;
  }

  static void write(const LawState<Law> &state, Vec *first, const std::size_t stride)
  {
    for (unsigned int c = 0; c < m; ++c)
      first[c * stride] = state[c];
  }

  /// With the direction a constant and the law inlined, a state stays in registers.
  template <unsigned int k = 0, typename Work>
  [[gnu::flatten]] void for_each_point(const unsigned int direction, const std::size_t count,
                                       const Work &work) const
  {
    if (direction == k)
      for (std::size_t i = 0; i < count; ++i)
        work(law, k, i, count);
    else if constexpr (k + 1 < Law::dimension)
      for_each_point<k + 1>(direction, count, work);
  }

private:
  void jacobian(const unsigned int direction, const Points & /*point*/, const Vec *state,
                Vec *matrix) const override
  {
    using Dual = Sacado::Fad::SFad<double, m>;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      std::array<Dual, m> point;
      for (unsigned int c = 0; c < m; ++c)
        point[c] = Dual(m, c, as_doubles(state + c)[lane]);
      const std::array<Dual, m> result = law.flux(point, direction);
      for (unsigned int entry = 0; entry < m * m; ++entry)
        as_doubles(matrix + entry)[lane] = result[entry % m].fastAccessDx(entry / m);
    }
  }

  Law law;
};
} // namespace internal

/// Turns a law into an equation that a Solver takes.
template <
    typename Law,
    std::enable_if_t<std::is_base_of_v<SystemLaw<Law::dimension, Law::n_components>, Law>, int> = 0>
EquationPointer make_equation(const Law &law, NumericalFlux flux = NumericalFlux::upwind)
{
  return std::make_shared<internal::SystemEquation<Law>>(law, flux);
}
} // namespace ridg
