#include <ridg/library/arguments.h>

#include <ridg/equations/equation.h>

#include <mutex>

namespace ridg::internal
{
Field to_field(const FieldFunction &function, const unsigned int n_variables)
{
  const auto evaluate = [function, n_variables](const unsigned int count, const Rows &position,
                                                const Rows &state, Vec *values)
  {
    // One lock for all, since several fields may stand for the same function.
    static std::mutex turn;
    std::unique_lock lock(turn, std::defer_lock);
    if (function.is_shared)
      lock.lock();

    const std::size_t n_points = std::size_t{count} * n_lanes;
    std::array<double, n_position_rows> place{};
    std::array<double, max_components> variables{};
    std::array<double, max_components> result{};
    for (std::size_t i = 0; i < n_points; ++i)
    {
      for (unsigned int k = 0; k < function.dimension; ++k)
        place[k] = as_doubles(position[k])[i];
      if (function.uses_variables)
        for (unsigned int c = 0; c < n_variables; ++c)
          variables[c] = as_doubles(state[c])[i];
      function.evaluate(place.data(), as_doubles(position[time_row])[i],
                        {variables.data(), n_variables}, result.data());
      for (std::size_t c = 0; c < function.size; ++c)
        as_doubles(values)[c * n_points + i] = result[c];
    }
  };
  assert(function.size <= max_components && n_variables <= max_components);
  return {function.size, evaluate, function.uses_variables};
}
} // namespace ridg::internal
