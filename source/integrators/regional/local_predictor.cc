#include <ridg/integrators/regional/local_predictor.h>

namespace ridg::internal
{
LocalPredictor::LocalPredictor(const NodalStep &step, const Survey &survey)
    : step(step), shared(step.fixed), survey(survey), residual(step),
      centre(shared.space.box(), shared.problem, {0.5}), instant(1),
      old_state(shared.m * shared.basis.cell_size), values(old_state.size() * shared.basis.n),
      correction(values.size())
{
  weights.fill(Vec(1.0));
  const NodalBasis &basis = shared.basis;
  inverse_in_time =
      by_rows(basis.values * solve(basis.legendre.upwind_derivative(), basis.projection));
}

Tolerance LocalPredictor::weigh_variables(const Patch &cell)
{
  const NodalBasis &basis = shared.basis;
  Vec *const modes = correction.data();
  copy_vectors(old_state.data(), old_state.size(), modes);
  basis.to_modes(modes, old_state.size(), shared.dim);
  instant[0] = step.start;
  PointState sizes = natural_sizes(shared.problem, centre.in_cells(cell, instant),
                                   state_at(shared.m, modes, basis.cell_size));
  for (std::size_t c = 0; c < shared.m; ++c)
    sizes[c] = max(sizes[c], largest_magnitude(modes + c * basis.cell_size, basis.cell_size));
  // A vector's mean may vanish, and leave its other components without a size.
  shared.problem.law().raise_sizes(0.0, sizes.data());
  Vec roughness(0.0);
  for (std::size_t c = 0; c < shared.m; ++c)
  {
    weights[c] = select(sizes[c] > Vec(1e-300), 1.0 / sizes[c], Vec(0.0));
    roughness = max(roughness, weights[c] * basis.highest_mode(modes + c * basis.cell_size));
  }
  return {shared, roughness, Vec(1.0)};
}

/// Iterates w += T^-1 R(w), where R is the CellResidual and T the upwind derivative in time.
/// `values` holds w, ordered by component, time and node. A size below 1e-300 counts as zero, so
/// that its reciprocal stays finite.
Mask LocalPredictor::solve_cell(Mask is_active, Tolerance &tolerance, const unsigned int n_filled)
{
  residual.start_from(old_state.data(), values.data());

  Vec previous(0.0);
  for (unsigned int pass = 0; pass < Tolerance::max_iterations && any(is_active); ++pass)
  {
    residual.evaluate(old_state.data(), values.data(), correction.data());
    shared.basis.axes[shared.dim].multiply(inverse_in_time.data(), correction.data(),
                                           correction.data(), correction.size());
    Vec change(0.0);
    for (std::size_t c = 0, size = values.size() / shared.m; c < shared.m; ++c)
    {
      for (std::size_t i = c * size; i < (c + 1) * size; ++i)
        values[i] += select(is_active, correction[i], Vec(0.0));
      const Vec largest = largest_magnitude(&correction[c * size], size);
      // A variable that was zero, or nearly, takes its size from its first changes.
      if (shared.m > 1)
        weights[c] = select((largest > Vec(1e-300)) & ((weights[c] == Vec(0.0)) |
                                                       ((largest * weights[c] > Vec(1.0)) &
                                                        Mask(pass <= shared.space.modes.degree))),
                            1.0 / largest, weights[c]);
      change = max(change, weights[c] * largest);
    }
    // The solve spreads a NaN from any node to all, but max() may drop it.
    change += 0.0 * correction.front();
    tolerance.observe(change, is_active & Mask(pass == 0));
    is_active = is_active & !tolerance.is_met(change, previous, pass);
    // Noise converges in p passes, and no sooner for being hidden under a smooth solution.
    previous = pass + 1 >= shared.space.modes.degree ? change : Vec(0.0);
    cell_iterations += n_filled;
  }
  return is_active;
}

Mask LocalPredictor::predict(const Batch &batch, const State &state, Vec *prediction)
{
  const NodalBasis &basis = shared.basis;
  const std::size_t size = basis.n * basis.cell_size;
  Tolerance tolerance(shared, survey, batch);
  Mask failed = no_lanes();
  for (std::size_t cell = 0; cell < batch.n_cells(); ++cell)
  {
    residual.move_to(batch, unflatten(cell, batch.extent));
    shared.load(batch, unflatten(cell, batch.extent), {1, 1, 1}, state, old_state.data());
    if (shared.m > 1)
      tolerance = weigh_variables(batch.part(unflatten(cell, batch.extent), {1, 1, 1}));
    failed = failed | solve_cell(!step.is_frozen(batch, unflatten(cell, batch.extent)), tolerance,
                                 batch.n_filled);
    for (std::size_t c = 0; c < shared.m; ++c)
      copy_vectors(&values[c * size], size, prediction + (c * batch.n_cells() + cell) * size);
  }
  return failed;
}
} // namespace ridg::internal
