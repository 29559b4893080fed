#include <ridg/integrators/linear/linear_stages.h>

namespace ridg::internal
{
template <typename Pack>
LinearStages<Pack>::LinearStages(BlockOperator<Pack> &blocks, CutOperator *elements,
                                 const unsigned int order)
    : blocks(blocks), elements(elements), legendre(blocks.setup.space.modes.n),
      old_values(large_array(blocks.grid.n_blocks * blocks.setup.dofs, spread<Pack>(0))),
      old_memory(blocks.poles.total_size()), other_waves(blocks.make_records())
{
  set_polynomial(StagePolynomial::classical(order));
}

template <typename Pack>
void LinearStages<Pack>::set_polynomial(const StagePolynomial &chosen)
{
  if (std::exchange(polynomial, &chosen) == &chosen)
    return;
  stages.clear();
  known_weights.clear();
  std::vector<double> now{1};
  for (const std::vector<double> &factor : chosen.factors)
  {
    const std::vector<double> base = now;
    for (std::size_t k = factor.size(); k-- > 0;)
    {
      const double share = factor[k] / (k > 0 ? factor[k - 1] : 1);
      stages.push_back({share, now, k == 0 && &factor != &chosen.factors.back()});
      now.insert(now.begin(), 0);
      for (std::size_t i = 0; i < now.size(); ++i)
        now[i] = share * now[i] + (i < base.size() ? base[i] : 0);
    }
  }
  stages.push_back({1, now, true});
}

/// A stage is no accurate solution at any time, and data that is would cost the scheme its order
/// (Carpenter and others, 1995). So it takes the polynomial in h d/dt of the data at `start` that
/// its state is in h L, as weights on the data's modes in time. `start` and h = `share` are
/// fractions of the step.
template <typename Pack>
const std::vector<double> &LinearStages<Pack>::time_weights(const Stage &stage, const double start,
                                                            const double share)
{
  static const std::vector<double> none;
  if (!blocks.setup.problem.has_inflow() && blocks.forcing.is_empty() && elements == nullptr)
    return none;
  std::vector<double> &weights = known_weights[{&stage, start, share}];
  if (!weights.empty())
    return weights;
  Matrix derivative = legendre_values(legendre.gradient.rows(), {start}).transposed();
  Matrix sum(derivative.rows(), 1);
  for (std::size_t i = 0; i < std::min(stage.of_data.size(), sum.rows());
       ++i, derivative = share * (legendre.gradient * derivative))
    sum.add(derivative, stage.of_data[i]);
  weights.assign(sum.data(), sum.data() + sum.rows());
  return weights;
}

template <typename Pack>
void LinearStages<Pack>::start(const State &state, Records<Pack> &records)
{
  // So that the last stage but one leaves its waves in `records`.
  waves = stages.size() % 2 == 1 ? &records : &other_waves;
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
        if (!run.has_poles)
          return;
        blocks.poles.load(run, state, blocks.memory(records, run.first));
        copy_packs(blocks.memory(records, run.first), run.n_blocks * blocks.poles.size,
                   &old_memory[blocks.poles.start(run.first)]);
      });
}

/// Of the sub-step that starts at the fraction `first` of the step.
template <typename Pack>
void LinearStages<Pack>::take_stage(const Stage &stage, const double first, const double share,
                                    const double step_size, Records<Pack> &records,
                                    Traffic &traffic)
{
  // Neighbours still read a stage's waves while the next one's are written.
  Records<Pack> *const next_waves = waves == &records ? &other_waves : &records;
  const double duration = share * step_size * stage.share;
  const std::vector<double> &weights = time_weights(stage, first, share);
  if (elements != nullptr)
  {
    elements->couple(blocks, *waves, traffic);
    elements->take_stage(of_elements, old_of_elements, weights, duration);
    if (stage.ends_factor)
      old_of_elements = of_elements;
  }
  blocks.sweep(*waves, weights, traffic,
               [&](const BlockRun<Pack> &run, BlockWorker<Pack> &worker)
               {
                 Pack *const old = &old_values[run.first * blocks.setup.dofs];
                 Pack *const values = stage.ends_factor ? old : worker.values[0].data();
                 blocks.look_ahead(run, records, *waves, old_values, worker);
                 blocks.add_change(run, records, *waves, blocks.incoming(run, *waves, worker),
                                   duration, {0, blocks.setup.space.dim()}, old, values, worker);
                 blocks.add_sources(run, weights, duration, values);
                 if (run.has_poles)
                 {
                   Pack *const base = &old_memory[blocks.poles.start(run.first)];
                   Pack *const memory = blocks.memory(records, run.first);
                   blocks.poles.advance(run, blocks.of(records, run), duration, base, memory,
                                        values);
                   if (stage.ends_factor)
                     copy_packs(memory, run.n_blocks * blocks.poles.size, base);
                 }
                 blocks.write_record(run, values, records, *next_waves, worker);
               });
  waves = next_waves;
}

template <typename Pack>
void LinearStages<Pack>::predict(const State &state, const unsigned int n_sub_steps,
                                 const double step_size, Records<Pack> &means, Traffic &traffic)
{
  assert(n_sub_steps == 1 || polynomial->factors.size() == 1);
  const Record &record = blocks.setup.record;
  const double share = 1.0 / n_sub_steps;
  sums.assign(n_sub_steps > 1 ? means.size() : 0, spread<Pack>(0));
  start(state, means);
  std::vector<double> element_sums(of_elements.size());
  for (unsigned int i = 0; i < n_sub_steps; ++i)
  {
    for (std::size_t number = 0; number + 1 < stages.size(); ++number)
      take_stage(stages[number], i * share, share, step_size, means, traffic);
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
          for (std::size_t j = 0; run.has_poles && j < run.n_blocks * blocks.poles.size; ++j)
            blocks.memory(sums, run.first)[j] +=
                spread<Pack>(share) * blocks.memory(means, run.first)[j];
        });
    for (std::size_t j = 0; j < element_sums.size(); ++j)
      element_sums[j] += share * of_elements[j];
    if (i + 1 < n_sub_steps)
      take_stage(stages.back(), i * share, share, step_size, means, traffic);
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
    for (const Stage &stage : stages)
      take_stage(stage, 1.0 * i / n_sub_steps, 1.0 / n_sub_steps, step_size, records, traffic);
    look(old_values);
  }
}

template class LinearStages<Vec>;
template class LinearStages<Singles>;
} // namespace ridg::internal
