#pragma once

namespace ridg
{
/// The energy of waves outside the absorbing layers. What is not accounted for otherwise is the
/// numerical loss:
///
///     initial + supplied = final + left + physical_loss + numerical_loss.
struct EnergyBalance
{
  double initial = 0;
  double final = 0;
  double supplied = 0; ///< by sources, inflow and an incident wave
  double left = 0;     ///< into the layers, and through open faces
  double physical_loss = 0;
  double numerical_loss = 0;
  /// The numerical loss over all that there was: initial + supplied, or the most at any time.
  double numerical_share = 0;
};
} // namespace ridg
