#include <ridg/equations/wave_system.h>

#include <numeric>

namespace ridg::internal
{
namespace
{
std::vector<Matrix> matrices_of(const WaveForm &form)
{
  std::vector<Matrix> matrices(form.pairs.size());
  for (unsigned int k = 0; k < matrices.size(); ++k)
    matrices[k] =
        Matrix(form.names.size(), form.names.size(),
               [&](std::size_t i, std::size_t j) { return form.jacobian(form.material, k, i, j); });
  return matrices;
}

class WaveSystem : public LinearSystem
{
public:
  WaveSystem(const WaveForm &form, const NumericalFlux flux_kind)
      : LinearSystem(form.names, matrices_of(form), flux_kind)
  {
    wave_form = std::make_shared<WaveForm>(form);
  }

  bool has_walls() const override { return true; }
  bool has_free_surfaces() const override { return wave_form->walls_hold_motion; }
  void reflect(const unsigned int direction, const unsigned int count, Vec *state) const override
  {
    negate(direction, count, state, wave_form->walls_hold_motion);
    // A conductor has no normal H either, which is the motion that this direction leaves alone.
    for (unsigned int i = 0; i < count && !wave_form->walls_hold_motion && dim == 3; ++i)
      state[(3 + direction) * count + i] *= -1.0;
  }
  void release(const unsigned int direction, const unsigned int count, Vec *state) const override
  {
    negate(direction, count, state, false);
  }

private:
  void negate(const unsigned int direction, const unsigned int count, Vec *state,
              const bool motions) const
  {
    for (const WaveForm::Pair &pair : wave_form->pairs[direction])
      for (unsigned int i = 0; i < count; ++i)
        state[(motions ? pair.motion : pair.force) * count + i] *= -1.0;
  }
};
} // namespace

double WaveForm::stiffness(const Moduli &moduli, const unsigned int row,
                           const unsigned int column) const
{
  for (const Entry &entry : entries)
    if (entry.row == row && entry.column == column)
      return std::inner_product(moduli.values.begin(), moduli.values.end(),
                                entry.multiples.values.begin(), 0.0);
  return 0;
}

double WaveForm::jacobian(const Moduli &moduli, const unsigned int direction,
                          const unsigned int row, const unsigned int column) const
{
  for (const Pair &pair : pairs[direction])
    if ((column == pair.force || column == pair.motion) && moduli.values[pair.modulus] > 0)
      return pair.sign * stiffness(moduli, row, column == pair.force ? pair.motion : pair.force);
  return 0;
}

EquationPointer make_wave_system(const WaveForm &form, const NumericalFlux flux)
{
  return std::make_shared<WaveSystem>(form, flux);
}
} // namespace ridg::internal
