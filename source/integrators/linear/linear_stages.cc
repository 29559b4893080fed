#include <ridg/integrators/linear/linear_stages.h>

#include <ridg/integrators/butcher.h>

namespace ridg::internal
{
LinearStages::LinearStages(BlockOperator &blocks, const unsigned int order)
    : blocks(blocks), legendre(blocks.setup.space.modes.n),
      old_values(blocks.grid.n_blocks * blocks.setup.dofs), other_waves(blocks.make_records())
{
  const ButcherTableau tableau(order);
  for (unsigned int power = 0; power <= tableau.n_stages(); ++power)
    coefficients.push_back(tableau.row_sums_of_power(power).back());
}

/// A stage is no accurate solution at any time, and data that is would cost the scheme its order
/// (Carpenter, Gottlieb, Abarbanel and Don, 1995). So it takes its own Taylor sum of the data:
/// these weights on the modes in time, for a sub-step from `start` on. Both are fractions of the
/// step.
std::vector<double> LinearStages::time_weights(const std::size_t power, const double start,
                                               const double share) const
{
  if (!blocks.setup.problem.has_inflow())
    return {};
  Matrix derivative = legendre_values(legendre.gradient.rows(), {start}).transposed();
  Matrix sum(derivative.rows(), 1);
  for (std::size_t i = power; i < coefficients.size();
       ++i, derivative = share * (legendre.gradient * derivative))
    sum.add(derivative, coefficients[i] / coefficients[power]);
  return {sum.data(), sum.data() + sum.rows()};
}

void LinearStages::predict(const State &state, const unsigned int n_sub_steps,
                           const double step_size, BlockOperator::Records &means, Traffic &traffic)
{
  using Run = BlockOperator::Run;
  const LinearSetup &setup = blocks.setup;
  const std::size_t n_stages = coefficients.size() - 1;
  const double share = 1.0 / n_sub_steps;
  // Neighbours still read a stage's waves while the next one's are written.
  BlockOperator::Records *waves = n_stages % 2 == 1 ? &means : &other_waves;
  BlockOperator::Records *next_waves = n_stages % 2 == 1 ? &other_waves : &means;
  sums.assign(n_sub_steps > 1 ? means.size() : 0, Vec(0.0));

  blocks.for_each_run(
      [&](const Run &run, BlockOperator::Worker &worker)
      {
        blocks.load(run, state, &old_values[run.first * setup.dofs]);
        blocks.write_record(run, &old_values[run.first * setup.dofs], means, *waves, worker);
      });
  for (unsigned int i = 0; i < n_sub_steps; ++i)
    for (std::size_t power = n_stages; power > 0; --power)
    {
      const auto add_to_sums = [&](const Run &run, BlockOperator::Worker & /*worker*/)
      {
        for (unsigned int block = 0; block < run.n_blocks; ++block)
          for (unsigned int j = 0; j < setup.record.size(); ++j)
            blocks.at(sums, run.first)[block][j] +=
                share *
                blocks.of(j < setup.record.volume_starts.back() ? means : *waves, run)[block][j];
      };
      if (power == 1 && n_sub_steps > 1)
        blocks.for_each_run(add_to_sums);
      if (power == 1 && i + 1 == n_sub_steps)
        break;
      const Coordinates courant =
          setup.courant(share * step_size * coefficients[power] / coefficients[power - 1]);
      blocks.sweep(*waves, time_weights(power, i * share, share), traffic,
                   [&](const Run &run, BlockOperator::Worker &worker)
                   {
                     Vec *const old = &old_values[run.first * setup.dofs];
                     Vec *const stage = power == 1 ? old : worker.values[0].data();
                     blocks.terms.add_change(
                         run.factors, blocks.of(means, run), blocks.of(*waves, run),
                         blocks.incoming(run, *waves, worker), run.n_blocks, courant,
                         {0, setup.space.dim()}, {old, setup.dofs}, {stage, setup.dofs});
                     blocks.write_record(run, stage, means, *next_waves, worker);
                   });
      std::swap(waves, next_waves);
    }
  if (n_sub_steps > 1)
    means.swap(sums);
}
} // namespace ridg::internal
