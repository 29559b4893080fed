#include <ridg/analysis/projection.h>

#include <ridg/base/errors.h>

#include <algorithm>

namespace ridg::internal
{
State project(const Space &space, const Equation &equation, const Field &field, const double time)
{
  const CellSampler sampler(space);
  const std::size_t count = sampler.count();
  State state = space.zero_state();

  const auto project_cell = [&, position = std::vector<Vec>(n_position_fields * count),
                             values = std::vector<Vec>(space.n_components * count)](
                                const unsigned int cell, std::vector<double> &fault) mutable
  {
    sampler.locate(cell, time, position.data());
    field(count, position.data(), values.data());
    equation.to_conserved(count, values.data());
    if (!std::all_of(values.begin(), values.end(), [](const Vec &v) { return all(isfinite(v)); }))
      fault = {static_cast<double>(cell)};
    sampler.project(values.data(), cell, state);
  };

  std::string place;
  loop_over_cells(*space.mesh, project_cell,
                  [&](const std::vector<double> &fault)
                  {
                    if (place.empty())
                      place = space.box().describe(
                          space.mesh->position(static_cast<unsigned int>(fault[0])));
                  });
  place = space.communicator().first_nonempty(place);
  if (!place.empty())
    throw InputError("the value is not finite near " + place +
                     ". Look for a division by zero, or a root or logarithm of a negative number.");
  return state;
}
} // namespace ridg::internal
