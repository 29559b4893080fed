#pragma once

#include <ridg/base/errors.h>
#include <ridg/expressions/field.h>
#include <ridg/field_function.h>

namespace ridg::internal
{
inline void require(const bool condition, const std::string &message)
{
  if (!condition)
    throw InputError(message);
}

/// `n_variables` is that of the equation.
Field to_field(const FieldFunction &function, unsigned int n_variables);
} // namespace ridg::internal
