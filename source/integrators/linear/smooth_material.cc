#include <ridg/integrators/linear/smooth_material.h>

#include <ridg/mesh/locator.h>

namespace ridg::internal
{
std::vector<Vec> SmoothMaterial::sample(const Patch &cells) const
{
  Locator locator(setup.space.box(), setup.problem, basis.rule.points);
  std::vector<Moduli> found(basis.cell_size * n_lanes);
  setup.problem.wave_form->evaluate(locator.in_cells(cells, {0}), found.data());
  std::vector<Vec> moduli(Moduli::n_names * basis.cell_size);
  for (std::size_t i = 0; i < Moduli::n_names * found.size(); ++i)
    as_doubles(moduli.data())[i] = found[i % found.size()].values[i / found.size()];
  return moduli;
}

void SmoothMaterial::to_nodes(const Vec *modes, Vec *nodes) const
{
  const std::size_t size = setup.space.n_components * basis.cell_size;
  std::fill_n(nodes, size, Vec(0.0));
  for (Vec *tensor = nodes; tensor < nodes + size; tensor += basis.cell_size)
    for (const unsigned int slot : basis.modes.slots)
      copy_vectors(modes++, 1, tensor + slot);
  basis.to_nodes(nodes, size, basis.dim);
}

/// change = P(C (r - duration conductivity values)), with the products taken at the nodes. The loss
/// is only in the variables that conduct. Arrays are ordered by component, then mode or node.
void SmoothMaterial::apply(const Vec *moduli, Vec *change, const Vec *values, const double duration,
                           std::vector<Vec> &scratch) const
{
  const WaveForm &form = *setup.problem.wave_form;
  const std::size_t n = basis.cell_size;
  const std::size_t size = setup.space.n_components * n;
  scratch.resize(2 * size);
  Vec *const residual = scratch.data();
  Vec *const result = residual + size;
  to_nodes(change, residual);
  if (values != nullptr)
  {
    to_nodes(values, result);
    for (unsigned int c = 0; c < setup.space.n_components; ++c)
      if (form.is_damped(c))
        for (std::size_t i = 0; i < n; ++i)
          residual[c * n + i] -=
              duration * moduli[Moduli::conductivity * n + i] * result[c * n + i];
  }
  std::fill_n(result, size, Vec(0.0));
  for (const auto &[row, column, multiples] : form.entries)
    for (unsigned int name = 0; name < Moduli::n_names; ++name)
      if (multiples.values[name] != 0)
        for (std::size_t i = 0; i < n; ++i)
          result[row * n + i] = fma(multiples.values[name] * moduli[name * n + i],
                                    residual[column * n + i], result[row * n + i]);
  basis.to_modes(result, size, basis.dim);
  for (const Vec *tensor = result; tensor < result + size; tensor += n)
    for (const unsigned int slot : basis.modes.slots)
      copy_vectors(tensor + slot, 1, change++);
}
} // namespace ridg::internal
