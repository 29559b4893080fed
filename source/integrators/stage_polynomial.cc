#include <ridg/integrators/stage_polynomial.h>

#include <ridg/integrators/butcher.h>
#include <ridg/integrators/cfl_limits.h>

namespace ridg::internal
{
namespace
{
std::vector<StagePolynomial> classical_polynomials()
{
  // Where each leaves the unit disc on the negative axis.
  const std::array<double, max_runge_kutta_order> reaches{2, 2, 2.513, 2.785, 3.307};
  std::vector<StagePolynomial> result;
  for (unsigned int order = 1; order <= max_runge_kutta_order; ++order)
  {
    const ButcherTableau tableau(order);
    std::vector<double> mean;
    for (unsigned int power = 2; power <= tableau.n_stages(); ++power)
      mean.push_back(tableau.row_sums_of_power(power).back());
    result.push_back({reaches[order - 1], {mean}});
  }
  return result;
}
} // namespace

const StagePolynomial &StagePolynomial::classical(const unsigned int order)
{
  static const std::vector<StagePolynomial> by_order = classical_polynomials();
  return by_order.at(order - 1);
}

std::size_t StagePolynomial::n_stages() const
{
  std::size_t count = 1;
  for (const std::vector<double> &factor : factors)
    count += factor.size();
  return count;
}

SubStepping fewest_stages(const double load, const unsigned int order, const bool may_be_long)
{
  static const std::vector<StagePolynomial> long_ones{
#include "stage_table.inc"
  };
  const StagePolynomial &usual = StagePolynomial::classical(order);
  const auto count = [&](const StagePolynomial &each)
  { return SubStepRule::count(load * (usual.reach / each.reach)); };
  // Loading and storing the state cost about a stage.
  const auto work = [&](const StagePolynomial &each)
  { return count(each) * (each.n_stages() + 1); };
  const StagePolynomial *best = &usual;
  for (const StagePolynomial &each : long_ones)
    best = may_be_long && work(each) < work(*best) ? &each : best;
  return {*best, count(*best)};
}
} // namespace ridg::internal
