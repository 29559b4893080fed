#include <ridg/equations/custom.h>

#include <ridg/equations/scalar_equation.h>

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
} // namespace

std::shared_ptr<const Equation> make_custom(const std::vector<std::string> &names,
                                            const Expressions &fluxes, const NumericalFlux flux)
{
  return std::make_shared<ScalarEquation<ScalarFormulas>>(fluxes.size(), names.front(), flux,
                                                          ScalarFormulas(fluxes));
}
} // namespace ridg::internal
