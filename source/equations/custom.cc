#include <ridg/equations/custom.h>

#include <ridg/equations/jacobian_equation.h>
#include <ridg/equations/scalar_equation.h>

#include <numeric>

namespace ridg::internal
{
namespace
{

/// A kink, as of abs(), shows as a jump in the first derivative.
bool is_quadratic_in_state(const Expressions &flux)
{
  const Expressions speed = flux.derivatives({0});
  return !flux.may_jump() && !speed.may_jump() && !speed.derivatives({0}).depends_on(0);
}

/// The fluxes and their Jacobians. The parts that depend on position alone become coefficients, so
/// that they are evaluated once, and on each side of a face.
struct Formulas
{
  /// As many vectors as Expressions evaluate in one pass.
  static constexpr unsigned int chunk = 32;

  Formulas(const Expressions &all, const unsigned int n_components) : n_components(n_components)
  {
    const auto [parts, rest] = all.split(n_position_rows, n_components);
    coefficients = Field(parts);
    std::vector<unsigned int> variables(n_components);
    std::iota(variables.begin(), variables.end(), 0);
    for (unsigned int first = 0; first < all.size(); first += n_components)
    {
      fluxes.push_back(rest.slice(first, n_components));
      jacobians.push_back(fluxes.back().derivatives(variables));
      is_quadratic = is_quadratic && n_components == 1 && is_quadratic_in_state(fluxes.back());
    }
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state, Vec *result) const
  {
    evaluate(fluxes[direction], points, state, result);
  }

  /// The Jacobian, by columns.
  void speed(const unsigned int direction, const Points &points, const Vec *state,
             Vec *result) const
  {
    evaluate(jacobians[direction], points, state, result);
  }

  void evaluate(const Expressions &formulas, const Points &points, const Vec *state,
                Vec *result) const
  {
    formulas.evaluate(points.count, {state, points.count}, result, n_components,
                      coefficients ? points.coefficients() : Rows());
  }

  unsigned int n_components;
  bool is_quadratic = true;
  Field coefficients;
  std::vector<Expressions> fluxes;
  std::vector<Expressions> jacobians;
};

class CustomSystem : public JacobianEquation
{
public:
  CustomSystem(const std::vector<std::string> &names, const Formulas &formulas,
               const NumericalFlux flux_kind)
      : JacobianEquation(formulas.fluxes.size(), names, flux_kind), formulas(formulas)
  {
    coefficients = formulas.coefficients;
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    formulas.flux(direction, points, state, result);
  }

private:
  void jacobian(const unsigned int direction, const Points &point, const Vec *state,
                Vec *matrix) const override
  {
    formulas.speed(direction, point, state, matrix);
  }

  Formulas formulas;
};
} // namespace

EquationPointer make_custom(const std::vector<std::string> &names, const Expressions &fluxes,
                            const NumericalFlux flux)
{
  const Formulas formulas(fluxes, names.size());
  if (names.size() > 1)
    return std::make_shared<CustomSystem>(names, formulas, flux);
  return std::make_shared<ScalarEquation<Formulas>>(fluxes.size(), names.front(), flux, formulas);
}
} // namespace ridg::internal
