#include <ridg/analysis/pole_energy.h>

#include <numeric>

namespace ridg::internal
{
PoleEnergy::PoleEnergy(const Space &space, const WaveForm &form)
    : space(space), form(form), kernel(form, space.modes.size()),
      size(std::size_t{kernel.n_forces} * space.modes.size()), values(size),
      parts(size + space.modes.size())
{
}

double PoleEnergy::square(const std::size_t slot, const State &state, const std::size_t filter,
                          const Filter::Mix &mix)
{
  const PoleCells &cells = *space.poles;
  const std::size_t n = space.modes.size();
  const double *const forces = &state[cells.holders[slot].unknowns + kernel.first_force * n];
  const double *memory = &state[cells.start(slot)];
  for (std::size_t l = 0; l < filter; ++l)
    memory += form.filters[l].size * size;
  const double *const second = memory + (form.filters[filter].size - 1) * size;
  for (std::size_t i = 0; i < size; ++i)
    values[i] =
        mix.of_force * forces[i] + mix.of_memory[0] * memory[i] + mix.of_memory[1] * second[i];
  // Its order of sums is free, which lets it overlap them.
  const auto product = [&](const std::size_t first, const std::size_t count, const double *other)
  { return std::transform_reduce(&values[first], &values[first] + count, other, 0.0); };
  const double *const strengths = cells.strengths(slot);
  if (!form.has_shear())
    return space.box().cell_volume() * strengths[filter] * product(0, size, values.data());
  std::copy(values.begin(), values.end(), parts.begin());
  kernel.split_off_trace(parts.data(), &parts[size]);
  double sum = strengths[form.filters.size() + filter] * product(0, size, parts.data());
  for (unsigned int k = 0; k < space.dim(); ++k)
    sum += strengths[filter] * product(k * n, n, &parts[size]);
  return space.box().cell_volume() * sum;
}

double PoleEnergy::stored(const std::size_t slot, const State &state)
{
  double sum = 0;
  for (std::size_t l = 0; l < form.filters.size(); ++l)
    for (unsigned int r = 0; r < form.filters[l].size; ++r)
    {
      Filter::Mix mix;
      mix.of_memory[r] = 1;
      sum += form.filters[l].stored[r] * square(slot, state, l, mix) / 2;
    }
  return sum;
}

double PoleEnergy::heat(const std::size_t slot, const State &state)
{
  double sum = 0;
  for (std::size_t l = 0; l < form.filters.size(); ++l)
    sum += square(slot, state, l, form.filters[l].heat);
  return sum;
}
} // namespace ridg::internal
