// Einstein's equations in vacuum, in the first-order form Z4 (Bona and others, 2003), with harmonic
// slicing and no shift.

#pragma once

#include <ridg/ridg.h>

// Where each of the 38 variables stands. A is grad ln(lapse), and D_kij is (d_k metric_ij) / 2.
namespace at
{
constexpr unsigned int pair(const unsigned int i, const unsigned int j)
{
  return i == j ? i : 6 - i - j;
}
constexpr unsigned int lapse = 0, metric = 1, K = 7, A = 13, D = 16, theta = 34, Z = 35;
} // namespace at

// The traces that flux and source share. An index that is raised comes with `up`.
template <typename Number>
struct Geometry
{
  using Triple = std::array<Number, 3>;

  explicit Geometry(const std::array<Number, 38> &q) : q(q)
  {
    const auto g = [&](const unsigned int i, const unsigned int j)
    { return q[at::metric + at::pair(i % 3, j % 3)]; };
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
        inverse[i][j] = g(i + 1, j + 1) * g(i + 2, j + 2) - g(i + 1, j + 2) * g(i + 2, j + 1);
    const Number scale = 1.0 / sum([&](auto j) -> Number { return g(0, j) * inverse[0][j]; });
    for (Triple &row : inverse)
      for (Number &entry : row)
        entry *= scale;
    trace_K = trace([&](auto i, auto j) { return K(i, j); });
    for (unsigned int k = 0; k < 3; ++k)
    {
      trace_D[k] = trace([&](auto i, auto j) { return D(k, i, j); });
      E[k] = trace([&](auto i, auto j) { return D(i, j, k); });
    }
  }

  template <typename Term>
  static Number sum(const Term &term)
  {
    return term(0U) + term(1U) + term(2U);
  }
  template <typename Term>
  Number up(const unsigned int k, const Term &term) const
  {
    return sum([&](auto r) -> Number { return inverse[k][r] * term(r); });
  }
  template <typename Term>
  Number trace(const Term &term) const
  {
    return sum([&](auto i) { return up(i, [&](auto j) { return term(i, j); }); });
  }

  Number K(const unsigned int i, const unsigned int j) const { return q[at::K + at::pair(i, j)]; }
  Number D(const unsigned int k, const unsigned int i, const unsigned int j) const
  {
    return q[at::D + 6 * k + at::pair(i, j)];
  }
  Number slicing() const { return trace_K - 2.0 * q[at::theta]; }

  const std::array<Number, 38> &q;
  std::array<Triple, 3> inverse;
  Number trace_K;
  Triple trace_D; // D_k, the trace over the last two indices
  Triple E;       // that over the first two
};

struct Z4 : ridg::SystemLaw<3, 38>
{
  static std::vector<std::string> variables()
  {
    std::vector<std::string> names{"lapse"};
    const auto add = [&](const std::string &stem, const std::vector<std::string> &endings)
    {
      for (const std::string &ending : endings)
        names.push_back(stem + ending);
    };
    const std::vector<std::string> pairs{"xx", "yy", "zz", "yz", "xz", "xy"};
    add("metric_", pairs);
    add("K_", pairs);
    add("A_", {"x", "y", "z"});
    for (const char *stem : {"D_x", "D_y", "D_z"})
      add(stem, pairs);
    add("", {"theta", "Z_x", "Z_y", "Z_z"});
    return names;
  }

  template <typename Number>
  State<Number> flux(const State<Number> &q, const unsigned int k) const
  {
    const Geometry<Number> g(q);
    const auto W = [&](const unsigned int i) -> Number
    { return 0.5 * (q[at::A + i] + g.trace_D[i]) - g.E[i] - q[at::Z + i]; };
    State<Number> f;
    f.fill(Number(0.0));
    for (unsigned int i = 0; i < 3; ++i)
    {
      for (unsigned int j = i; j < 3; ++j)
      {
        f[at::K + at::pair(i, j)] = g.up(k, [&](auto r) { return g.D(r, i, j); });
        f[at::D + 6 * k + at::pair(i, j)] = g.K(i, j);
      }
      f[at::Z + i] = -g.up(k, [&](auto r) { return g.K(r, i); });
    }
    for (unsigned int i = 0; i < 3; ++i)
      f[at::K + at::pair(i, k)] += (i == k ? 2.0 : 1.0) * W(i);
    f[at::A + k] = g.slicing();
    f[at::theta] = g.up(k, [&](auto r) -> Number { return g.trace_D[r] - g.E[r] - q[at::Z + r]; });
    f[at::Z + k] += g.trace_K - q[at::theta];
    for (Number &entry : f)
      entry *= q[at::lapse];
    return f;
  }

