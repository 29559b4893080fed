#include <ridg/equations/linear_system.h>

namespace ridg::internal
{
/// p_t + density c^2 div u = 0 and u_t + grad p / density = 0. The state is (p, u).
EquationPointer make_acoustics(const unsigned int dim, const double density,
                               const double sound_speed, const NumericalFlux flux)
{
  std::vector<Matrix> matrices(dim, Matrix(dim + 1, dim + 1));
  for (unsigned int k = 0; k < dim; ++k)
  {
    matrices[k](0, 1 + k) = density * sound_speed * sound_speed;
    matrices[k](1 + k, 0) = 1 / density;
  }
  return std::make_shared<LinearSystem>(with_vector({"pressure"}, "velocity", dim), matrices, flux);
}
} // namespace ridg::internal
