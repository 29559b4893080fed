#include <ridg/laws/plasma/mhd.h>

#include <ridg/equations/system_law.h>
#include <ridg/laws/plasma/hlld.h>
#include <ridg/laws/plasma/plasma_parts.h>

namespace ridg::internal
{
namespace
{
/// An ideal plasma, with E = p / (gamma - 1) + (rho |u|^2 + |B|^2 + psi^2) / 2 and P = p + |B|^2 /
/// 2:
///
///     rho_t + div(rho u) = 0,             (rho u)_t + div(rho u u - B B + P I) = 0,
///     B_t + div(u B - B u + c psi I) = 0,  psi_t + c div B = 0,
///     E_t + div((E - psi^2 / 2 + P) u - (u . B) B + c psi B) = 0.
///
/// psi carries errors in div B away at the speed c (Dedner and others, 2002). Counting it in the
/// energy keeps that from changing the pressure (Derigs and others, 2018).
/// The state is (rho, rho u, E, B, psi), and users see (rho, u, p, B).
template <int dim>
struct Mhd : SystemLaw<dim, 9>
{
  template <typename Number>
  using State = std::array<Number, 9>;
  static constexpr unsigned int u = 1, energy = 4, b = 5, psi = 8;

  static std::vector<std::string> variables()
  {
    return with_vector(with_vector({"density"}, "velocity", 3, {"pressure"}), "magnetic", 3);
  }
  static std::vector<std::string> conserved_variables()
  {
    return with_vector(with_vector({"mass"}, "momentum", 3, {"energy"}), "magnetic", 3);
  }
  static std::vector<unsigned int> positive_variables() { return {0, energy}; }

  template <typename Number>
  static Number dot(const State<Number> &q, const unsigned int first, const State<Number> &w,
                    const unsigned int second)
  {
    return q[first] * w[second] + q[first + 1] * w[second + 1] + q[first + 2] * w[second + 2];
  }

  template <typename Number>
  State<Number> to_physical(const State<Number> &q) const
  {
    State<Number> w = q;
    const Number volume = 1.0 / q[0];
    for (unsigned int k = 0; k < 3; ++k)
      w[u + k] = q[u + k] * volume;
    w[energy] =
        (gamma - 1) * (q[energy] - 0.5 * (dot(q, u, w, u) + dot(q, b, q, b) + q[psi] * q[psi]));
    return w;
  }

  State<Vec> to_conserved(const State<Vec> &w) const
  {
    State<Vec> q = w;
    for (unsigned int k = 0; k < 3; ++k)
      q[u + k] = w[0] * w[u + k];
    q[energy] =
        w[energy] * (1 / (gamma - 1)) + 0.5 * (dot(q, u, w, u) + dot(w, b, w, b) + w[psi] * w[psi]);
    return q;
  }

  template <typename Number>
  State<Number> flux(const State<Number> &q, const unsigned int n) const
  {
    const State<Number> w = to_physical(q);
    const Number total_pressure = w[energy] + 0.5 * dot(w, b, w, b);
    State<Number> result;
    result[0] = q[u + n];
    for (unsigned int k = 0; k < 3; ++k)
    {
      result[u + k] = q[u + k] * w[u + n] - w[b + k] * w[b + n];
      result[b + k] = w[b + k] * w[u + n] - w[u + k] * w[b + n];
    }
    result[u + n] += total_pressure;
    result[energy] = (q[energy] - 0.5 * w[psi] * w[psi] + total_pressure) * w[u + n] +
                     (*cleaning * w[psi] - dot(w, u, w, b)) * w[b + n];
    result[b + n] = *cleaning * w[psi];
    result[psi] = *cleaning * w[b + n];
    return result;
  }

  Vec fast_speed(const State<Vec> &w, const unsigned int n) const
  {
    const Vec volume = 1.0 / w[0];
    const Vec sound = gamma * w[energy] * volume;
    const Vec alfven = dot(w, b, w, b) * volume;
    const Vec across = max(alfven - w[b + n] * w[b + n] * volume, Vec(0.0));
    return sqrt(0.5 * (sound + alfven +
                       sqrt((sound - alfven) * (sound - alfven) + 4.0 * abs(sound) * across)));
  }

  std::pair<Vec, Vec> wave_speeds(const State<Vec> &q, const unsigned int n) const
  {
    const State<Vec> w = to_physical(q);
    const Vec fast = fast_speed(w, n);
    return {min(w[u + n] - fast, Vec(-*cleaning)), max(w[u + n] + fast, Vec(*cleaning))};
  }

  Plasma plasma(const State<Vec> &w, const unsigned int n) const
  {
    Plasma side{w[0],
                {w[u + n], w[u + (n + 1) % 3], w[u + (n + 2) % 3]},
                {w[b + n], w[b + (n + 1) % 3], w[b + (n + 2) % 3]},
                w[energy],
                w[energy] * (1 / (gamma - 1))};
    side.total_pressure += side.magnetic_pressure();
    side.energy += side.magnetic_pressure() + side.kinetic_energy();
    return side;
  }

