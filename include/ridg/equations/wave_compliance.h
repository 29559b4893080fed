#pragma once

#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
/// The inverse of a WaveForm's C, or in a fluid its pseudo-inverse. It is diagonal, but for one
/// more term that joins all normal stresses:
///
///     a^T C^-1 b = sum over c of diagonal[c] a_c b_c + of_trace (trace of a) (trace of b).
struct Compliance
{
  Compliance(const WaveForm &form, const Moduli &moduli);

  Matrix matrix() const;

  std::size_t size;
  std::array<double, max_components> diagonal{};
  double of_trace = 0;
  std::array<bool, max_components> is_in_trace{};
};
} // namespace ridg::internal
