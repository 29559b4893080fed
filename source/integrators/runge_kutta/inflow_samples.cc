#include <ridg/integrators/runge_kutta/inflow_samples.h>

namespace ridg::internal
{
InflowSamples::InflowSamples(const Discretization &discretization, const unsigned int n_samples)
    : shared(discretization), rule(n_samples), weights(n_samples)
{
  if (!shared.problem.has_inflow())
    return;
  const Matrix derivative = Legendre(n_samples).gradient.transposed();
  derivatives.push_back(legendre_projection(n_samples, rule));
  while (derivatives.size() <= max_runge_kutta_order)
    derivatives.push_back(derivative * derivatives.back());
}

void InflowSamples::sample(const Runs &runs, const Step &step, Locator &locator)
{
  const std::size_t per_cell = shared.m * shared.basis.face_size;
  std::vector<double> instant(1);
  for (unsigned int face = 0; face < 2 * shared.dim; ++face)
  {
    samples[face].clear();
    if (!runs.patch.is_on_boundary(face) || !shared.problem.has_inflow(face))
      continue;
    const unsigned int k = face / 2;
    const std::size_t layer_size = per_cell * volume(with(runs.patch.extent, k, 1));
    const std::size_t n_samples = shared.problem.has_steady_inflow(face) ? 1 : weights.size();
    samples[face].resize(n_samples * layer_size);
    for (const Run &run : runs.list)
    {
      if (!run.holds(k, face % 2 == 0 ? 0 : runs.patch.extent[k] - 1))
        continue;
      const Patch cells = runs.patch.part(run.place, {static_cast<int>(run.length), 1, 1});
      for (std::size_t i = 0; i < n_samples; ++i)
      {
        instant[0] = step.start + rule.points[i] * step.size;
        shared.problem.inflow_state(
            face, locator.on_face(cells, face, instant),
            &samples[face][(n_samples * run.first_in_layer[k] + i * run.width(k)) * per_cell]);
      }
    }
  }
}

/// Finds the weights on the samples of the data g that give the sum over k of
/// taylor[k] (size d/dt)^k g(start).
void InflowSamples::select(const StagePlan::Stage &stage, const double start, const double size)
{
  if (std::all_of(samples.begin(), samples.end(),
                  [](const auto &layers) { return layers.empty(); }))
    return;
  const Matrix modes = legendre_values(weights.size(), {start});
  std::fill(weights.begin(), weights.end(), 0.0);
  double scale = 1;
  for (std::size_t k = 0; k < stage.taylor.size(); ++k, scale *= size)
    for (std::size_t i = 0; i < weights.size(); ++i)
      for (std::size_t mode = 0; mode < weights.size(); ++mode)
        weights[i] += scale * stage.taylor[k] * modes(0, mode) * derivatives[k](mode, i);
}

/// result = g_0 + sum over i of weights[i] (g_i - g_0). The samples g are ordered by run, then
/// time, then as the result is.
void InflowSamples::state(const Run &run, const unsigned int face, Vec *result) const
{
  const std::size_t per_cell = shared.m * shared.basis.face_size;
  const std::size_t size = per_cell * run.width(face / 2);
  const std::size_t n_samples = shared.problem.has_steady_inflow(face) ? 1 : weights.size();
  const Vec *const first = &samples[face][n_samples * run.first_in_layer[face / 2] * per_cell];
  // The weights sum to 1. Differences keep their rounding off a constant.
  for (std::size_t j = 0; j < size; ++j)
  {
    Vec change(0.0);
    for (std::size_t i = 1; i < n_samples; ++i)
      change = fma(Vec(weights[i]), first[i * size + j] - first[j], change);
    result[j] = first[j] + change;
  }
}
} // namespace ridg::internal
