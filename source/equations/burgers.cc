#include <ridg/equations/burgers.h>

#include <ridg/equations/scalar_law.h>

namespace ridg::internal
{
namespace
{
/// q_t + (q^2 / 2)_x + (q^2 / 2)_y + (q^2 / 2)_z = 0, as in Guthrey and Rossmanith (2019). The
/// state is q.
struct Burgers
{
  template <typename Number>
  Number flux(const Number &q, unsigned int /*direction*/) const
  {
    return 0.5 * q * q;
  }

  template <typename Number>
  Number speed(const Number &q, unsigned int /*direction*/) const
  {
    return q;
  }
};
} // namespace

EquationPointer make_burgers(const unsigned int dim, const NumericalFlux flux)
{
  using Formulas = LawFormulas<Burgers, true>;
  return std::make_shared<ScalarEquation<Formulas>>(dim, "q", flux, Formulas());
}
} // namespace ridg::internal
