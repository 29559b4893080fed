#pragma once

#include <ridg/numerics/modes.h>

namespace ridg
{
enum class Method
{
  RIDG, ///< regionally-implicit predictor, explicit corrector
  LIDG  ///< locally-implicit (Lax-Wendroff) predictor, explicit corrector
};
} // namespace ridg

namespace ridg::internal
{
/// The choices that define a discretisation.
struct Scheme
{
  Method method = Method::RIDG;
  unsigned int degree = 3;
  Basis basis = Basis::P;
};
} // namespace ridg::internal
