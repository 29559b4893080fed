#pragma once

#include <ridg/equations/equation.h>

#include <algorithm>

namespace ridg::internal
{
/// A nonlinear scalar law q_t + div f(q) = 0. `Formulas` gives flux() and speed() = f' on arrays,
/// the `coefficients` that they read, and whether the law `is_quadratic` for certain. They are
/// called on `Formulas::chunk` vectors at most.
template <typename Formulas>
class ScalarEquation : public Equation
{
public:
  ScalarEquation(const unsigned int dim, const std::string &name, const NumericalFlux flux_kind,
                 Formulas given)
      : Equation(dim, {name}, Linearity::nonlinear, flux_kind), formulas(std::move(given))
  {
    coefficients = formulas.coefficients;
    compresses = coefficients.depends_on_space;
    has_hidden_speeds = compresses || !formulas.is_quadratic;
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    formulas.flux(direction, points, state, result);
  }

  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const override
  {
    for (unsigned int first = 0; first < points.count; first += Formulas::chunk)
    {
      const Points part = points.part(first, std::min(Formulas::chunk, points.count - first));
      if (flux_kind == NumericalFlux::upwind)
        godunov(direction, part, low + first, high + first, result + first);
      else
        rusanov(direction, part, low + first, high + first, result + first);
    }
    if (!coefficients)
      return;
    for (unsigned int i = 0; i < points.count; ++i)
      if (const Mask jumps = coefficients_jump(points.part(i, 1), coefficients.size); any(jumps))
        result[i] = select(jumps, cross_jump(direction, points.part(i, 1), low[i], high[i]).flux,
                           result[i]);
  }

  void wave_speeds(const unsigned int direction, const Points &points, const Vec *state,
                   Vec *slowest, Vec *fastest) const override
  {
    formulas.speed(direction, points, state, slowest);
    std::copy_n(slowest, points.count, fastest);
  }

  void fan_speeds(const unsigned int direction, const Points &points, const Vec *low,
                  const Vec *high, Vec *slowest, Vec *fastest) const override
  {
    Equation::fan_speeds(direction, points, low, high, slowest, fastest);
    if (!formulas.is_quadratic)
      for (unsigned int first = 0; first < points.count; first += Formulas::chunk)
      {
        const Points part = points.part(first, std::min(Formulas::chunk, points.count - first));
        const Side left(formulas, direction, part, low + first);
        const Side right(formulas, direction, part, high + first);
        for_each_curved_fan(direction, part, left, right,
                            [&](const unsigned int i, const Mask &lanes, const Fan &fan)
                            {
                              slowest[first + i] = select(
                                  lanes, min(slowest[first + i], fan.slowest), slowest[first + i]);
                              fastest[first + i] = select(
                                  lanes, max(fastest[first + i], fan.fastest), fastest[first + i]);
                            });
      }
    if (!coefficients)
      return;
    for (unsigned int i = 0; i < points.count; ++i)
    {
      const Points point = points.part(i, 1);
      const Mask jumps = coefficients_jump(point, coefficients.size);
      if (none(jumps))
        continue;
      // The waves on each side run from its own state to the one at the jump.
      const Vec middle = cross_jump(direction, point, low[i], high[i]).state;
      std::array<Vec, 2> speeds;
      for (const unsigned int side : {0, 1})
        formulas.speed(direction, point.on_side(side), &middle, &speeds[side]);
      slowest[i] = select(jumps, min(slowest[i], speeds[0]), slowest[i]);
      fastest[i] = select(jumps, max(fastest[i], speeds[1]), fastest[i]);
    }
  }

private:
  using Chunk = std::array<Vec, Formulas::chunk>;

  struct Side
  {
    Side(const Formulas &formulas, const unsigned int direction, const Points &points,
         const Vec *state)
        : state(state)
    {
      formulas.flux(direction, points, state, flux.data());
      formulas.speed(direction, points, state, speed.data());
    }

    const Vec *state;
    Chunk flux;
    Chunk speed;
  };

  /// The extremes between two states.
  struct Fan
  {
    Vec least_flux;
    Vec greatest_flux;
    Vec slowest;
    Vec fastest;
  };

