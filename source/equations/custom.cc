#include <ridg/equations/custom.h>

#include <ridg/equations/jacobian_equation.h>
#include <ridg/equations/scalar_equation.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
struct ScalarFormulas
{
  static constexpr unsigned int chunk = 32;

  explicit ScalarFormulas(const Expressions &all)
  {
    for (unsigned int k = 0; k < all.size(); ++k)
    {
      fluxes.push_back(all.slice(k, 1));
      speeds.push_back(fluxes.back().derivatives({0}));
    }
  }

  void flux(const unsigned int direction, const unsigned int count, const Vec *state,
            Vec *result) const
  {
    fluxes[direction].evaluate(count, state, result);
  }

  void speed(const unsigned int direction, const unsigned int count, const Vec *state,
             Vec *result) const
  {
    speeds[direction].evaluate(count, state, result);
  }

  std::vector<Expressions> fluxes;
  std::vector<Expressions> speeds;
};

class CustomSystem : public JacobianEquation
{
public:
  CustomSystem(const std::vector<std::string> &names, const Expressions &all,
               const NumericalFlux flux_kind)
      : JacobianEquation(all.size() / names.size(), names, flux_kind)
  {
    std::vector<unsigned int> variables(names.size());
    std::iota(variables.begin(), variables.end(), 0);
    for (unsigned int k = 0; k < dim; ++k)
    {
      fluxes.push_back(all.slice(k * n_components(), n_components()));
      jacobians.push_back(fluxes.back().derivatives(variables));
    }
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    fluxes[direction].evaluate(points.count, state, result);
  }

private:
  void jacobian(const unsigned int direction, const Vec *state, Vec *matrix) const override
  {
    jacobians[direction].evaluate(1, state, matrix);
  }

  std::vector<Expressions> fluxes;
  std::vector<Expressions> jacobians;
};
} // namespace

EquationPointer make_custom(const std::vector<std::string> &names, const Expressions &fluxes,
                            const NumericalFlux flux)
{
  if (names.size() > 1)
    return std::make_shared<CustomSystem>(names, fluxes, flux);
  return std::make_shared<ScalarEquation<ScalarFormulas>>(fluxes.size(), names.front(), flux,
                                                          ScalarFormulas(fluxes));
}
} // namespace ridg::internal
