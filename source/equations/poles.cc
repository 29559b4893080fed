#include <ridg/equations/poles.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// The part s of a pole that is kept, where the rest acts at once. Its rate, or the square of its
/// frequency, then is `rate` s (1 + share) / (1 + share (1 - s)), which must be within the limit.
double kept_part(const double rate, const double limit, const double share)
{
  return std::min(1.0, limit * (1 + share) / (rate * (1 + share) + limit * share));
}
} // namespace

Filter::Filter(const Pole &pole, const LocalRates &limits, const double share, const double unit)
{
  // Damping beyond this is as good as instant.
  const double damping = std::min(pole.damping, limits.oscillation);
  const double slowing = pole.damping > damping ? damping / pole.damping : 1;
  if (pole.kind == Pole::Kind::debye)
  {
    const double kept = kept_part(1 / pole.time, limits.decay, share);
    const double rate = kept / pole.time;
    rates[0] = {rate, {-rate}};
    current = {kept * rate, {-kept * rate}};
    heat = {std::sqrt(kept * rate), {-std::sqrt(kept * rate)}};
    stored = {kept};
    instant = 1 - kept;
    own = {rate, 0};
  }
  else if (pole.kind == Pole::Kind::drude)
  {
    rates[0] = {unit * slowing, {-damping}};
    current = {0, {1 / unit}};
    stored = {1 / (unit * unit * slowing)};
    heat = {0, {std::sqrt(damping * stored[0])}};
    instant = slowing < 1 ? (1 / damping - 1 / pole.damping) / pole.damping : 0;
    at_rest = 0;
    own = {damping, 0};
  }
  else
  {
    const double square = slowing * pole.resonance * pole.resonance;
    const double kept = kept_part(square, limits.oscillation * limits.oscillation, share);
    const double resonance = std::sqrt(kept * square);
    size = 2;
    rates = {{{0, {0, resonance}}, {resonance, {-resonance, -damping}}}};
    current = {0, {0, kept * resonance}};
    heat = {0, {0, std::sqrt(kept * damping)}};
    stored = {kept, kept};
    instant = 1 - kept;
    own = {damping, resonance};
  }
}

double Filter::ringing() const
{
  return std::max(0.0, current.of_memory[0] * rates[0].of_force +
                           current.of_memory[1] * rates[1].of_force);
}
} // namespace ridg::internal
