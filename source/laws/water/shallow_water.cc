#include <ridg/laws/water/shallow_water.h>

#include <ridg/equations/system_law.h>
#include <ridg/laws/water/bed_step.h>
#include <ridg/laws/water/face_flow.h>
#include <ridg/laws/water/water_parts.h>

namespace ridg::internal
{
namespace
{
/// A layer of water of depth h over a bed of height b:
///
///     h_t + div(h u) = 0,  (h u)_t + div(h u u) + g h grad(h + b) = friction.
///
/// The state is (h, h u, b), and its physical form (h, u, h + b). Over a flat bed the last
/// component is left out, and the flux holds the pressure g h^2 / 2. See WaterForm.
template <int dim, bool has_bed>
struct ShallowWater : SystemLaw<dim, dim + (has_bed ? 2 : 1)>
{
  template <typename Number>
  using State = std::array<Number, dim + (has_bed ? 2 : 1)>;

  static std::vector<std::string> variables() { return with_vector({"depth"}, "velocity", dim); }
  static std::vector<std::string> conserved_variables()
  {
    return with_vector({"water"}, "discharge", dim);
  }
  static std::vector<unsigned int> positive_variables() { return {0}; }

  static Vec per_depth(const Vec &depth)
  {
    return select(depth > Vec(WaterForm::shallowest), 1.0 / depth, Vec(0.0));
  }
  template <typename Number>
  static Number per_depth(const Number &depth)
  {
    return 1.0 / depth;
  }

  static State<Vec> to_physical(State<Vec> q)
  {
    for (unsigned int k = 1; k <= dim; ++k)
      q[k] *= per_depth(q[0]);
    if constexpr (has_bed)
      q.back() += q[0];
    return q;
  }

  static State<Vec> to_conserved(State<Vec> w)
  {
    for (unsigned int k = 1; k <= dim; ++k)
      w[k] *= w[0];
    if constexpr (has_bed)
      w.back() -= w[0];
    return w;
  }

  template <typename Number>
  State<Number> flux(const State<Number> &q, const unsigned int direction) const
  {
    const Number velocity = q[1 + direction] * per_depth(q[0]);
    State<Number> result;
    for (unsigned int c = 0; c <= dim; ++c)
      result[c] = q[c] * velocity;
    if constexpr (has_bed)
      result.back() = 0.0;
    else
      result[1 + direction] += 0.5 * gravity * q[0] * q[0];
    return result;
  }

  std::pair<Vec, Vec> wave_speeds(const State<Vec> &q, const unsigned int direction) const
  {
    const Vec velocity = q[1 + direction] * per_depth(q[0]);
    const Vec celerity = sqrt(gravity * max(q[0], Vec(0.0)));
    return {velocity - celerity, velocity + celerity};
  }

  /// HLL for depth and normal discharge, between physical states on one bed. The tangential
  /// velocity is carried by the flow of water (Toro, 2001).
  [[gnu::always_inline]] State<Vec> level_flux(const State<Vec> &left, const State<Vec> &right,
                                               const unsigned int normal) const
  {
    const Vec left_celerity = sqrt(gravity * left[0]);
    const Vec right_celerity = sqrt(gravity * right[0]);
    Vec slowest = min(min(left[normal] - left_celerity, right[normal] - right_celerity), Vec(0.0));
    Vec fastest = max(max(left[normal] + left_celerity, right[normal] + right_celerity), Vec(0.0));
    if (is_rusanov)
    {
      fastest = max(fastest, -slowest);
      slowest = -fastest;
    }
    const Vec weight =
        select(fastest - slowest > Vec(WaterForm::shallowest), 1.0 / (fastest - slowest), Vec(0.0));
    const Vec from_left = weight * fastest * (left[normal] - slowest) * left[0];
    const Vec from_right = weight * slowest * (fastest - right[normal]) * right[0];

    State<Vec> result;
    result[0] = from_left + from_right;
    for (unsigned int c = 1; c <= dim; ++c)
      result[c] = c == normal || is_rusanov
                      ? from_left * left[c] + from_right * right[c]
                      : result[0] * select(result[0] >= Vec(0.0), left[c], right[c]);
    const Vec jump = 0.25 * gravity * (right[0] - left[0]) * (right[0] + left[0]);
    result[normal] -= weight * (fastest + slowest) * jump;
    if constexpr (has_bed)
      result.back() = jump;
    else
      result[normal] += 0.25 * gravity * (left[0] * left[0] + right[0] * right[0]);
    return result;
  }

  /// Each side's depth is that above the higher bed (Audusse and others, 2004).
  State<Vec> upwind_flux(const State<Vec> &low, const State<Vec> &high,
                         const unsigned int direction) const
  {
    State<Vec> left = to_physical(low);
    State<Vec> right = to_physical(high);
    const Vec rise = has_bed ? high.back() - low.back() : Vec(0.0);
    left[0] = max(left[0] - max(rise, Vec(0.0)), Vec(0.0));
    right[0] = max(right[0] + min(rise, Vec(0.0)), Vec(0.0));
    return level_flux(left, right, 1 + direction);
  }

