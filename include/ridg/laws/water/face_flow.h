#pragma once

#include <ridg/equations/equation.h>
#include <ridg/laws/water/water_form.h>

namespace ridg::internal
{
/// The water at one vector of points inside a face of the box, and the states beyond it that meet
/// each condition. With the outward velocity u and the celerity c = sqrt(g h), the wave that leaves
/// brings R = u + 2 c. A condition gives one more equation, and the state beyond solves both.
///
/// Water leaves at the critical depth at least, and enters at the critical speed at most, unless
/// something beyond the face drives it faster.
class FaceFlow
{
public:
  /// `inside` has the conserved variables, and must outlive it.
  FaceFlow(const WaterForm &form, unsigned int face, const Vec *inside);

  /// The wave that runs into this conserved state is a shock or a fan.
  PointState beside_far_state(const Vec *far) const;
  PointState at_level(const Vec &level) const;
  /// Manning's law, where `roughness` is g n^2.
  PointState at_normal_depth(double slope, const Vec &roughness) const;
  /// `discharge` counts inwards, per width. On a steep bed, it enters no thinner than at its
  /// `normal_depth`.
  PointState with_discharge(const Vec &discharge, const Vec &normal_depth) const;

  /// The most that can be drawn out, per width.
  Vec greatest_outflow() const { return critical * critical * critical / form.gravity; }

private:
  struct Wave
  {
    Vec celerity;
    Vec velocity; ///< outwards
  };

  Wave wave_of(const Vec *state) const;
  /// On the wave that leaves, at this celerity or the critical one.
  Wave leaving_at(const Vec &celerity) const;
  /// Entering water brings the tangential velocity of `upstream`, or none if that is null.
  PointState state_of(const Wave &wave, const Vec *upstream = nullptr) const;

  const WaterForm &form;
  const Vec *inside;
  std::size_t normal; ///< the component
  double outward;
  /// Supercritical flow counts as its conjugate: what a standing jump would make of it.
  Wave own{};
  Mask is_supercritical = no_lanes();
  Vec invariant = 0.0;
  Vec critical = 0.0; ///< the celerity at which u = c
};
} // namespace ridg::internal
