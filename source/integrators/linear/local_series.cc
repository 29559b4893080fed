#include <ridg/integrators/linear/local_series.h>

namespace ridg::internal
{
LocalSeries::LocalSeries(BlockOperator &blocks) : blocks(blocks)
{
  const Modes &modes = blocks.setup.space.modes;
  const bool shrinks = modes.basis == Basis::P || modes.dim == 1;
  // With the time matrix T, c_j is the first entry of T^-(j + 1) times the basis at the start.
  const Legendre legendre(modes.n);
  Matrix course = legendre.end[0];
  for (unsigned int j = 0; j <= (shrinks ? 1 : modes.dim) * modes.degree; ++j)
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
}

void LocalSeries::predict(const State &state, const double step_size, BlockOperator::Records &means)
{
  const std::size_t dofs = blocks.setup.dofs;
  const Coordinates courant = blocks.setup.courant(step_size);
  blocks.for_each_run(
      [&](const BlockOperator::Run &run, BlockOperator::Worker &worker)
      {
        Vec *const sum = worker.values[0].data();
        blocks.load(run, state, sum);
        const Vec *last = sum;
        for (std::size_t j = 1; j < terms.size(); ++j)
        {
          Vec *const next = worker.values[1 + j % 2].data();
          const auto for_each_unknown = [&](const auto &work)
          {
            for (std::size_t first = 0; first < run.n_blocks * dofs; first += dofs)
              for (const unsigned int unknown : terms[j].unknowns)
                work(first + unknown);
          };
          for_each_unknown([&](const std::size_t i)
                           { Vec(0.0).store_aligned(as_doubles(next + i)); });
          blocks.terms.add_local_change(run.factors, terms[j - 1].lines, {last, dofs}, run.n_blocks,
                                        courant, {next, dofs});
          for_each_unknown([&, factor = Vec(terms[j].coefficient)](const std::size_t i)
                           { sum[i] = fma(factor, next[i], sum[i]); });
          last = next;
        }
        blocks.write_record(run, sum, means, means, worker);
      });
}
} // namespace ridg::internal
