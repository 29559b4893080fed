#include <ridg/equations/linear_system.h>

namespace ridg::internal
{
namespace
{
/// The components that a dimension keeps, out of E_x, E_y, E_z, H_x, H_y and H_z.
const std::vector<unsigned int> &kept(const unsigned int dim)
{
  static const std::array<std::vector<unsigned int>, 3> by_dimension{
      {{1, 5}, {0, 1, 5}, {0, 1, 2, 3, 4, 5}}};
  return by_dimension[dim - 1];
}

/// permittivity E_t = curl H and permeability H_t = -curl E. The state is (E, H).
class Maxwell : public LinearSystem
{
public:
  using LinearSystem::LinearSystem;

  bool has_walls() const override { return true; }

  /// A perfect conductor has no tangential E and no normal H.
  void reflect(const unsigned int direction, const unsigned int count, Vec *state) const override
  {
    for (const unsigned int field : kept(dim))
    {
      if ((field < 3) != (field % 3 == direction))
        for (unsigned int i = 0; i < count; ++i)
          state[i] *= -1.0;
      state += count;
    }
  }
};
} // namespace

EquationPointer make_maxwell(const unsigned int dim, const double permittivity,
                             const double permeability, const NumericalFlux flux)
{
  const std::vector<unsigned int> &fields = kept(dim);
  std::vector<Matrix> matrices;
  for (unsigned int k = 0; k < dim; ++k)
  {
    const unsigned int next = (k + 1) % 3;
    const unsigned int last = (k + 2) % 3;
    Matrix full(6, 6);
    full(next, 3 + last) = 1 / permittivity;
    full(last, 3 + next) = -1 / permittivity;
    full(3 + last, next) = 1 / permeability;
    full(3 + next, last) = -1 / permeability;
    matrices.emplace_back(fields.size(), fields.size(),
                          [&](std::size_t i, std::size_t j) { return full(fields[i], fields[j]); });
  }

  const std::vector<std::string> all = with_vector(with_vector({}, "electric", 3), "magnetic", 3);
  std::vector<std::string> names(fields.size());
  for (std::size_t c = 0; c < fields.size(); ++c)
    names[c] = all[fields[c]];
  return std::make_shared<Maxwell>(names, matrices, flux);
}
} // namespace ridg::internal
