#include <ridg/integrators/cfl_limits.h>

#include <array>

namespace ridg::internal
{
CflLimits cfl_limits(const unsigned int dim, const Scheme &scheme)
{
  const double margin = 0.9;
  if (scheme.method == Method::LIDG)
  {
    // The 1D limit is 2 / ((p + 1)(p + 2)) or a little more, and the directions' numbers add up.
    const double limit = 2.0 / ((scheme.degree + 1) * (scheme.degree + 2) * dim);
    return {margin * limit,
            1.1 * limit * (scheme.basis == Basis::P && scheme.degree > 0 ? dim : 1)};
  }
  const std::array<double, 3> basis_p{0.9, 0.8, 0.6};
  const std::array<double, 3> basis_q{0.9, 0.5, 0.35};
  const std::array<double, 3> stable{1.05, 0.9, 0.8};
  return {margin * (scheme.basis == Basis::P ? basis_p : basis_q)[dim - 1], stable[dim - 1]};
}
} // namespace ridg::internal
