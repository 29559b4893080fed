#include <ridg/equations/fluids.h>

#include <ridg/equations/fused_equation.h>

namespace ridg::internal
{
namespace
{
/// An ideal gas (Toro, 2009), with E = p / (gamma - 1) + rho |u|^2 / 2:
///
///     rho_t + div(rho u) = 0,  (rho u)_t + div(rho u u + p I) = 0,  E_t + div((E + p) u) = 0.
///
/// The state is (rho, rho u, E), and users see (rho, u, p).
template <int dim>
struct Euler : SystemLaw<dim, dim + 2>
{
  template <typename Number>
  using State = std::array<Number, dim + 2>;
  static constexpr unsigned int last = dim + 1;

  static std::vector<std::string> variables()
  {
    return with_vector({"density"}, "velocity", dim, {"pressure"});
  }
  static std::vector<std::string> conserved_variables()
  {
    return with_vector({"mass"}, "momentum", dim, {"energy"});
  }
  static std::vector<unsigned int> positive_variables() { return {0, last}; }

  template <typename Number>
  State<Number> to_physical(const State<Number> &q) const
  {
    State<Number> w = q;
    const Number volume = 1.0 / q[0];
    Number twice_kinetic(0.0);
    for (unsigned int k = 1; k <= dim; ++k)
    {
      w[k] = q[k] * volume;
      twice_kinetic += q[k] * w[k];
    }
    w[last] = (gamma - 1) * (q[last] - 0.5 * twice_kinetic);
    return w;
  }

  State<Vec> to_conserved(const State<Vec> &w) const
  {
    State<Vec> q = w;
    q[last] = w[last] * (1 / (gamma - 1));
    for (unsigned int k = 1; k <= dim; ++k)
    {
      q[k] = w[0] * w[k];
      q[last] += 0.5 * q[k] * w[k];
    }
    return q;
  }

  template <typename Number>
  State<Number> flux(const State<Number> &q, const unsigned int direction) const
  {
    return flux(q, to_physical(q), 1 + direction);
  }

  std::pair<Vec, Vec> wave_speeds(const State<Vec> &q, const unsigned int direction) const
  {
    const State<Vec> w = to_physical(q);
    const Vec sound = sqrt(gamma * w[last] * (1.0 / q[0]));
    return {w[1 + direction] - sound, w[1 + direction] + sound};
  }

  /// HLLC (Toro and others, 1994), which resolves contacts and shear exactly, as RIDG needs for its
  /// large step. The outer speeds S_l and S_r are the extremes of u -+ c on both sides (Davis,
  /// 1988). With the normal velocity u and m = rho (S - u), the contact moves at
  ///
  ///     S* = (p_r - p_l + m_l u_l - m_r u_r) / (m_l - m_r).
  ///
  /// With the values of the left side if S* >= 0, and otherwise of the right,
  ///
  ///     F = f(q) + S (S* - u) / (S - S*) (q + (0, m n, p + m S*)),
  ///
  /// or just f(q) if that side's outer wave has passed the face too.
  State<Vec> upwind_flux(const State<Vec> &low, const State<Vec> &high,
                         const unsigned int direction) const
  {
    const unsigned int normal = 1 + direction;
    const State<Vec> left = to_physical(low);
    const State<Vec> right = to_physical(high);
    const auto [left_slow, left_fast] = wave_speeds(low, direction);
    const auto [right_slow, right_fast] = wave_speeds(high, direction);
    const Vec slowest = min(left_slow, right_slow);
    const Vec fastest = max(left_fast, right_fast);
    const Vec left_mass = left[0] * (slowest - left[normal]);
    const Vec right_mass = right[0] * (fastest - right[normal]);
    // The last term passes on the NaN of a negative pressure, which min and max may drop.
    const Vec push = right[last] - left[last] +
                     (left_mass * left[normal] - right_mass * right[normal]) +
                     0.0 * (left_fast + right_fast);
    const Vec inertia = left_mass - right_mass; // below zero
    const Vec contact = push / inertia;
    const Mask is_left = push <= Vec(0.0);
    State<Vec> q;
    State<Vec> w;
    for (unsigned int c = 0; c <= last; ++c)
    {
      q[c] = select(is_left, low[c], high[c]);
      w[c] = select(is_left, left[c], right[c]);
    }
    const Vec wave = select(is_left, slowest, fastest);
    const Vec crossing = select(is_left, min(slowest, Vec(0.0)), max(fastest, Vec(0.0)));
    const Vec mass = select(is_left, left_mass, right_mass);

    // The jump across the outer wave, from the Rankine-Hugoniot conditions. In this form it does
    // not wait for the division above.
    const Vec factor = crossing * (push - inertia * w[normal]) / (inertia * wave - push);
    State<Vec> result = flux(q, w, normal);
    for (unsigned int c = 0; c <= last; ++c)
      result[c] += factor * q[c];
    result[normal] += factor * mass;
    result[last] += factor * (w[last] + mass * contact);
    return result;
  }

