#include <ridg/expressions/expression_graph.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
Vec truth(const Mask &condition)
{
  return select(condition, Vec(1.0), Vec(0.0));
}

Vec ricker(const Vec &periods)
{
  const Vec square = M_PI * M_PI * periods * periods;
  return (1.0 - 2.0 * square) * exp(-square);
}

/// The C library's pow, which unlike xsimd's is exact to rounding and handles a base of zero.
Vec lane_pow(const Vec &base, const Vec &exponent)
{
  PerLane<double> values = lanes_of(base);
  const PerLane<double> exponents = lanes_of(exponent);
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    values[lane] = std::pow(values[lane], exponents[lane]);
  return Vec::load_unaligned(values.data());
}
} // namespace

#define RIDG_OPERATION(name, arity, formula, derivative)                                           \
  Operation                                                                                        \
  {                                                                                                \
    name, arity,                                                                                   \
        [](const Vec *as, const Vec *bs, const Vec *cs, Vec *result, const unsigned int count)     \
    {                                                                                              \
      for (unsigned int i = 0; i < count; ++i)                                                     \
      {                                                                                            \
        [[maybe_unused]] const Vec a = as[i], b = bs[i], c = cs[i];                                \
        result[i] = (formula);                                                                     \
      }                                                                                            \
    },                                                                                             \
        derivative                                                                                 \
  }

const std::vector<Operation> &operations()
{
  static const std::vector<Operation> table{
      RIDG_OPERATION("+", 2, a + b, "da + db"),
      RIDG_OPERATION("-", 2, a - b, "da - db"),
      RIDG_OPERATION("*", 2, (a * b), "da*b + a*db"),
      RIDG_OPERATION("0*", 2, select((a == Vec(0.0)) | (b == Vec(0.0)), Vec(0.0), (a * b)),
                     "da*b + a*db"),
      RIDG_OPERATION("/", 2, a / b, "(da - f*db) / b"),
      RIDG_OPERATION("<", 2, truth(a < b), "0"),
      RIDG_OPERATION("<=", 2, truth(a <= b), "0"),
      RIDG_OPERATION(">", 2, truth(a > b), "0"),
      RIDG_OPERATION(">=", 2, truth(a >= b), "0"),
      RIDG_OPERATION("==", 2, truth(a == b), "0"),
      RIDG_OPERATION("!=", 2, truth(a != b), "0"),
      RIDG_OPERATION("&&", 2, truth((a != Vec(0.0)) & (b != Vec(0.0))), "0"),
      RIDG_OPERATION("||", 2, truth((a != Vec(0.0)) | (b != Vec(0.0))), "0"),
      RIDG_OPERATION("if", 3, select(a != Vec(0.0), b, c), "if(a, db, dc)"),
      RIDG_OPERATION("pow", 2, lane_pow(a, b), "b*pow(a, b - 1)*da + f*log(a)*db"),
      RIDG_OPERATION("min", 2, min(a, b), "if(a < b, da, db)"),
      RIDG_OPERATION("max", 2, max(a, b), "if(a > b, da, db)"),
      RIDG_OPERATION("mod", 2, a - b * floor(a / b), "da - db*floor(a/b)"),
      RIDG_OPERATION("atan2", 2, select((a == Vec(0.0)) & (b == Vec(0.0)), Vec(0.0), atan2(a, b)),
                     "(b*da - a*db) / (a^2 + b^2)"),
      RIDG_OPERATION("abs", 1, abs(a), "sign(a)*da"),
      RIDG_OPERATION("sign", 1, truth(a > Vec(0.0)) - truth(a < Vec(0.0)), "0"),
      RIDG_OPERATION("floor", 1, floor(a), "0"),
      RIDG_OPERATION("ceil", 1, ceil(a), "0"),
      RIDG_OPERATION("sqrt", 1, sqrt(a), "da / (2*f)"),
      RIDG_OPERATION("exp", 1, exp(a), "f*da"),
      RIDG_OPERATION("log", 1, log(a), "da / a"),
      RIDG_OPERATION("log10", 1, log10(a), "da / (a*log(10))"),
      RIDG_OPERATION("sin", 1, sin(a), "cos(a)*da"),
      RIDG_OPERATION("cos", 1, cos(a), "-sin(a)*da"),
      RIDG_OPERATION("tan", 1, tan(a), "(1 + f^2)*da"),
      RIDG_OPERATION("asin", 1, asin(a), "da / sqrt(1 - a^2)"),
      RIDG_OPERATION("acos", 1, acos(a), "-da / sqrt(1 - a^2)"),
      RIDG_OPERATION("atan", 1, atan(a), "da / (1 + a^2)"),
      RIDG_OPERATION("sinh", 1, sinh(a), "cosh(a)*da"),
      RIDG_OPERATION("cosh", 1, cosh(a), "sinh(a)*da"),
      RIDG_OPERATION("tanh", 1, tanh(a), "(1 - f^2)*da"),
      RIDG_OPERATION("erf", 1, erf(a), "2/sqrt(pi)*exp(-a^2)*da"),
      RIDG_OPERATION("erfc", 1, erfc(a), "-2/sqrt(pi)*exp(-a^2)*da"),
      RIDG_OPERATION("ricker", 2, ricker(a * b),
                     "2*pi^2*a*b*(2*(pi*a*b)^2 - 3)*exp(-(pi*a*b)^2)*(da*b + a*db)"),
      RIDG_OPERATION("log2", 1, log2(a), "da / (a*log(2))"),
      RIDG_OPERATION("asinh", 1, asinh(a), "da / sqrt(a^2 + 1)"),
      RIDG_OPERATION("acosh", 1, acosh(a), "da / sqrt(a^2 - 1)"),
      RIDG_OPERATION("atanh", 1, atanh(a), "da / (1 - a^2)")};
  return table;
}

const Operation *find_operation(const std::string &name)
{
  const auto found = std::find_if(operations().begin(), operations().end(),
                                  [&](const Operation &entry) { return name == entry.name; });
  return found == operations().end() ? nullptr : &*found;
}
} // namespace ridg::internal
