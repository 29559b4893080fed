#pragma once

// Only the parts of Sacado that differentiate a flux. Its two main headers exclude each other, and
// a user's file may get either: deal.II's FEValues brings one.
// clang-format off
#include <Sacado_MathFunctions.hpp>
#ifdef SACADO_ENABLE_NEW_DESIGN
#include <Sacado_Fad_Exp_ExpressionTraits.hpp>
#include <Sacado_Fad_Exp_GeneralFadTraits.hpp>
#endif
#include <Sacado_Fad_ExpressionTraits.hpp>
#include <Sacado_Fad_SFadTraits.hpp>
#include <Sacado_Fad_SFad.hpp>
// clang-format on
