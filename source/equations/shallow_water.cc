#include <ridg/equations/fluids.h>

#include <ridg/equations/system_law.h>

namespace ridg::internal
{
namespace
{
/// A layer of water of depth h over a flat bed:
///
///     h_t + div(h u) = 0,  (h u)_t + div(h u u + g h^2 / 2 I) = 0.
///
/// The state is (h, h u), and users see (h, u).
template <int dim>
struct ShallowWater : SystemLaw<dim, dim + 1>
{
  template <typename Number>
  using State = std::array<Number, dim + 1>;

  static std::vector<std::string> variables() { return with_vector({"depth"}, "velocity", dim); }
  static std::vector<std::string> conserved_variables()
  {
    return with_vector({"water"}, "discharge", dim);
  }
  static std::vector<unsigned int> positive_variables() { return {0}; }

  static State<Vec> to_physical(State<Vec> q)
  {
    for (unsigned int k = 1; k <= dim; ++k)
      q[k] /= q[0];
    return q;
  }

  static State<Vec> to_conserved(State<Vec> w)
  {
    for (unsigned int k = 1; k <= dim; ++k)
      w[k] *= w[0];
    return w;
  }

  template <typename Number>
  State<Number> flux(const State<Number> &q, const unsigned int direction) const
  {
    const Number velocity = q[1 + direction] / q[0];
    State<Number> result;
    for (unsigned int c = 0; c <= dim; ++c)
      result[c] = q[c] * velocity;
    result[1 + direction] += 0.5 * gravity * q[0] * q[0];
    return result;
  }

  std::pair<Vec, Vec> wave_speeds(const State<Vec> &q, const unsigned int direction) const
  {
    const Vec velocity = q[1 + direction] / q[0];
    const Vec celerity = sqrt(gravity * q[0]);
    return {velocity - celerity, velocity + celerity};
  }

  /// HLL for depth and normal discharge; the tangential velocity is carried by the flow of water
  /// (Toro, Shock-Capturing Methods for Free-Surface Shallow Flows, 2001).
  State<Vec> upwind_flux(const State<Vec> &low, const State<Vec> &high,
                         const unsigned int direction) const
  {
    const auto [left_slow, left_fast] = wave_speeds(low, direction);
    const auto [right_slow, right_fast] = wave_speeds(high, direction);
    const Vec slowest = min(min(left_slow, right_slow), Vec(0.0));
    const Vec fastest = max(max(left_fast, right_fast), Vec(0.0));
    // The last term passes on the NaN of a negative depth, which min and max may drop.
    const Vec weight = 1.0 / (fastest - slowest) + 0.0 * (left_fast + right_fast);
    const State<Vec> left = flux(low, direction);
    const State<Vec> right = flux(high, direction);
    State<Vec> result;
    for (unsigned int c = 0; c <= dim; ++c)
      if (c == 0 || c == 1 + direction)
        result[c] = weight * (fastest * left[c] - slowest * right[c] +
                              slowest * fastest * (high[c] - low[c]));
      else
        result[c] = result[0] * select(result[0] >= Vec(0.0), low[c] / low[0], high[c] / high[0]);
    return result;
  }

  double gravity;
};
} // namespace

EquationPointer make_shallow_water(const unsigned int dim, const double gravity,
                                   const NumericalFlux flux)
{
  return dim == 1 ? make_equation(ShallowWater<1>{{}, gravity}, flux)
                  : make_equation(ShallowWater<2>{{}, gravity}, flux);
}
} // namespace ridg::internal
