#pragma once

#include <ridg/base/errors.h>
#include <ridg/equations/problem.h>
#include <ridg/expressions/field.h>
#include <ridg/field_function.h>

#include <deal.II/base/function.h>

namespace ridg::internal
{
inline void require(const bool condition, const std::string &message)
{
  if (!condition)
    throw InputError(message);
}

/// `n_variables` is that of the equation.
Field to_field(const FieldFunction &function, unsigned int n_variables);

/// It refers to the function.
template <int dim>
Field to_field(const dealii::Function<dim> &function)
{
  return {function.n_components,
          [&](const unsigned int count, const Rows &position, const Rows & /*state*/, Vec *values)
          {
            const std::size_t n_points = std::size_t{count} * n_lanes;
            for (std::size_t i = 0; i < n_points; ++i)
            {
              dealii::Point<dim> point;
              for (unsigned int k = 0; k < dim; ++k)
                point[k] = as_doubles(position[k])[i];
              for (unsigned int c = 0; c < function.n_components; ++c)
                as_doubles(values)[c * n_points + i] = function.value(point, c);
            }
          }};
}

/// Leaves the hidden variables out of one state after the other.
inline std::vector<double> named_values(const Problem &problem, const std::vector<double> &states)
{
  std::vector<double> values;
  for (std::size_t i = 0; i < states.size(); ++i)
    if (i % problem.n_components() < problem.n_named())
      values.push_back(states[i]);
  return values;
}
} // namespace ridg::internal
