#pragma once

#include <ridg/equations/wave_system.h>

#include <algorithm>

namespace ridg::internal
{
/// The Filters of a WaveForm on the modes of a cell, or of a cell in each lane of a `Number`.
template <typename Number, typename Scalar>
class PoleKernel
{
public:
  PoleKernel(const WaveForm &form, const std::size_t n_modes)
      : first_force(form.forces().first), n_forces(form.forces().second), filters(form.filters),
        n_normals(form.has_shear() ? form.pairs.size() : 0), n(n_modes), size(n_forces * n)
  {
  }

  /// For advance().
  std::size_t scratch_size() const { return size + 2 * n; }

  /// result = base + duration * (the rates of the `memory`), and residual = -duration * (the
  /// currents). `result` may be either of the two, and `base` null.
  ///
  /// `weigh(name, count, values, sums)` adds a strength times `count` polynomials to as many.
  template <typename Weigh>
  void advance(const double duration, const Number *forces, const Number *memory,
               const Number *base, Number *result, Number *residual, Number *scratch,
               const Weigh &weigh) const
  {
    Number *const currents = scratch;
    Number *const trace = scratch + size;
    Number *const trace_sum = trace + n;
    std::fill_n(residual, size, Number(0));
    std::fill_n(trace_sum, n, Number(0));
    for (std::size_t l = 0, first = 0; l < filters.size(); first += filters[l++].size * size)
    {
      const Number *const from = base == nullptr ? nullptr : base + first;
      if (filters[l].size == 1)
        filter<1>(filters[l], duration, forces, memory + first, from, result + first, currents);
      else
        filter<2>(filters[l], duration, forces, memory + first, from, result + first, currents);
      if (n_normals == 0)
      {
        weigh(Moduli::first_strength + l, n_forces, currents, residual);
        continue;
      }
      split_off_trace(currents, trace);
      weigh(Moduli::first_strength + l, 1, trace, trace_sum);
      weigh(Moduli::first_strength + filters.size() + l, n_forces, currents, residual);
    }
    for (std::size_t first = 0; first < n_normals * n; first += n)
      for (std::size_t i = 0; i < n; ++i)
        residual[first + i] += trace_sum[i];
  }

  /// Of a stress s, leaves what the compliance in shear acts on: half its deviator on the normal
  /// stresses, and the others whole. The `trace` is what the bulk compliance adds to each normal.
  void split_off_trace(Number *stress, Number *trace) const
  {
    const auto share = static_cast<Scalar>(1.0 / static_cast<double>(n_normals));
    for (std::size_t i = 0; i < n; ++i)
    {
      Number mean = stress[i];
      for (std::size_t j = n + i; j < n_normals * n; j += n)
        mean += stress[j];
      mean *= share;
      for (std::size_t j = i; j < n_normals * n; j += n)
        stress[j] = Scalar(0.5) * (stress[j] - mean);
      trace[i] = share * mean;
    }
  }

  const unsigned int first_force;
  const unsigned int n_forces;

private:
  template <unsigned int count>
  void filter(const Filter &own, const double duration, const Number *forces, const Number *memory,
              const Number *base, Number *result, Number *currents) const
  {
    const auto factors = [](const Filter::Mix &mix, const double factor)
    {
      return std::array{Number(static_cast<Scalar>(factor * mix.of_force)),
                        Number(static_cast<Scalar>(factor * mix.of_memory[0])),
                        Number(static_cast<Scalar>(factor * mix.of_memory[1]))};
    };
    const std::array rates{factors(own.rates[0], duration), factors(own.rates[1], duration)};
    const std::array current = factors(own.current, -duration);
    for (std::size_t i = 0; i < size; ++i)
    {
      const std::array inputs{forces[i], memory[i], memory[(count - 1) * size + i]};
      const auto mixed = [&](const std::array<Number, 3> &weights)
      {
        const Number sum = weights[0] * inputs[0] + weights[1] * inputs[1];
        return count == 1 ? sum : sum + weights[2] * inputs[2];
      };
      currents[i] = mixed(current);
      for (unsigned int r = 0; r < count; ++r)
        result[r * size + i] =
            base == nullptr ? mixed(rates[r]) : base[r * size + i] + mixed(rates[r]);
    }
  }

  std::vector<Filter> filters;
  std::size_t n_normals; ///< the normal stresses of a solid, which come first among the forces
  std::size_t n;
  std::size_t size; ///< of the forces
};
} // namespace ridg::internal
