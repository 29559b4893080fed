#include <ridg/numerics/time_modes.h>

namespace ridg::internal
{
TimeModes::TimeModes(const NodalBasis &basis)
    : forward((basis.n + 1) / 2, basis.n), backward(basis.n, (basis.n + 1) / 2)
{
  ComplexMatrix vectors;
  const std::vector<Complex> values =
      internal::eigenvalues(to_complex(basis.legendre.upwind_derivative()), &vectors);
  const ComplexMatrix from_nodes = solve(vectors, to_complex(basis.projection));
  const ComplexMatrix to_nodes = to_complex(basis.values) * vectors;

  // An eigenvalue is real, or its imaginary part is above 1.
  const double real_within = 0.1;
  for (unsigned int j = 0; j < basis.n; ++j)
    if (values[j].imag() > -real_within)
    {
      const double copies = values[j].imag() > real_within ? 2 : 1;
      forward.add(from_nodes.block(j, 0, 1, basis.n), 1.0, eigenvalues.size(), 0);
      backward.add(to_nodes.block(0, j, basis.n, 1), copies, 0, eigenvalues.size());
      eigenvalues.push_back(values[j]);
    }
}
} // namespace ridg::internal
