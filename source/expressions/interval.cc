#include <algorithm>
#include <ridg/expressions/interval.h>

#include <ridg/expressions/data_function.h>

namespace ridg::internal
{
namespace
{
constexpr Interval anything{-HUGE_VAL, HUGE_VAL};

/// For an operation that is monotone in each operand.
Interval at_corners(const Operation &operation, const Interval a, const Interval b, Interval /*c*/)
{
  constexpr unsigned int count = n_vectors(4);
  std::array<Vec, count> as;
  std::array<Vec, count> bs;
  std::array<Vec, count> results;
  for (unsigned int i = 0; i < count * n_lanes; ++i)
  {
    as_doubles(as.data())[i] = i % 2 == 0 ? a.low : a.high;
    as_doubles(bs.data())[i] = i / 2 % 2 == 0 ? b.low : b.high;
  }
  operation.apply(as.data(), bs.data(), bs.data(), results.data(), count);
  const double *const first = as_doubles(results.data());
  if (std::any_of(first, first + 4, [](const double value) { return std::isnan(value); }))
    return anything;
  return {*std::min_element(first, first + 4), *std::max_element(first, first + 4)};
}

bool holds_zero(const Interval a)
{
  return a.low <= 0 && a.high >= 0;
}

Interval magnitude(const Interval a)
{
  return {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high)};
}

/// As 0 or 1.
Interval truth_bounds(const Interval a)
{
  return {holds_zero(a) ? 0.0 : 1.0, a.low == 0 && a.high == 0 ? 0.0 : 1.0};
}

Interval even(const Operation &operation, const Interval a, Interval /*b*/, const Interval c)
{
  return at_corners(operation, magnitude(a), magnitude(a), c);
}

Interval from_zero(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  return at_corners(operation, {std::max(a.low, 0.0), std::max(a.high, 0.0)}, b, c);
}

Interval logical(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  return at_corners(operation, truth_bounds(a), truth_bounds(b), c);
}

Interval quotient(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  return holds_zero(b) ? anything : at_corners(operation, a, b, c);
}

Interval choice(const Operation & /*operation*/, const Interval a, const Interval b,
                const Interval c)
{
  if (const Interval condition = truth_bounds(a); condition.low == condition.high)
    return condition.low > 0 ? b : c;
  return {std::min(b.low, c.low), std::max(b.high, c.high)};
}

Interval equality(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  return a.low < b.high && b.low < a.high ? Interval{0, 1} : at_corners(operation, a, b, c);
}

Interval remainder(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  const bool wraps = b.low != b.high || std::floor(a.low / b.low) != std::floor(a.high / b.low);
  return wraps ? Interval{std::min(b.low, 0.0), std::max(b.high, 0.0)}
               : at_corners(operation, a, b, c);
}

Interval angle(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  return holds_zero(a) && b.low <= 0 ? Interval{-M_PI, M_PI} : at_corners(operation, a, b, c);
}

/// Whether the interval holds phase + 2 pi k.
bool passes(const Interval a, const double phase)
{
  return std::ceil((a.low - phase) / (2 * M_PI)) <= (a.high - phase) / (2 * M_PI);
}

template <int quarters_to_crest>
Interval wave(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  const Interval ends = at_corners(operation, a, b, c);
  const double crest = quarters_to_crest * M_PI / 2;
  return {passes(a, crest + M_PI) ? -1 : std::max(ends.low, -1.0),
          passes(a, crest) ? 1 : std::min(ends.high, 1.0)};
}

/// Ricker's (1 - 2 s) exp(-s), with s = (pi a b)^2, falls until s = 1.5, and then rises to 0.
Interval wavelet(const Operation & /*operation*/, const Interval a, const Interval b,
                 Interval /*c*/)
{
  const double vanished = 1000;
  const double least = std::min(vanished, std::pow(M_PI * magnitude(a).low * magnitude(b).low, 2));
  const double most = std::min(vanished, std::pow(M_PI * magnitude(a).high * magnitude(b).high, 2));
  const auto at = [](const double s) { return (1 - 2 * s) * std::exp(-s); };
  return {at(std::clamp(1.5, least, most)), std::max(at(least), at(most))};
}

Interval unknown(const Operation & /*operation*/, Interval /*a*/, Interval /*b*/, Interval /*c*/)
{
  return anything;
}

Interval tabulated(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  const DataFunction &data = *operation.data;
  return &operation == &data.test ? data.bounds_on_missing({a, b, c}) : data.bounds({a, b, c});
}

Interval tangent(const Operation &operation, const Interval a, const Interval b, const Interval c)
{
  return passes(a, M_PI / 2) || passes(a, -M_PI / 2) ? anything : at_corners(operation, a, b, c);
}
} // namespace

IntervalRule interval_rule(const Operation &operation, const bool is_square)
{
  static const std::map<std::string, IntervalRule> special{
      {"/", quotient},        {"==", equality}, {"!=", equality},   {"&&", logical},
      {"||", logical},        {"if", choice},   {"pow", from_zero}, {"sqrt", from_zero},
      {"mod", remainder},     {"atan2", angle}, {"abs", even},      {"cosh", even},
      {"sin", wave<1>},       {"cos", wave<0>}, {"tan", tangent},   {"ricker", wavelet},
      {"(callable)", unknown}};
  if (operation.data != nullptr)
    return tabulated;
  if (is_square && std::string(operation.name) == "*")
    return even;
  const auto found = special.find(operation.name);
  return found == special.end() ? at_corners : found->second;
}
} // namespace ridg::internal