  /// Moves a flux towards that of the BedStep in some lanes. `discharge` is the greater of the
  /// foot's and the flux's.
  State<Vec> cross_step(const State<Vec> &low, const State<Vec> &high, const unsigned int normal,
                        const Mask &lanes, const Vec &discharge, State<Vec> flux) const
  {
    const Mask rises = high.back() > low.back();
    const Vec up = select(rises, Vec(1.0), Vec(-1.0));
    State<Vec> foot;
    State<Vec> top;
    for (std::size_t c = 0; c < foot.size(); ++c)
    {
      foot[c] = select(rises, low[c], high[c]);
      top[c] = select(rises, high[c], low[c]);
    }
    const Vec height = top.back() - foot.back();
    foot = to_physical(foot);
    top = to_physical(top);
    foot[normal] *= up;
    top[normal] *= up;
    const BedStep step(gravity, height, {foot[0], foot[normal]});
    const Vec weight = step.weight(discharge);
    const StepSide lifted = step.lifted({top[0], top[normal]}, lanes);
    foot[0] = lifted.depth;
    foot[normal] = lifted.velocity;
    State<Vec> found;
    found.fill(Vec(0.0));
    if (any(lanes & (foot[0] + top[0] > Vec(0.0))))
      found = level_flux(foot, top, normal);
    const Vec at_top = found[normal] - found.back();
    const Vec at_foot = step.momentum_flux(found[0]);
    found.back() = 0.5 * (at_foot - at_top);
    for (std::size_t c = 0; c < flux.size(); ++c)
    {
      const Vec target = c == normal ? 0.5 * (at_foot + at_top) : up * found[c];
      flux[c] = select(lanes, flux[c] + weight * (target - flux[c]), flux[c]);
    }
    return flux;
  }

  double gravity;
  bool is_rusanov;
};

template <int dim, bool has_bed>
class WaterEquation : public SystemEquation<ShallowWater<dim, has_bed>>
{
public:
  using Law = ShallowWater<dim, has_bed>;

  WaterEquation(const WaterForm &form, const NumericalFlux flux)
      : SystemEquation<Law>(Law{{}, form.gravity, flux == NumericalFlux::rusanov}, flux,
                            has_bed ? 1 : 0),
        form(form)
  {
    this->parts = make_water_parts(form);
    this->has_own_rusanov_flux = true;
    this->allows_vacuum = true;
    this->has_datum = has_bed;
    this->has_forces = has_bed || form.manning || form.infiltration;
    this->drain = form.infiltration;
    this->has_face_rules = true;
    this->passes_shocks = true;
    this->forces_read_positions = form.manning.depends_on_space;
    this->derived_names = {"bed", "surface"};
  }

  /// Steps are few, and so get a pass of their own.
  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const override
  {
    SystemEquation<Law>::numerical_flux(direction, points, low, high, result);
    if (!has_bed)
      return;
    const std::size_t count = points.count;
    for (std::size_t i = 0, normal = (1 + direction) * count, bed = (dim + 1) * count; i < count;
         ++i)
    {
      const Vec rise = high[bed + i] - low[bed + i];
      const Mask rises = rise > Vec(0.0);
      const Vec discharge =
          max(abs(select(rises, low[normal + i], high[normal + i])), abs(result[i]));
      const Mask lanes =
          BedStep::is_felt(form.gravity, abs(rise), select(rises, low[i], high[i]), discharge);
      if (none(lanes))
        continue;
      const auto at = [&](const Vec *values)
      {
        LawState<Law> state;
        for (std::size_t c = 0; c < state.size(); ++c)
          state[c] = values[c * count + i];
        return state;
      };
      const LawState<Law> flux =
          this->rules().cross_step(at(low), at(high), 1 + direction, lanes, discharge, at(result));
      for (std::size_t c = 0; c < flux.size(); ++c)
        result[c * count + i] = flux[c];
    }
  }

  void take_side(const unsigned int direction, const unsigned int side, const std::size_t count,
                 Vec *flux) const override
  {
    if (!has_bed)
      return;
    Vec *const jumps = flux + (dim + 1) * count;
    for (std::size_t i = 0; i < count; ++i)
    {
      flux[(1 + direction) * count + i] += side == 0 ? jumps[i] : -jumps[i];
      jumps[i] = 0.0;
    }
  }

  void meet_far_state(const unsigned int face, const Points & /*point*/, const Vec *inside,
                      Vec *far) const override
  {
    const FaceFlow flow(form, face, inside);
    copy_vectors(flow.beside_far_state(far).data(), this->n_components(), far);
  }

  EquationPointer without_forces() const override
  {
    return make_shallow_water({dim, form.gravity}, this->flux_kind);
  }

  void complete(const unsigned int count, const Rows &position, Vec *physical) const override
  {
    Vec *const surface = physical + std::size_t{dim + 1} * count;
    form.bed(count, position, surface);
    for (std::size_t i = 0; i < count; ++i)
      surface[i] += physical[i];
  }

  void derive(const unsigned int count, const Vec *conserved, Vec *result) const override
  {
    for (std::size_t i = 0; i < count; ++i)
    {
      result[i] = has_bed ? conserved[std::size_t{dim + 1} * count + i] : Vec(0.0);
      result[count + i] = result[i] + conserved[i];
    }
  }

  /// With a bed, the flux lacks the pressure.
  void raise_sizes(const Vec &speed, Vec *sizes) const override
  {
    for (unsigned int c = 1; c <= dim; ++c)
      sizes[c] = max(sizes[c], sizes[0] * speed);
  }

private:
  WaterForm form;
};

template <int dim>
EquationPointer make_water(const WaterForm &form, const NumericalFlux flux)
{
  if (form.bed)
    return std::make_shared<WaterEquation<dim, true>>(form, flux);
  return std::make_shared<WaterEquation<dim, false>>(form, flux);
}
} // namespace

EquationPointer make_shallow_water(const WaterForm &form, const NumericalFlux flux)
{
  return form.dim == 1 ? make_water<1>(form, flux) : make_water<2>(form, flux);
}
} // namespace ridg::internal