  // No wave is faster than light. This spares ridg a Jacobian of 38 x 38 entries at each point.
  static std::pair<ridg::Vec, ridg::Vec> wave_speeds(const State<ridg::Vec> &q,
                                                     const unsigned int k)
  {
    const ridg::Vec light = q[at::lapse] * sqrt(Geometry<ridg::Vec>(q).inverse[k][k]);
    return {-light, light};
  }

  [[gnu::flatten]] static State<double> source(const State<double> &q)
  {
    const Geometry<double> g(q);
    const double *const A = &q[at::A];
    const double *const Z = &q[at::Z];
    using Square = std::array<std::array<double, 3>, 3>;
    const auto sum = [](const auto &term) { return Geometry<double>::sum(term); };
    const auto contract = [&](const auto &term)
    { return sum([&](auto r) { return sum([&](auto k) { return term(r, k); }); }); };
    Square mixed_K;               // K^i_j
    std::array<Square, 3> gamma;  // Gamma^k_ij
    std::array<Square, 3> half;   // D_k^i_j
    std::array<Square, 3> raised; // D_k^ij
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
      {
        mixed_K[i][j] = g.up(i, [&](auto r) { return g.K(r, j); });
        for (unsigned int k = 0; k < 3; ++k)
          half[k][i][j] = g.up(i, [&](auto r) { return g.D(k, r, j); });
      }
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
        for (unsigned int k = 0; k < 3; ++k)
        {
          raised[k][i][j] = g.up(j, [&](auto r) { return half[k][i][r]; });
          gamma[k][i][j] =
              half[i][k][j] + half[j][k][i] - g.up(k, [&](auto r) { return g.D(r, i, j); });
        }
    const auto V = [&](const unsigned int i) { return g.trace_D[i] - 2 * Z[i]; };
    // What the flux leaves of the terms that commute the derivatives of D.
    const auto commuted = [&](const unsigned int i, const unsigned int j)
    {
      return sum([&](auto k) { return (A[k] - 2 * g.E[k]) * half[i][k][j]; }) - A[i] * g.E[j] +
             2 * contract([&](auto r, auto k) { return raised[i][r][k] * g.D(r, k, j); });
    };

    State<double> s{};
    Square squares; // Gamma^k_ri Gamma^r_kj
    for (unsigned int i = 0; i < 3; ++i)
    {
      for (unsigned int j = i; j < 3; ++j)
      {
        squares[i][j] = squares[j][i] =
            contract([&](auto r, auto k) { return gamma[k][r][i] * gamma[r][k][j]; });
        s[at::metric + at::pair(i, j)] = -2 * g.K(i, j);
        s[at::K + at::pair(i, j)] =
            (A[i] * V(j) + A[j] * V(i)) / 2 - squares[i][j] + g.slicing() * g.K(i, j) +
            sum([&](auto k) { return gamma[k][i][j] * V(k) - 2 * g.K(i, k) * mixed_K[k][j]; }) +
            commuted(i, j) + commuted(j, i);
      }
      s[at::Z + i] = A[i] * g.slicing() +
                     sum([&](auto j) { return mixed_K[j][i] * (V(j) - A[j]); }) -
                     contract([&](auto r, auto k) { return raised[i][r][k] * g.K(r, k); });
    }
    s[at::lapse] = -q[at::lapse] * g.slicing();
    s[at::theta] =
        g.slicing() * g.trace_K / 2 +
        g.trace(
            [&](auto i, auto j)
            {
              const double K_squared = sum([&](auto k) { return g.K(i, k) * mixed_K[k][j]; });
              return A[i] * (V(j) - g.E[j]) + (squares[i][j] - g.trace_D[i] * V(j) - K_squared) / 2;
            });
    for (double &entry : s)
      entry *= q[at::lapse];
    return s;
  }
};
