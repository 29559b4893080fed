#pragma once

#include <ridg/numerics/simd.h>

#include <array>

namespace ridg::internal
{
/// The water on one side of a step in the bed. Its velocity counts up the step.
struct StepSide
{
  Vec depth;
  Vec velocity;
};

/// Measuring both depths above the higher bed is exact at rest, but in a flow it misses the level
/// by the Froude number times the step. This is the Riemann problem in which the discharge Q and
/// the head H = surface + u^2 / 2g are the same on both sides. With c = sqrt(g h), the wave into
/// the foot's water changes its head by -(Q - q) / c, and that into the top's by (Q - q) / c.
///
/// Where no water gets over, the step so acts as a wall, and damps waves like one.
class BedStep
{
public:
  BedStep(const double gravity, const Vec &height, const StepSide &foot)
      : gravity(gravity), height(height), foot(foot),
        celerity(sqrt(gravity * max(foot.depth, Vec(0.0))))
  {
  }

  /// Whether the step is high enough to matter, and this discharge at its foot is subcritical.
  static Mask is_felt(const double gravity, const Vec &height, const Vec &depth,
                      const Vec &discharge)
  {
    return (height > lowest * depth) & (discharge * discharge < gravity * depth * depth * depth);
  }

  /// How far this solution holds where it is felt, from 0 to 1. A torrent has no wave that runs
  /// upstream, whether it is there or about to arrive with this discharge.
  Vec weight(const Vec &discharge) const
  {
    const Vec per_critical = 1.0 / (foot.depth * celerity);
    return min(1 / lowest * height * celerity * per_critical - 1.0, Vec(1.0)) *
           min(4.0 - 4.0 * discharge * per_critical, Vec(1.0));
  }

  /// The water of the foot, once its wave has passed and it has climbed the step. If its head
  /// cannot carry Q there, it is critical.
  StepSide lifted(const StepSide &top, const Mask &lanes) const
  {
    const auto head_of = [&](const StepSide &side)
    { return side.depth + 0.5 / gravity * side.velocity * side.velocity; };
    const Vec other = sqrt(gravity * max(top.depth, Vec(0.0)));
    const Vec own = foot.depth * foot.velocity;
    const Vec linear =
        (top.depth * top.velocity - own + other * (head_of(foot) - height - head_of(top))) /
        (celerity + other);
    // Beyond these bounds it would give a thin foot water that it does not have.
    const Vec drop = min(max(linear, -0.5 * foot.depth), 0.5 * foot.depth);
    const Vec head = max(head_of(foot) - height - drop, Vec(0.0));
    const Mask is_wet = lanes & (head > Vec(1e-100));
    if (none(is_wet))
      return {0.0, 0.0};
    // The subcritical root of h + Q^2 / (2 g h^2) = head is (1 + 2 cos(2/3 acos w)) head / 3. A
    // cubic in w with that cosine's ends and end slopes is right to 6e-4.
    const Vec greatest = 2.0 / 3 * head * sqrt(2.0 / 3 * gravity * head);
    const Vec share = min(max((own + celerity * drop) / greatest, Vec(-1.0)), Vec(1.0));
    const Vec w = sqrt(1.0 - share * share);
    const Vec depth = head * (1.0 - 2.0 / 3 * (1.0 - w) * (0.5 + w * (0.02179 * w - 0.07735)));

    return {select(is_wet, depth, Vec(0.0)), select(is_wet, share * greatest / depth, Vec(0.0))};
  }

  /// At the foot, less its own pressure, if this discharge climbs the step.
  Vec momentum_flux(const Vec &discharge) const
  {
    const Vec own = foot.depth * foot.velocity;
    // Water that draws away cannot pull.
    return own * foot.velocity + max((foot.velocity - celerity) * (discharge - own),
                                     -0.5 * celerity * celerity * foot.depth);
  }

private:
  /// As a share of the depth. Lower steps are many on any rough bed, and cost the level little.
  static constexpr double lowest = 0.03;

  double gravity;
  Vec height;
  StepSide foot;
  Vec celerity;
};
} // namespace ridg::internal
