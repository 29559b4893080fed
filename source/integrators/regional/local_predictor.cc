#include <ridg/integrators/regional/local_predictor.h>

namespace ridg::internal
{
LocalPredictor::LocalPredictor(const NodalStep &step, const Survey &survey)
    : step(step), shared(step.fixed), survey(survey), residual(step),
      old_state(shared.m * shared.basis.cell_size), values(old_state.size() * shared.basis.n),
      correction(values.size())
{
  const NodalBasis &basis = shared.basis;
  inverse_in_time =
      by_rows(basis.values * solve(basis.legendre.upwind_derivative(), basis.projection));
}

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
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      values[i] += select(is_active, correction[i], Vec(0.0));
      change = max(change, abs(correction[i]));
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
    failed = failed | solve_cell(!step.is_frozen(batch, unflatten(cell, batch.extent)), tolerance,
                                 batch.n_filled);
    for (std::size_t c = 0; c < shared.m; ++c)
      copy_vectors(&values[c * size], size, prediction + (c * batch.n_cells() + cell) * size);
  }
  return failed;
}
} // namespace ridg::internal
