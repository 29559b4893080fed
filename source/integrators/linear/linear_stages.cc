#include <ridg/integrators/linear/linear_stages.h>

#include <ridg/integrators/butcher.h>

namespace ridg::internal
{
template <typename Pack>
LinearStages<Pack>::LinearStages(BlockOperator<Pack> &blocks, CutOperator *elements,
                                 const unsigned int order)
    : blocks(blocks), elements(elements), legendre(blocks.setup.space.modes.n),
      old_values(blocks.grid.n_blocks * blocks.setup.dofs), other_waves(blocks.make_records())
{
  const ButcherTableau tableau(order);
  for (unsigned int power = 0; power <= tableau.n_stages(); ++power)
    coefficients.push_back(tableau.row_sums_of_power(power).back());
}

/// A stage is no accurate solution at any time, and data that is would cost the scheme its order
/// (Carpenter and others, 1995). So it takes its own Taylor sum of the data g,
///
///     sum over i >= power of (c_i / c_power) (h d/dt)^(i - power) g(start),
///
/// as weights on g's modes in time. `start` and h = `share` are fractions of the step.
template <typename Pack>
std::vector<double> LinearStages<Pack>::time_weights(const std::size_t power, const double start,
                                                     const double share) const
{
  if (!blocks.setup.problem.has_inflow() && blocks.forcing.is_empty() && elements == nullptr)
    return {};
  Matrix derivative = legendre_values(legendre.gradient.rows(), {start}).transposed();
  Matrix sum(derivative.rows(), 1);
  for (std::size_t i = power; i < coefficients.size();
       ++i, derivative = share * (legendre.gradient * derivative))
    sum.add(derivative, coefficients[i] / coefficients[power]);
  return {sum.data(), sum.data() + sum.rows()};
}

template <typename Pack>
void LinearStages<Pack>::start(const State &state, Records<Pack> &records)
{
  // So that the last stage but one leaves its waves in `records`.
  waves = coefficients.size() % 2 == 0 ? &records : &other_waves;
  if (elements != nullptr)
  {
    of_elements = old_of_elements = elements->load(state);
    elements->write_traces(of_elements);
  }
  blocks.for_each_run(
      [&](const BlockRun<Pack> &run, BlockWorker<Pack> &worker)
      {
        Pack *const old = &old_values[run.first * blocks.setup.dofs];
        blocks.load(run, state, old);
        blocks.write_record(run, old, records, *waves, worker);
      });
}

/// Of the sub-step that starts at the fraction `first` of the step. The last stage has the power 1.
template <typename Pack>
void LinearStages<Pack>::take_stage(const std::size_t power, const double first, const double share,
                                    const double step_size, Records<Pack> &records,
                                    Traffic &traffic)
{
  // Neighbours still read a stage's waves while the next one's are written.
  Records<Pack> *const next_waves = waves == &records ? &other_waves : &records;
  const double duration = share * step_size * coefficients[power] / coefficients[power - 1];
  const std::vector<double> weights = time_weights(power, first, share);
  if (elements != nullptr)
  {
    elements->couple(blocks, *waves, traffic);
    elements->take_stage(of_elements, old_of_elements, weights, duration);
    if (power == 1)
      old_of_elements = of_elements;
  }
  blocks.sweep(*waves, weights, traffic,
               [&](const BlockRun<Pack> &run, BlockWorker<Pack> &worker)
               {
                 Pack *const old = &old_values[run.first * blocks.setup.dofs];
                 Pack *const stage = power == 1 ? old : worker.values[0].data();
                 blocks.add_change(run, records, *waves, blocks.incoming(run, *waves, worker),
                                   duration, {0, blocks.setup.space.dim()}, old, stage, worker);
                 blocks.add_sources(run, weights, duration, stage);
                 blocks.write_record(run, stage, records, *next_waves, worker);
               });
  waves = next_waves;
}

template <typename Pack>
void LinearStages<Pack>::predict(const State &state, const unsigned int n_sub_steps,
                                 const double step_size, Records<Pack> &means, Traffic &traffic)
{
  const Record &record = blocks.setup.record;
  const double share = 1.0 / n_sub_steps;
  sums.assign(n_sub_steps > 1 ? means.size() : 0, spread<Pack>(0));
  start(state, means);
  std::vector<double> element_sums(of_elements.size());
  for (unsigned int i = 0; i < n_sub_steps; ++i)
  {
    for (std::size_t power = coefficients.size() - 1; power > 1; --power)
      take_stage(power, i * share, share, step_size, means, traffic);
    if (n_sub_steps == 1)
      return;
    blocks.for_each_run(
        [&](const BlockRun<Pack> &run, BlockWorker<Pack> & /*worker*/)
        {
          for (unsigned int block = 0, n_volumes = record.volume_starts.back(),
                            size = record.size();
               block < run.n_blocks; ++block)
          {
            Pack *const sum = blocks.at(sums, run.first)[block];
            const std::array<const Pack *, 2> parts{blocks.of(means, run)[block],
                                                    blocks.of(*waves, run)[block]};
            for (unsigned int j = 0; j < size; ++j)
              sum[j] += spread<Pack>(share) * parts[j < n_volumes ? 0 : 1][j];
          }
        });
    for (std::size_t j = 0; j < element_sums.size(); ++j)
      element_sums[j] += share * of_elements[j];
    if (i + 1 < n_sub_steps)
      take_stage(1, i * share, share, step_size, means, traffic);
  }
  means.swap(sums);
  of_elements.swap(element_sums);
}

template <typename Pack>
void LinearStages<Pack>::follow(const State &state, const unsigned int n_sub_steps,
                                const double step_size, Records<Pack> &records, Traffic &traffic,
                                const std::function<void(const std::vector<Pack> &)> &look)
{
  start(state, records);
  look(old_values);
  for (unsigned int i = 0; i < n_sub_steps; ++i)
  {
    for (std::size_t power = coefficients.size() - 1; power > 0; --power)
      take_stage(power, 1.0 * i / n_sub_steps, 1.0 / n_sub_steps, step_size, records, traffic);
    look(old_values);
  }
}

template class LinearStages<Vec>;
template class LinearStages<Singles>;
} // namespace ridg::internal
