#include <ridg/integrators/linear/local_series.h>

#include <algorithm>

namespace ridg::internal
{
template <typename Pack>
LocalSeries<Pack>::LocalSeries(BlockOperator<Pack> &blocks) : blocks(blocks)
{
  const Modes &modes = blocks.setup.space.modes;
  // A material that varies or conducts keeps the degree, and the sum is cut off at the scheme's
  // order.
  const Problem &problem = blocks.setup.problem;
  const auto &materials = blocks.setup.materials.list;
  const bool is_cut_off =
      blocks.setup.space.communicator().any(std::any_of(
          materials.begin(), materials.end(),
          [](const auto &material) { return material.variation != Variation::none; })) ||
      (problem.wave_form && problem.wave_form->is_damped(0));
  const bool shrinks = (modes.basis == Basis::P || modes.dim == 1) && !is_cut_off;
  // With the time matrix T, c_j is the first entry of T^-(j + 1) times the basis at the start.
  const Legendre legendre(modes.n);
  Matrix course = legendre.end[0];
  const unsigned int total_degree = (modes.basis == Basis::P ? 1 : modes.dim) * modes.degree;
  for (unsigned int j = 0; j <= total_degree; ++j)
  {
    course = solve(legendre.upwind_derivative(), course);
    Term &term = terms.emplace_back(Term{course(0, 0), {}, {}});
    const Modes left(modes.dim, shrinks ? modes.degree - j : modes.degree, modes.basis);
    for (unsigned int k = 0; k < modes.dim; ++k)
      term.lines.emplace_back(left, modes, k, blocks.setup.record.volume_places);
    for (unsigned int c = 0; c < blocks.setup.space.n_components; ++c)
      for (const Index &mode : left.list)
        term.unknowns.push_back(c * modes.size() + modes.find(mode));
  }
  // The mean over the step of a source's effect is the sum over j of (dt L)^j dt times the integral
  // of the source with the weight (1 - t)^(j + 1) / (j + 1)!.
  const GaussRule rule(modes.n + 1);
  Matrix weights(rule.points.size(), 1, [](std::size_t, std::size_t) { return 1; });
  for (unsigned int j = 0; j <= modes.degree; ++j)
  {
    weights = Matrix(weights.rows(), 1,
                     [&](std::size_t i, std::size_t)
                     { return weights(i, 0) * (1 - rule.points[i]) / (j + 1); });
    const Matrix moments = legendre_projection(modes.n, rule) * weights;
    time_weights.emplace_back(moments.data(), moments.data() + modes.n);
  }
}

template <typename Pack>
void LocalSeries<Pack>::predict(const State &state, const double step_size, Records<Pack> &means)
{
  const std::size_t dofs = blocks.setup.dofs;

  blocks.for_each_run(
      [&](const BlockRun<Pack> &run, BlockWorker<Pack> &worker)
      {
        Pack *const sum = worker.values[0].data();
        blocks.load(run, state, sum);
        const Pack *last = sum;
        for (std::size_t j = 1; j < terms.size(); ++j)
        {
          Pack *const next = worker.values[1 + j % 2].data();
          const auto for_each_unknown = [&](const auto &work)
          {
            for (std::size_t first = 0; first < run.n_blocks * dofs; first += dofs)
              for (const unsigned int unknown : terms[j].unknowns)
                work(first + unknown);
          };
          for_each_unknown([&](const std::size_t i)
                           { spread<Pack>(0).store_aligned(scalars(next + i)); });
          blocks.add_local_change(run, terms[j - 1].lines, last, step_size, next, worker);
          for_each_unknown([&, factor = spread<Pack>(terms[j].coefficient)](const std::size_t i)
                           { sum[i] = fma(factor, next[i], sum[i]); });
          last = next;
        }
        blocks.write_record(run, sum, means, means, worker);
      });
}

/// Adds the sum over j of (dt L)^j dt s_j by Horner's rule, where s_j is the combination
/// `time_weights[j]` of the sources' modes in time.
template <typename Pack>
void LocalSeries<Pack>::add_sources(const double step_size, Records<Pack> &means)
{
  responses.resize(blocks.forcing.is_empty() ? 0 : means.size());
  blocks.for_each_run(
      [&](const BlockRun<Pack> &run, BlockWorker<Pack> &worker)
      {
        if (!run.is_forced)
          return;
        for (std::size_t j = time_weights.size(); j-- > 0;)
        {
          Pack *const sum = worker.values[j % 2].data();
          std::fill_n(sum, run.n_blocks * blocks.setup.dofs, spread<Pack>(0));
          if (j + 1 < time_weights.size())
            blocks.add_local_change(run, terms[0].lines, worker.values[1 - j % 2].data(), step_size,
                                    sum, worker);
          blocks.add_sources(run, time_weights[j], step_size, sum);
        }
        blocks.write_record(run, worker.values[0].data(), responses, responses, worker);
        for (std::size_t i = 0; i < std::size_t{run.n_blocks} * blocks.setup.record.size(); ++i)
          blocks.at(means, run.first).data[i] += blocks.of(responses, run).data[i];
      });
}

template class LocalSeries<Vec>;
template class LocalSeries<Singles>;
} // namespace ridg::internal
