#include <ridg/laws/water/face_flow.h>

namespace ridg::internal
{
namespace
{
Vec quotient_or_zero(const Vec &numerator, const Vec &denominator)
{
  return select(denominator > Vec(WaterForm::shallowest), numerator / denominator, Vec(0.0));
}
} // namespace

FaceFlow::FaceFlow(const WaterForm &form, const unsigned int face, const Vec *inside)
    : form(form), inside(inside), normal(1 + face / 2), outward(face % 2 == 0 ? -1 : 1)
{
  own = wave_of(inside);
  is_supercritical = own.velocity > own.celerity;
  if (any(is_supercritical))
  {
    // Belanger's equation.
    const Vec square = own.celerity * own.celerity;
    const Vec conjugate =
        0.5 * (sqrt(square * (square + 8.0 * own.velocity * own.velocity)) - square);
    own = {
        select(is_supercritical, sqrt(conjugate), own.celerity),
        select(is_supercritical, quotient_or_zero(own.velocity * square, conjugate), own.velocity)};
  }
  invariant = own.velocity + 2.0 * own.celerity;
  critical = max(invariant / 3.0, Vec(0.0));
}

FaceFlow::Wave FaceFlow::wave_of(const Vec *state) const
{
  return {sqrt(form.gravity * max(state[0], Vec(0.0))),
          quotient_or_zero(outward * state[normal], state[0])};
}

FaceFlow::Wave FaceFlow::leaving_at(const Vec &celerity) const
{
  const Vec possible = max(celerity, critical);
  return {possible, invariant - 2.0 * possible};
}

PointState FaceFlow::state_of(const Wave &wave, const Vec *upstream) const
{
  PointState state;
  state[0] = wave.celerity * wave.celerity / form.gravity;
  for (std::size_t c = 1; c <= form.dim; ++c)
    state[c] =
        state[0] *
        (c == normal
             ? outward * wave.velocity
             : select(wave.velocity > Vec(0.0), quotient_or_zero(inside[c], inside[0]),
                      upstream == nullptr ? Vec(0.0) : quotient_or_zero(upstream[c], upstream[0])));
  // Water that is too shallow for a jump cannot hold a torrent back.
  const Mask is_swept_out = is_supercritical & (wave.celerity <= own.celerity);
  for (std::size_t c = 0; c <= form.dim; ++c)
    state[c] = select(is_swept_out, inside[c], state[c]);
  if (form.bed)
    state[form.dim + 1] = inside[form.dim + 1];
  return state;
}

/// Behind that wave u = u_far + 2 k (c - c_far). In a fan k is 1, and at a shock it is
/// (c + c_far) sqrt((c^2 + c_far^2) / 8) / (c c_far). The iteration starts from the state inside,
/// which is its fixed point once a bore has left.
PointState FaceFlow::beside_far_state(const Vec *far) const
{
  const Wave ahead = wave_of(far);
  Vec celerity = own.celerity;
  for (unsigned int pass = 0; pass < 2; ++pass)
  {
    const Vec at_shock =
        quotient_or_zero((celerity + ahead.celerity) *
                             sqrt(0.125 * (celerity * celerity + ahead.celerity * ahead.celerity)),
                         celerity * ahead.celerity);
    const Vec k = select(celerity > ahead.celerity, max(at_shock, Vec(1.0)), Vec(1.0));
    celerity = (invariant - ahead.velocity + 2.0 * k * ahead.celerity) / (2.0 + 2.0 * k);
  }
  Wave wave = leaving_at(celerity);
  // Otherwise the face lies within the far state's fan, or before it.
  const Mask is_choked = wave.velocity + wave.celerity < Vec(0.0);
  const Vec in_fan = max((2.0 * ahead.celerity - ahead.velocity) / 3.0, Vec(0.0));
  wave.celerity = select(is_choked, min(in_fan, ahead.celerity), wave.celerity);
  wave.velocity = select(is_choked, min(-in_fan, ahead.velocity), wave.velocity);
  return state_of(wave, far);
}

PointState FaceFlow::at_level(const Vec &level) const
{
  const Vec depth = form.bed ? level - inside[form.dim + 1] : level;
  const Wave wave = leaving_at(sqrt(form.gravity * max(depth, Vec(0.0))));
  return state_of({wave.celerity, max(wave.velocity, -wave.celerity)});
}

/// u = sqrt(slope) h^(2/3) / n = a c^(4/3). Where that is subcritical, each pass of
/// c = R / (2 + a c^(1/3)) divides the error by 9 at least.
PointState FaceFlow::at_normal_depth(const double slope, const Vec &roughness) const
{
  const Vec factor =
      sqrt(slope / (std::cbrt(form.gravity) * max(roughness, Vec(WaterForm::shallowest))));
  Vec celerity = own.celerity;
  for (unsigned int pass = 0; pass < 3; ++pass)
    celerity = 3.0 * critical / (2.0 + factor * cbrt(celerity));
  return state_of(leaving_at(celerity));
}

/// Newton's method on c^2 (2 c - R) = g q, from above, where that is convex.
PointState FaceFlow::with_discharge(const Vec &discharge, const Vec &normal_depth) const
{
  const Vec load = form.gravity * max(discharge, -greatest_outflow());
  const Vec at_critical_speed = cbrt(max(load, Vec(0.0)));
  Vec celerity = 1.5 * critical + at_critical_speed;
  for (unsigned int pass = 0; pass < 6; ++pass)
    celerity -= quotient_or_zero(celerity * celerity * (2.0 * celerity - invariant) - load,
                                 celerity * (6.0 * celerity - 2.0 * invariant));
  celerity =
      max(max(celerity, critical), min(at_critical_speed, sqrt(form.gravity * normal_depth)));
  return state_of({celerity, -quotient_or_zero(load, celerity * celerity)});
}
} // namespace ridg::internal