  /// The normal field and psi have a Riemann problem of their own. HLLD takes the rest.
  State<Vec> upwind_flux(const State<Vec> &low, const State<Vec> &high, const unsigned int n) const
  {
    const Vec field = 0.5 * (low[b + n] + high[b + n] + (low[psi] - high[psi]));
    const Vec potential = 0.5 * (low[psi] + high[psi] + (low[b + n] - high[b + n]));
    State<Vec> left = to_physical(low);
    State<Vec> right = to_physical(high);
    left[b + n] = right[b + n] = field;
    // The margin keeps the fast waves ahead of the Alfven waves, also along the field.
    const Vec left_fast = 1.001 * fast_speed(left, n);
    const Vec right_fast = 1.001 * fast_speed(right, n);
    const Plasma::Conserved turned = hlld_flux(
        plasma(left, n), plasma(right, n), min(left[u + n] - left_fast, right[u + n] - right_fast),
        max(left[u + n] + left_fast, right[u + n] + right_fast));

    State<Vec> result;
    result[0] = turned[0];
    for (unsigned int k = 0; k < 3; ++k)
    {
      result[u + (n + k) % 3] = turned[u + k];
      result[b + (n + k) % 3] = turned[b + k];
    }
    result[energy] = turned[energy] + *cleaning * potential * field;
    result[b + n] = *cleaning * potential;
    result[psi] = *cleaning * field;
    return result;
  }

  double gamma;
  std::shared_ptr<const double> cleaning;
};

template <int dim>
class MhdEquation : public SystemEquation<Mhd<dim>>
{
public:
  using Law = Mhd<dim>;
  static constexpr unsigned int coupled_components = dim == 3 ? 3 : dim - 1;

  MhdEquation(const Law &law, const NumericalFlux flux) : SystemEquation<Law>(law, flux, 1)
  {
    this->vector_size = 3;
    this->n_coupled = coupled_components;
    this->parts = make_plasma_parts();
    // The coldest state has the least mass and energy, and the most of all else.
    this->has_worst_corner = true;
  }

  /// The term -u div B of Janhunen (2000), where psi's rate is -c div B. Without it, an error in
  /// div B that a flow carries makes a field along that flow. In 2D only B_z needs it, since
  /// cleaning removes the rest.
  void couple(const std::size_t count, const Vec *state, Vec *rates, Vec *added) const override
  {
    const double speed = *this->rules().cleaning;
    const double slowness = speed > 0 ? 1 / speed : 0;
    for (std::size_t i = 0; i < count; ++i)
    {
      const Vec factor = slowness * rates[Law::psi * count + i] / state[i];
      for (std::size_t k = 3 - coupled_components; k < 3; ++k)
        rates[(Law::b + k) * count + i] += added[(k + coupled_components - 3) * count + i] =
            factor * state[(Law::u + k) * count + i];
    }
  }

  /// A perfect conductor keeps its normal field. Where that is not zero, it holds the plasma on the
  /// field lines still.
  void reflect(const unsigned int n, const unsigned int count, Vec *state) const override
  {
    for (Vec *q = state; q < state + count; ++q)
    {
      const Vec normal_field = q[(Law::b + n) * count];
      // A normal field with less than this share of the energy is an error of the scheme.
      const Mask is_tied = normal_field * normal_field > 1e-8 * q[Law::energy * count];
      for (unsigned int k = 0; k < 3; ++k)
        q[(Law::u + k) * count] *= k == n ? Vec(-1.0) : select(is_tied, Vec(-1.0), Vec(1.0));
      q[Law::psi * count] *= -1.0;
    }
  }

  /// A component of a vector may be nothing but rounding, and so may the one that cleans the field.
  void raise_sizes(const Vec & /*speed*/, Vec *sizes) const override
  {
    std::fill_n(sizes + Law::u, 3, largest_magnitude(sizes + Law::u, 3));
    std::fill_n(sizes + Law::b, 4, largest_magnitude(sizes + Law::b, 3));
  }

  EquationPointer cleaned_at(const std::shared_ptr<const double> &speed) const
  {
    return std::make_shared<MhdEquation>(Law{{}, this->rules().gamma, speed}, this->flux_kind);
  }
};

template <int dim>
EquationPointer make_plasma(const double gamma, const NumericalFlux flux)
{
  return std::make_shared<MhdEquation<dim>>(Mhd<dim>{{}, gamma, std::make_shared<double>(0)}, flux);
}
} // namespace

EquationPointer with_cleaning(const Equation &mhd, const std::shared_ptr<const double> &speed)
{
  if (mhd.dim == 1)
    return dynamic_cast<const MhdEquation<1> &>(mhd).cleaned_at(speed);
  return mhd.dim == 2 ? dynamic_cast<const MhdEquation<2> &>(mhd).cleaned_at(speed)
                      : dynamic_cast<const MhdEquation<3> &>(mhd).cleaned_at(speed);
}

EquationPointer make_mhd(const unsigned int dim, const double gamma, const NumericalFlux flux)
{
  if (dim == 1)
    return make_plasma<1>(gamma, flux);
  return dim == 2 ? make_plasma<2>(gamma, flux) : make_plasma<3>(gamma, flux);
}
} // namespace ridg::internal
