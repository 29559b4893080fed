#pragma once

/// @file
/// @brief Public interface: velocities, inflow data and sources as functions.

#include <deal.II/base/array_view.h>
#include <deal.II/base/function.h>
#include <deal.II/base/point.h>

#include <array>
#include <functional>
#include <type_traits>

namespace ridg
{
/// The physical variables at a point, as a source sees them.
using Variables = dealii::ArrayView<const double>;

namespace internal
{
template <typename Callable, int dim>
inline constexpr bool takes_point =
    std::is_invocable_v<const Callable &, dealii::Point<dim>, double> ||
    std::is_invocable_v<const Callable &, dealii::Point<dim>, double, Variables>;

template <typename Callable>
inline constexpr int dimension_of = takes_point<Callable, 1>   ? 1
                                    : takes_point<Callable, 2> ? 2
                                    : takes_point<Callable, 3> ? 3
                                                               : 0;

template <typename Value>
inline constexpr unsigned int size_of = 1;
template <std::size_t n>
inline constexpr unsigned int size_of<std::array<double, n>> = n;
template <int n>
inline constexpr unsigned int size_of<dealii::Tensor<1, n>> = n;
template <int n>
inline constexpr unsigned int size_of<dealii::Point<n>> = n;

template <int dim>
dealii::Point<dim> to_point(const double *coordinates)
{
  dealii::Point<dim> point;
  for (unsigned int k = 0; k < dim; ++k)
    point[k] = coordinates[k];
  return point;
}
} // namespace internal

/// A function of position and time, made from a `dealii::Function` or a callable.
///
/// The solver evaluates it afresh in each step, at times within that step. It may therefore depend
/// on anything that you update between steps, such as the last solution.
class FieldFunction
{
public:
  FieldFunction() = default;

  /// `function` must outlive the solver, which sets its time. Threads take turns to call it.
  template <int dim>
  FieldFunction(dealii::Function<dim> &function)
      : dimension(dim), size(function.n_components), is_shared(true),
        evaluate(
            [&function](const double *x, const double time, const Variables & /*state*/,
                        double *values)
            {
              if (function.get_time() != time)
                function.set_time(time);
              for (unsigned int c = 0; c < function.n_components; ++c)
                values[c] = function.value(internal::to_point<dim>(x), c);
            })
  {
  }

  /// `callable(const dealii::Point<dim> &, double time)` returns a `double`, a `dealii::Tensor<1,
  /// n>` or a `std::array<double, n>`. That of a source may take ridg::Variables as a third
  /// argument. Threads call it at the same time.
  template <typename Callable, int dim = internal::dimension_of<Callable>,
            std::enable_if_t<(dim > 0), int> = 0>
  FieldFunction(const Callable &callable)
      : dimension(dim),
        uses_variables(!std::is_invocable_v<const Callable &, dealii::Point<dim>, double>)
  {
    const auto call =
        [own = std::decay_t<const Callable>(callable)](const double *x, const double time,
                                                       [[maybe_unused]] const Variables &state)
    {
      if constexpr (std::is_invocable_v<const Callable &, dealii::Point<dim>, double>)
        return own(internal::to_point<dim>(x), time);
      else
        return own(internal::to_point<dim>(x), time, state);
    };
    using Value = decltype(call(nullptr, 0, {}));
    size = internal::size_of<Value>;
    evaluate = [call](const double *x, const double time, const Variables &state, double *values)
    {
      const Value value = call(x, time, state);
      if constexpr (std::is_arithmetic_v<Value>)
        values[0] = value;
      else
        for (unsigned int c = 0; c < internal::size_of<Value>; ++c)
          values[c] = value[c];
    };
  }

  explicit operator bool() const { return size > 0; }

  unsigned int dimension = 0;
  unsigned int size = 0; ///< the number of values at a point
  bool uses_variables = false;
  bool is_shared = false; ///< whether only one thread at a time may evaluate it
  std::function<void(const double *x, double time, const Variables &state, double *values)>
      evaluate;
};
} // namespace ridg
