#include <ridg/equations/far_states.h>
#include <ridg/equations/problem.h>

namespace ridg::internal
{
/// Where the first variable, the mass, would flow in from `outside`, the face becomes a wall. A
/// scalar finds zero beyond the face unless its wave leaves.
void Problem::close_against_inflow(const unsigned int face, const Points &point, const Vec *trace,
                                   PointState &outside) const
{
  const double outward = face % 2 == 0 ? -1 : 1;
  PointState flow;
  if (n_components() == 1)
  {
    wave_speeds(face / 2, point, trace, &flow[0], &flow[1]);
    outside[0] = select(outward * flow[0] > Vec(0.0), *trace, Vec(0.0));
    return;
  }
  numerical_flux(face / 2, point, face % 2 == 0 ? outside.data() : trace,
                 face % 2 == 0 ? trace : outside.data(), flow.data());
  PointState image = state_at(n_components(), trace, 1);
  equation->reflect(face / 2, 1, image.data());
  for (std::size_t c = 0; c < n_components(); ++c)
    outside[c] = select(outward * flow[0] > Vec(0.0), outside[c], image[c]);
}

/// What enters is taken from the cell's mean along the normal, since the trace would extrapolate,
/// and grow without bound.
PointState Problem::continued(const unsigned int face, const Points &point,
                              const FaceInterior &inside) const
{
  const Mask all_leave = equation->all_waves_leave(face, point, inside.trace);
  PointState state;
  for (std::size_t c = 0; c < n_components(); ++c)
    state[c] = select(all_leave, inside.trace[c], inside.normal_mean[c]);
  return state;
}

PointState Problem::beyond_open_face(const Boundary kind, const unsigned int face,
                                     const Points &point, const FaceInterior &inside) const
{
  if (!far_states || far_states->empty())
    return continued(face, point, inside);
  auto [state, share] = far_states->read(face, point, inside);
  if (kind == Boundary::outlet && n_components() > 1)
  {
    // Here the outlet is a wall, unless the pressure inside passes that of the far state.
    PointState flow;
    flux(face / 2, point, state.data(), flow.data());
    share = select((face % 2 == 0 ? flow[0] : -flow[0]) > Vec(0.0), Vec(0.0), share);
  }
  equation->meet_far_state(face, point, inside.trace, state.data());
  if (none(share > Vec(0.0)))
    return state_at(n_components(), state.data(), 1);
  const PointState copy = continued(face, point, inside);
  for (std::size_t c = 0; c < n_components(); ++c)
    state[c] = select(share < Vec(1.0), state[c] + share * (copy[c] - state[c]), copy[c]);
  return state_at(n_components(), state.data(), 1);
}

void Problem::reflect(const Boundary kind, const unsigned int direction, const unsigned int count,
                      Vec *state) const
{
  if (kind != Boundary::free_surface)
    equation->reflect(direction, count, state);
  else
    equation->release(direction, count, state);
}

Mask Problem::lanes_with(const Boundary kind, const unsigned int face, const Points &point) const
{
  return faces[face].parts ? faces[face].parts->has(kind, point.position()) : all_lanes();
}

void Problem::inflow_state(const unsigned int face, const Points &points, Vec *state) const
{
  if (has(face, Boundary::inflow))
  {
    faces[face].inflow(points.count, points.position(), state);
    to_conserved(points.count, state);
  }
  else
    std::fill_n(state, std::size_t{n_components()} * points.count, Vec(0.0));
  for (const Boundary kind : {Boundary::discharge, Boundary::level})
    if (has(face, kind))
      for (std::size_t i = 0; i < points.count; ++i)
      {
        const Mask lanes = lanes_with(kind, face, points.part(i, 1));
        const PointState data = face_rules->data(kind, face, points.part(i, 1));
        for (std::size_t c = 0; c < n_components(); ++c)
          state[c * points.count + i] = select(lanes, data[c], state[c * points.count + i]);
      }
}

void Problem::state_beyond(const unsigned int face, const Points &points,
                           const FaceInterior &inside, Vec *state) const
{
  if (has_inflow(face))
    inflow_state(face, points, state);
  respond(face, points, inside, state);
}

void Problem::respond_at(const Boundary kind, const unsigned int face, const Points &point,
                         const FaceInterior &inside, PointState &state) const
{
  switch (kind)
  {
  case Boundary::inflow:
  case Boundary::periodic:
    return;
  case Boundary::absorbing:
  case Boundary::wall:
  case Boundary::free_surface:
    copy_vectors(inside.trace, n_components(), state.data());
    return reflect(kind, face / 2, 1, state.data());
  case Boundary::discharge:
  case Boundary::level:
  case Boundary::normal_depth:
    state = face_rules->respond(kind, face, point, inside, state);
    return;
  case Boundary::outflow:
  case Boundary::outlet:
    if (linearity != Linearity::nonlinear)
      return state.fill(Vec(0.0));
    state = beyond_open_face(kind, face, point, inside);
    if (kind == Boundary::outlet)
      close_against_inflow(face, point, inside.trace, state);
  }
}

void Problem::respond(const unsigned int face, const Points &points, const FaceInterior &inside,
                      Vec *state) const
{
  const std::size_t m = n_components();
  const std::size_t count = points.count;
  // The most common faces need no walk through the points.
  if (const Boundary kind = faces[face].kinds.front(); !faces[face].parts)
  {
    if (kind == Boundary::inflow)
      return;
    if (is_open(kind) && linearity != Linearity::nonlinear)
    {
      std::fill_n(state, m * count, Vec(0.0));
      return;
    }
    if (kind == Boundary::wall)
    {
      copy_vectors(inside.trace, m * count, state);
      return reflect(kind, face / 2, count, state);
    }
  }

  const bool is_on_subcells = inside.subcell_change != nullptr;
  for (std::size_t i = 0; i < count; ++i)
  {
    const PointState trace = state_at(m, inside.trace + i, count);
    const PointState further =
        state_at(m, (is_on_subcells ? inside.subcell_change : inside.normal_mean) + i, count);
    const FaceInterior own = is_on_subcells
                                 ? FaceInterior{trace.data(), trace.data(), further.data()}
                                 : FaceInterior{trace.data(), further.data()};
    for (const Boundary kind : faces[face].kinds)
    {
      const Mask lanes = lanes_with(kind, face, points.part(i, 1));
      if (none(lanes))
        continue;
      PointState beyond = state_at(m, state + i, count);
      respond_at(kind, face, points.part(i, 1), own, beyond);
      for (std::size_t c = 0; c < m; ++c)
        state[c * count + i] = select(lanes, beyond[c], state[c * count + i]);
    }
  }
}
} // namespace ridg::internal
