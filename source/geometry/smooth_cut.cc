#include <ridg/geometry/smooth_cut.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/non_matching/quadrature_generator.h>

namespace ridg::internal
{
namespace
{
template <int dim>
Coordinates padded(const dealii::Tensor<1, dim> &vector)
{
  Coordinates result{};
  for (unsigned int k = 0; k < dim; ++k)
    result[k] = vector[k];
  return result;
}

/// Scaled to a spread of 1, since the generator's tolerances are absolute.
template <int dim>
class LevelFunction : public dealii::Function<dim>
{
public:
  explicit LevelFunction(const CellPolynomial &level) : level(level), scale(1 / level.spread())
  {
    for (unsigned int k = 0; k < dim; ++k)
    {
      slopes.push_back(level.derivative(k));
      for (unsigned int j = 0; j <= k; ++j)
        bends.push_back(slopes[k].derivative(j));
    }
  }

  double value(const dealii::Point<dim> &point, unsigned int /*component*/) const override
  {
    return scale * level.at(padded(point));
  }

  dealii::Tensor<1, dim> gradient(const dealii::Point<dim> &point,
                                  unsigned int /*component*/) const override
  {
    dealii::Tensor<1, dim> result;
    for (unsigned int k = 0; k < dim; ++k)
      result[k] = scale * slopes[k].at(padded(point));
    return result;
  }

  dealii::SymmetricTensor<2, dim> hessian(const dealii::Point<dim> &point,
                                          unsigned int /*component*/) const override
  {
    dealii::SymmetricTensor<2, dim> result;
    for (unsigned int k = 0, next = 0; k < dim; ++k)
      for (unsigned int j = 0; j <= k; ++j)
        result[k][j] = scale * bends[next++].at(padded(point));
    return result;
  }

private:
  const CellPolynomial &level;
  double scale;
  std::vector<CellPolynomial> slopes;
  std::vector<CellPolynomial> bends;
};

template <int dim>
PointRule rule_from(const dealii::Quadrature<dim> &quadrature)
{
  PointRule rule{{}, quadrature.get_weights(), {}};
  for (const dealii::Point<dim> &point : quadrature.get_points())
    rule.points.push_back(padded(point));
  return rule;
}

template <int dim>
Partition generate_rules(const CellPolynomial &level, const unsigned int n_points)
{
  const dealii::hp::QCollection<1> line{dealii::QGauss<1>(n_points)};
  dealii::NonMatching::QuadratureGenerator<dim> generator(line);
  dealii::Point<dim> upper;
  for (unsigned int k = 0; k < dim; ++k)
    upper[k] = 1;
  generator.generate(LevelFunction<dim>(level),
                     dealii::BoundingBox<dim>({dealii::Point<dim>(), upper}));
  Partition result;
  result.parts[0] = rule_from(generator.get_outside_quadrature());
  result.parts[1] = rule_from(generator.get_inside_quadrature());
  PointRule &sheet = result.sheets[{1, 0}] = rule_from<dim>(generator.get_surface_quadrature());
  for (const dealii::Tensor<1, dim> &normal :
       generator.get_surface_quadrature().get_normal_vectors())
    sheet.normals.push_back(padded(normal));
  return result;
}
} // namespace

Partition cut_smoothly(const CellPolynomial &level, const unsigned int n_points)
{
  return (level.dim == 1
              ? generate_rules<1>
              : (level.dim == 2 ? generate_rules<2> : generate_rules<3>))(level, n_points);
}
} // namespace ridg::internal