  [[gnu::noinline]] Fan sample_fan(const unsigned int direction, const Points &point,
                                   const Vec &low, const Vec &high,
                                   const unsigned int n_intervals) const
  {
    const Vec width = (high - low) / n_intervals;
    // A secant over a narrower interval would be mostly rounding.
    const Vec rounding = 1e-6 * max(abs(low), abs(high));
    Side last(formulas, direction, point, &low);
    Fan fan{last.flux[0], last.flux[0], last.speed[0], last.speed[0]};
    for (unsigned int i = 1; i <= n_intervals; ++i)
    {
      const Vec state = i == n_intervals ? high : low + i * width;
      const Side next(formulas, direction, point, &state);
      Vec extremum = next.flux[0];
      if (const Mask turns = (min(last.speed[0], next.speed[0]) < Vec(0.0)) &
                             (max(last.speed[0], next.speed[0]) > Vec(0.0));
          any(turns))
      {
        const Vec sonic =
            state -
            select(turns, width * next.speed[0] / (next.speed[0] - last.speed[0]), Vec(0.0));
        formulas.flux(direction, point, &sonic, &extremum);
      }
      // The secant sees a peak of the speed that lies between the samples.
      const Vec secant =
          select(abs(width) > rounding, (next.flux[0] - last.flux[0]) / width, next.speed[0]);
      fan = {min(fan.least_flux, min(next.flux[0], extremum)),
             max(fan.greatest_flux, max(next.flux[0], extremum)),
             min(fan.slowest, min(next.speed[0], secant)),
             max(fan.fastest, max(next.speed[0], secant))};
      last.flux[0] = next.flux[0];
      last.speed[0] = next.speed[0];
    }
    return fan;
  }

  /// Samples the fans in which the speed is not linear in the state to within 1 %. That shows at a
  /// point between the states, or in the jump of the flux.
  template <typename Visitor>
  void for_each_curved_fan(const unsigned int direction, const Points &points, const Side &left,
                           const Side &right, const Visitor &visit) const
  {
    if (formulas.is_quadratic)
      return;
    // The golden section, since a speed that is odd about the middle would look linear there.
    const double golden = 0.381966;
    // A fan that is only mildly curved makes do with few samples, which cost less.
    const double mild = 0.01;
    const double strong = 0.1;
    Chunk between;
    Chunk speed;
    for (unsigned int i = 0; i < points.count; ++i)
      between[i] = left.state[i] + golden * (right.state[i] - left.state[i]);
    formulas.speed(direction, points, between.data(), speed.data());
    for (unsigned int i = 0; i < points.count; ++i)
    {
      const Vec jump = right.state[i] - left.state[i];
      const Vec size = max(abs(left.speed[i]), abs(right.speed[i]));
      const Vec rise = right.flux[i] - left.flux[i] - 0.5 * jump * (left.speed[i] + right.speed[i]);
      const Vec bend = abs(speed[i] - left.speed[i] - golden * (right.speed[i] - left.speed[i]));
      const auto exceeds = [&](const double share)
      {
        return (bend > share * size) |
               (abs(rise) > share * size * abs(jump) + 1e-14 * abs(left.flux[i]));
      };
      if (none(exceeds(mild)))
        continue;
      for (const auto &[lanes, n_intervals] :
           {std::pair{exceeds(mild) & !exceeds(strong), 4U}, {exceeds(strong), 48U}})
        if (any(lanes))
          visit(
              i, lanes,
              sample_fan(direction, points.part(i, 1), left.state[i], right.state[i], n_intervals));
    }
  }

  struct Crossing
  {
    Vec state;
    Vec flux;
  };

