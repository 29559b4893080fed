#include <ridg/integrators/regional/sweep_guess.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// The coefficient of S^back in (1 - S)^order.
double difference_weight(const int order, const int back)
{
  double weight = 1;
  for (int i = 0; i < back; ++i)
    weight *= -1.0 * (order - i) / (i + 1);
  return weight;
}
} // namespace

SweepGuess::SweepGuess(const NodalBasis &basis) : basis(basis), misfit(basis.cell_size)
{
  const int total_order = static_cast<int>(basis.n) + 1;
  reach = cube(basis.dim, total_order + 1);
  for_each_index(reach,
                 [&](const Index &behind)
                 {
                   // The longest line comes first, since a line has the fewest terms for its order.
                   Index axes{0, 1, 2};
                   std::stable_sort(axes.begin(), axes.end(),
                                    [&](const int a, const int b)
                                    { return behind[a] > behind[b]; });
                   Index orders{};
                   int remaining = total_order;
                   for (const int k : axes)
                   {
                     orders[k] = std::min(behind[k], remaining);
                     remaining -= orders[k];
                   }
                   std::vector<Term> &terms = terms_by_place.emplace_back();
                   for_each_index(orders + Index{1, 1, 1},
                                  [&](const Index &back)
                                  {
                                    double weight = -1;
                                    for (unsigned int k = 0; k < max_dimension; ++k)
                                      weight *= difference_weight(orders[k], back[k]);
                                    if (back != Index{})
                                      terms.push_back({back, weight});
                                  });
                   sources.resize(std::max(sources.size(), terms.size()));
                 });
}

/// w(t) = q + sum over terms of weight (w_back(t) - q_back), where q is a cell's old state and w
/// its prediction, ordered by time and node. The weights are those of 1 - product over k of
/// (1 - S_k)^order_k, where S_k steps one cell back. The orders add up to p + 2 at most.
void SweepGuess::start(SweptCell *cell, const Index &strides, const Index &behind,
                       const Mask &is_frozen)
{
  Index place{};
  for (unsigned int k = 0; k < max_dimension; ++k)
    place[k] = std::min(behind[k], reach[k] - 1);
  const std::vector<Term> &terms = terms_by_place[flatten(place, reach)];
  const std::size_t size = basis.cell_size;
  const Vec *const old_state = cell->old_state;

  copy_vectors(old_state, size, misfit.data());
  for (std::size_t j = 0; j < terms.size(); ++j)
  {
    const auto &[back, weight] = terms[j];
    const SweptCell &solved =
        *(cell - back[0] * strides[0] - back[1] * strides[1] - back[2] * strides[2]);
    sources[j] = solved.values;
    for (std::size_t i = 0; i < size; ++i)
      misfit[i] = fnma(Vec(weight), solved.old_state[i], misfit[i]);
  }

  // The old state tells whether the flow is smooth enough: it must extrapolate well itself, to
  // within half of its variation in the cell. A wrong verdict changes only where the solve starts.
  Vec variation(0.0);
  Vec error(0.0);
  for (std::size_t i = 1; i < size; ++i)
  {
    variation = max(variation, abs(old_state[i] - old_state[0]));
    error = max(error, abs(misfit[i] - misfit[0]));
  }

  const Mask is_smooth = (error < 0.5 * variation) & !is_frozen;

  with_fixed_size(basis.n,
                  [&](const auto n)
                  {
                    for (std::size_t i = 0; i < size; ++i)
                    {
                      std::array<Vec, n> sums;
                      for (unsigned int t = 0; t < n; ++t)
                        sums[t] = misfit[i];
                      for (std::size_t j = 0; j < terms.size(); ++j)
                        for (unsigned int t = 0; t < n; ++t)
                          sums[t] = fma(Vec(terms[j].weight), sources[j][t * size + i], sums[t]);
                      for (unsigned int t = 0; t < n; ++t)
                        cell->values[t * size + i] = select(is_smooth, sums[t], old_state[i]);
                    }
                  });
}
} // namespace ridg::internal
