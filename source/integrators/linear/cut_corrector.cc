#include <ridg/integrators/linear/cut_corrector.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// exp(a) less the identity, by a series for a small multiple of a, and squaring.
Matrix exponential_less_identity(const Matrix &a)
{
  const int halvings =
      std::max(0, std::ilogb(1e-300 + a.max_norm() * static_cast<double>(a.rows())) + 4);
  const Matrix small = std::ldexp(1, -halvings) * a;
  Matrix result(a.rows(), a.rows());
  for (int order = 9; order > 0; --order)
    result = (1.0 / order) * (small * (Matrix::identity(a.rows()) + result));
  for (int i = 0; i < halvings; ++i)
    result = 2 * result + result * result;
  return result;
}
} // namespace

CutCorrector::CutCorrector(CutOperator &cut, const LayerProfile *layers)
    : cut(cut), setup(cut.setup), layers(layers), dampings(cut.cuts.elements.size()),
      changes(dampings.size() * setup.dofs), sources(changes)
{
  for (std::size_t e = 0; e < dampings.size() && layers != nullptr; ++e)
    for (unsigned int face = 0; face < 2 * setup.space.dim(); ++face)
      if (const CutElement &element = cut.cuts.elements[e];
          setup.depth_in_layer(element.home, face) > 0)
      {
        std::vector<double> weights = element.rule.weights;
        for (std::size_t i = 0; i < weights.size(); ++i)
          weights[i] *= layers->damping_rate(face / 2, element.rule.points[i][face / 2]);
        const Matrix weighted =
            with_root_weights(element.basis.values_at(element.rule.points), weights);
        dampings[e].push_back(
            {face / 2, weighted.transposed() * weighted, layers->sponge_at(element.home, face)});
      }
}

/// As AbsorbingLayers::damp(). The `record` has the unknowns before the step, and then the
/// remembered part for each direction.
void CutCorrector::damp(const std::vector<Damping> &own, double *record, double *change) const
{
  const std::size_t n = setup.space.modes.size();
  Matrix part(n, setup.space.n_components);
  const auto decay_into = [&](const Damping &damping, double *result)
  {
    const Matrix loss = damping.decay * part;
    std::transform(result, result + setup.dofs, loss.data(), result, std::plus<>());
  };
  for (const Damping &damping : own)
  {
    double *const remembered = record + (1 + damping.direction) * setup.dofs;
    for (std::size_t i = 0; i < setup.dofs; ++i)
      part.data()[i] = remembered[i] + std::max(layers->shares[i], damping.sponge) *
                                           (record[i] + change[i] - remembered[i]);
    decay_into(damping, change);
    for (const Damping &other : own)
    {
      double *const values = record + (1 + other.direction) * setup.dofs;
      for (std::size_t i = 0; i < setup.dofs; ++i)
        part.data()[i] = (&other == &damping ? 1
                                             : std::max(layers->is_quick ? 0 : layers->shares[i],
                                                        damping.sponge)) *
                         values[i];
      decay_into(damping, values);
    }
  }
}

void CutCorrector::correct(const std::vector<double> &means, const double step_size, State &state,
                           Ledger &ledger)
{
  static const std::vector<double> mean_in_time{1.0};
  const std::size_t dofs = setup.dofs;
  const bool is_new_step = std::exchange(prepared_step, step_size) != step_size;
  std::fill(changes.begin(), changes.end(), 0.0);
  std::fill(sources.begin(), sources.end(), 0.0);
  cut.for_each_element(
      [&](const std::size_t e, const unsigned int worker)
      {
        double *const record = &state[cut.cuts.start(e)];
        double *const change = &changes[e * dofs];
        cut.forcing.add_sources(e, mean_in_time, step_size, &sources[e * dofs]);
        std::copy_n(&sources[e * dofs], dofs, change);
        cut.add_change(e, means, mean_in_time, ElementTerms::all_directions, step_size, change,
                       worker);
        cut.correct_poles(e, means, step_size, change, state, worker);
        for (Damping &damping : dampings[e])
        {
          if (is_new_step)
            damping.decay = exponential_less_identity(-step_size * damping.rate);
          double *const remembered = record + (1 + damping.direction) * dofs;
          std::transform(remembered, remembered + dofs, remembered,
                         [&](const double value)
                         { return layers->kept[damping.direction] * value; });
          cut.add_change(e, means, mean_in_time, static_cast<int>(damping.direction), step_size,
                         remembered, worker);
        }
        if (!dampings[e].empty())
          damp(dampings[e], record, change);
        std::transform(record, record + dofs, change, record, std::plus<>());
      });
  for (std::size_t e = 0, first = 0; e < dampings.size(); ++e)
    for (unsigned int c = 0; c < setup.space.n_components; ++c)
    {
      ledger.add_input(c, changes[first] * cut.cuts.elements[e].root_volume);
      for (const std::size_t end = first + setup.space.modes.size(); first < end; ++first)
        ledger.source_sizes[c] = std::max(ledger.source_sizes[c], std::abs(sources[first]));
    }
}
} // namespace ridg::internal