  /// The flux of Godunov (1959): the least f between rising states, and the greatest between
  /// falling ones. A sonic point is found by linear interpolation of the speed, which is exact for
  /// a quadratic law.
  void godunov(const unsigned int direction, const Points &points, const Vec *low, const Vec *high,
               Vec *result) const
  {
    const Side left(formulas, direction, points, low);
    const Side right(formulas, direction, points, high);
    for (unsigned int i = 0; i < points.count; ++i)
    {
      const Vec jump = high[i] - low[i];
      Vec flux = select(jump >= Vec(0.0), min(left.flux[i], right.flux[i]),
                        max(left.flux[i], right.flux[i]));
      if (const Mask is_transonic = (left.speed[i] < Vec(0.0)) & (right.speed[i] > Vec(0.0));
          any(is_transonic))
      {
        const Vec fraction = left.speed[i] / (left.speed[i] - right.speed[i]);
        const Vec sonic = low[i] + select(is_transonic, fraction, Vec(0.0)) * jump;
        Vec sonic_flux(0.0);
        formulas.flux(direction, points.part(i, 1), &sonic, &sonic_flux);
        flux = select(is_transonic, sonic_flux, flux);
      }
      result[i] = flux;
    }
    for_each_curved_fan(direction, points, left, right,
                        [&](const unsigned int i, const Mask &lanes, const Fan &fan)
                        {
                          result[i] = select(
                              lanes, select(high[i] >= low[i], fan.least_flux, fan.greatest_flux),
                              result[i]);
                        });
  }

  /// F = (f(low) + f(high) - s (high - low)) / 2 (Rusanov, 1961). As in Guthrey and Rossmanith
  /// (2019), s is the largest |speed| at both states and their mean. A curved fan may hold a larger
  /// one.
  void rusanov(const unsigned int direction, const Points &points, const Vec *low, const Vec *high,
               Vec *result) const
  {
    const Side left(formulas, direction, points, low);
    const Side right(formulas, direction, points, high);
    Chunk mean;
    Chunk mean_speed;
    for (unsigned int i = 0; i < points.count; ++i)
      mean[i] = 0.5 * (low[i] + high[i]);
    formulas.speed(direction, points, mean.data(), mean_speed.data());
    for_each_curved_fan(direction, points, left, right,
                        [&](const unsigned int i, const Mask &lanes, const Fan &fan) {
                          mean_speed[i] =
                              select(lanes, max(-fan.slowest, fan.fastest), mean_speed[i]);
                        });
    for (unsigned int i = 0; i < points.count; ++i)
    {
      const Vec speed = max(abs(mean_speed[i]), max(abs(left.speed[i]), abs(right.speed[i])));
      result[i] = 0.5 * (left.flux[i] + right.flux[i] - speed * (high[i] - low[i]));
    }
  }

  /// Where the law itself jumps, the limit of vanishing viscosity has a state u between the sides
  /// with G_low(low, u) = G_high(u, high), where G is Godunov's flux of each side's law (Diehl,
  /// 2009). The difference falls with u, so that bisection finds it. For traffic this is the lesser
  /// of demand and supply.
  [[gnu::noinline]] Crossing cross_jump(const unsigned int direction, const Points &point,
                                        const Vec &low, const Vec &high) const
  {
    std::array<Vec, 2> fluxes;
    const auto surplus = [&](const Vec &middle)
    {
      godunov(direction, point.on_side(0), &low, &middle, &fluxes[0]);
      godunov(direction, point.on_side(1), &middle, &high, &fluxes[1]);
      return fluxes[0] - fluxes[1];
    };

    Vec below = min(low, high);
    Vec above = max(low, high);
    // u may lie outside the states, so the bracket first widens, to 3e8 times their size at most.
    Vec reach = 0.25 * max(abs(low), abs(high));
    for (unsigned int doubling = 0; doubling < 30; ++doubling, reach *= 2.0)
    {
      const Mask is_too_high = surplus(below) < Vec(0.0);
      const Mask is_too_low = surplus(above) > Vec(0.0);
      if (none(is_too_high | is_too_low))
        break;
      below = select(is_too_high, below - reach, below);
      above = select(is_too_low, above + reach, above);
    }
    // One halving for each bit of a double's mantissa.
    for (unsigned int halving = 0; halving < 52; ++halving)
    {
      const Vec middle = 0.5 * (below + above);
      const Mask is_too_low = surplus(middle) > Vec(0.0);
      below = select(is_too_low, middle, below);
      above = select(is_too_low, above, middle);
    }
    // Without a root, one side takes nothing at all.
    return {0.5 * (below + above), select(abs(fluxes[0]) < abs(fluxes[1]), fluxes[0], fluxes[1])};
  }

  Formulas formulas;
};
} // namespace ridg::internal
