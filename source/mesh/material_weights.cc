#include <ridg/mesh/material_weights.h>

#include <ridg/numerics/lane_cholesky.h>

namespace ridg::internal
{
MaterialWeights::MaterialWeights(const Space &space, const WaveForm &form)
    : names(form.varying_names()), modes(space.modes), sparse(modes, false), dense(modes, true),
      of_gentle(sparse, modes, rule(modes, false)), of_curved(dense, modes, rule(modes, false)),
      of_rough(dense, modes, rule(modes, true)), cells(space.mesh->n_owned())
{
}

GaussRule MaterialWeights::rule(const Modes &modes, const bool is_rough)
{
  // A few points for each sample of a model that has as many as the cell has modes.
  const std::array<unsigned int, max_dimension> points_per_mode{32, 8, 3};
  return GaussRule((is_rough ? points_per_mode[modes.dim - 1] : 1) * std::max(modes.n, 2U));
}

Matrix MaterialWeights::rough_matrix(const std::size_t cell, const std::size_t number) const
{
  Matrix result(modes.size(), modes.size());
  const double *weight = of(cell) + number * dense.size();
  for (const auto &[i, j] : dense.pairs)
    result(i, j) = result(j, i) = *weight++;
  return result;
}

void MaterialWeights::add(const CellGroup &group, const unsigned int lanes,
                          const Variation variation, const MaterialSamples &samples)
{
  const bool is_rough = variation == Variation::rough;
  const std::size_t size = this->size(variation);
  std::vector<Vec> weights(names.size() * size);
  for (std::size_t number = 0; number < names.size(); ++number)
  {
    const bool is_harmonic = is_rough && !Moduli::is_loss(names[number]);
    std::vector<Vec> values = samples.values_of(names[number]);
    if (is_harmonic)
      for (Vec &value : values)
        value = select(value > Vec(0.0), 1.0 / value, Vec(0.0));
    Vec *const own = &weights[number * size];
    if (variation == Variation::curved)
      std::copy(values.begin(), values.end(), own);
    else
      (is_rough ? of_rough : of_gentle).integrate(values.data(), own);
    if (is_harmonic)
      LaneCholesky(modes.size(), {own, own + size}).write_inverse(own);
  }
  for (unsigned int lane = 0; lane < group.n_filled; ++lane)
    if ((lanes >> lane & 1U) != 0 && group.cells[lane] < cells.size())
    {
      std::vector<double> &own = cells[group.cells[lane]];
      own.resize(weights.size());
      for (std::size_t i = 0; i < own.size(); ++i)
        own[i] = as_doubles(&weights[i])[lane];
    }
}
} // namespace ridg::internal