  template <typename Number>
  static State<Number> flux(const State<Number> &q, const State<Number> &w,
                            const unsigned int normal)
  {
    State<Number> result;
    for (unsigned int c = 0; c <= last; ++c)
      result[c] = q[c] * w[normal];
    result[normal] += w[last];
    result[last] += w[last] * w[normal];
    return result;
  }

  double gamma;
};

template <int dim>
class EulerEquation : public FusedEquation<Euler<dim>>
{
public:
  EulerEquation(const Euler<dim> &law, const NumericalFlux flux)
      : FusedEquation<Euler<dim>>(law, flux)
  {
    this->passes_shocks = true;
  }

  /// The state behind the wave that runs into the far state, from the Riemann problem with two
  /// shocks (Toro, 2009). With each wave's mass flux W = sqrt(rho ((gamma + 1) p* + (gamma - 1) p)
  /// / 2),
  ///
  ///     p* = (W_far p + W p_far + W W_far (u - u_far)) / (W + W_far).
  ///
  /// The iteration starts from the pressure inside, which is its fixed point once a shock has left.
  void meet_far_state(const unsigned int face, const Points &point, const Vec *inside,
                      Vec *far) const override
  {
    using State = LawState<Euler<dim>>;
    const Euler<dim> &gas = this->rules();
    const std::size_t normal = 1 + face / 2;
    const double outward = face % 2 == 0 ? -1 : 1;
    const auto physical = [&](const Vec *conserved)
    {
      State state;
      std::copy_n(conserved, state.size(), state.begin());
      return gas.to_physical(state);
    };
    const State near = physical(inside);
    const State ahead = physical(far);
    Vec pressure = near.back();
    const auto mass_flux = [&](const State &w)
    { return sqrt(0.5 * w[0] * ((gas.gamma + 1) * pressure + (gas.gamma - 1) * w.back())); };
    for (unsigned int pass = 0; pass < 2; ++pass)
    {
      const Vec own = mass_flux(near);
      const Vec other = mass_flux(ahead);
      // The floor stands for a vacuum between the two.
      pressure = max((other * near.back() + own * ahead.back() +
                      own * other * outward * (near[normal] - ahead[normal])) /
                         (own + other),
                     0.01 * min(near.back(), ahead.back()));
    }
    State behind = ahead;
    behind[0] *= ((gas.gamma + 1) * pressure + (gas.gamma - 1) * ahead.back()) /
                 ((gas.gamma - 1) * pressure + (gas.gamma + 1) * ahead.back());
    behind[normal] += outward * (pressure - ahead.back()) / mass_flux(ahead);
    behind.back() = pressure;
    // Supersonic inflow sweeps that wave into the box.
    const Mask is_outside =
        outward * behind[normal] + sqrt(gas.gamma * pressure / behind[0]) > Vec(0.0);
    behind = gas.to_conserved(behind);
    for (std::size_t c = 0; c < behind.size(); ++c)
      far[c] = select(is_outside, behind[c], far[c]);
    Equation::meet_far_state(face, point, inside, far);
  }
};

template <int dim>
EquationPointer make_gas(const double gamma, const NumericalFlux flux)
{
  return std::make_shared<EulerEquation<dim>>(Euler<dim>{{}, gamma}, flux);
}
} // namespace

EquationPointer make_euler(const unsigned int dim, const double gamma, const NumericalFlux flux)
{
  if (dim == 1)
    return make_gas<1>(gamma, flux);
  return dim == 2 ? make_gas<2>(gamma, flux) : make_gas<3>(gamma, flux);
}
} // namespace ridg::internal
