#pragma once

namespace ridg
{
enum class Method
{
  RIDG, ///< regionally-implicit predictor, explicit corrector
  LIDG, ///< locally-implicit (Lax-Wendroff) predictor, explicit corrector
  RKDG  ///< explicit Runge-Kutta
};
} // namespace ridg
