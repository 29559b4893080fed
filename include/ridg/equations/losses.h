#pragma once

#include <ridg/equations/wave_system.h>

namespace ridg::internal
{
/// Maxwell's equations with poles in the permittivity, each with its strength. Throws
/// MaterialError.
EquationPointer with_poles(const Equation &law, const std::vector<std::pair<Pole, Field>> &poles);

/// What the losses of a law must fit.
struct LossScales
{
  std::vector<std::vector<double>> places; ///< all over the box
  double cell_size;                        ///< the shortest side
  double sub_step_cfl;
  double unit_length; ///< the same on all levels
};

/// The law with its Filters, and with nothing in its material that a sub-step cannot follow.
///
/// Where a conductivity or a pole would make the field decay or ring faster, the compliance is
/// raised until it does not. The field there follows the currents either way, and only lags by half
/// a sub-step. The material stays passive, and its waves slow down.
EquationPointer fit_losses(const Equation &law, const LossScales &scales);

/// Bounds on those of a material.
LocalRates local_rates(const WaveForm &form, const Moduli &moduli);
} // namespace ridg::internal
