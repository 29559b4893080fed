#include <ridg/equations/advection.h>

#include <ridg/equations/linear_system.h>

namespace ridg::internal
{
namespace
{
class VariableAdvection : public Equation
{
public:
  explicit VariableAdvection(const Expressions &velocity)
      : Equation(velocity.size(), {"q"}, Linearity::variable_coefficients, NumericalFlux::upwind),
        velocity(velocity)
  {
    n_coefficients = dim;
    depends_on_time = velocity.depends_on(time_field);
    // An identity such as div a = 0 holds everywhere or almost nowhere.
    for (unsigned int sample = 1; sample <= 20; ++sample)
    {
      double sum = 0;
      double size = 0;
      for (unsigned int k = 0; k < dim; ++k)
      {
        const double term =
            velocity.slice(k, 1).derivatives({k}).at(scattered_point(sample)).front();
        sum += term;
        size += std::abs(term);
      }
      compresses = compresses || std::abs(sum) > 1e-10 * size;
    }
  }

  void fill_coefficients(const unsigned int count, Vec *fields) const override
  {
    velocity.evaluate(count, fields, fields + n_position_fields * count);
  }

  void flux(const unsigned int direction, const Points &points, const Vec *state,
            Vec *result) const override
  {
    const Vec *const speed = speeds(direction, points);
    for (unsigned int i = 0; i < points.count; ++i)
      result[i] = speed[i] * state[i];
  }

  void numerical_flux(const unsigned int direction, const Points &points, const Vec *low,
                      const Vec *high, Vec *result) const override
  {
    const Vec *const speed = speeds(direction, points);
    for (unsigned int i = 0; i < points.count; ++i)
      result[i] = speed[i] * select(speed[i] >= Vec(0.0), low[i], high[i]);
  }

  void wave_speeds(const unsigned int direction, const Points &points, const Vec * /*state*/,
                   Vec *slowest, Vec *fastest) const override
  {
    copy_vectors(speeds(direction, points), points.count, slowest);
    copy_vectors(slowest, points.count, fastest);
  }

private:
  static const Vec *speeds(const unsigned int direction, const Points &points)
  {
    return points.fields + (n_position_fields + direction) * points.count;
  }

  Expressions velocity;
};
} // namespace

EquationPointer make_advection(const Expressions &velocity)
{
  for (unsigned int field = 0; field < n_position_fields; ++field)
    if (velocity.depends_on(field))
      return std::make_shared<VariableAdvection>(velocity);

  std::vector<Matrix> matrices;
  for (const double speed : velocity.at({}))
    matrices.push_back(speed * Matrix::identity(1));
  return std::make_shared<LinearSystem>(std::vector<std::string>{"q"}, matrices,
                                        NumericalFlux::upwind);
}
} // namespace ridg::internal
