#pragma once

namespace ridg
{
enum class Method
{
  RIDG, ///< regionally-implicit predictor, explicit corrector
  LIDG, ///< locally-implicit (Lax-Wendroff) predictor, explicit corrector
  RKDG  ///< explicit Runge-Kutta
};

/// Of the kernels for linear waves. The solution is held in double precision either way.
enum class Precision
{
  double_precision,
  single_precision
};

/// How RIDG predicts a region.
enum class PredictorType
{
  implicit, ///< the space-time DG problem, as published
  sub_steps ///< explicit Runge-Kutta sub-steps
};
} // namespace ridg
