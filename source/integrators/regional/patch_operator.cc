#include <ridg/integrators/regional/patch_operator.h>

namespace ridg::internal
{
PatchOperator::Lines::Lines(const Index &extent, const unsigned int direction,
                            const std::size_t n_components)
    : length(extent[direction]), n_lines(n_components)
{
  for (unsigned int k = 0; k < max_dimension; ++k)
    if (k != direction)
      (k < direction ? width : n_lines) *= extent[k];
}

PatchOperator::PatchOperator(const NodalStep &step, const Index &largest_extent,
                             const unsigned int most_times)
    : locator(step.fixed.make_locator()), step(step), shared(step.fixed), basis(shared.basis),
      cell_locator(shared.make_locator()),
      flux(shared.m * volume(largest_extent) * most_times * basis.cell_size),
      source_scratch(!step.terms.has_cell_terms() ? 0 : 2 * flux.size()),
      face_flux(shared.m * volume(largest_extent + shared.tiling.rim) * most_times *
                basis.face_size)
{
  face_states.fill(face_flux);
  layers.fill(face_flux);
}

void PatchOperator::contract_layer(const Patch &patch, const Vec *values,
                                   const unsigned int n_times, const unsigned int face,
                                   const double *row, Vec *result) const
{
  const Lines lines(patch.extent, face / 2, shared.m);
  const std::size_t layer_size = lines.width * n_times * basis.cell_size;
  const std::size_t position = face % 2 == 0 ? 0 : lines.length - 1;
  for (std::size_t line = 0; line < lines.n_lines; ++line)
    basis.axes[face / 2].contract(row, values + (line * lines.length + position) * layer_size,
                                  result + line * lines.width * n_times * basis.face_size,
                                  layer_size);
}

const Vec *PatchOperator::trace(const Patch &patch, const Vec *values, const unsigned int n_times,
                                const unsigned int face)
{
  contract_layer(patch, values, n_times, face, &basis.trace_rows[face % 2 * basis.n],
                 layers[1].data());
  return layers[1].data();
}

/// Leaves it in the first layer.
void PatchOperator::find_boundary_state(const Patch &patch, const Vec *values,
                                        const std::vector<double> &times, const unsigned int face)
{
  const Problem &problem = shared.problem;
  Vec *const state = layers[0].data();

  if (!problem.is_prescribed(face))
  {
    contract_layer(patch, values, times.size(), face, basis.rule.weights.data(), layers[2].data());
    problem.state_beyond(face, locator.on_face(patch, face, times),
                         {trace(patch, values, times.size(), face), layers[2].data()}, state);
  }
  else
    problem.inflow_state(face, locator.on_face(patch, face, times), state);
}

void PatchOperator::compute_face_fluxes(const Patch &patch, const Vec *values,
                                        const std::vector<double> &times, const unsigned int k,
                                        const Outside outside)
{
  const Lines lines(patch.extent, k, shared.m);
  const std::size_t layer_size = lines.width * times.size() * basis.face_size;
  const std::size_t line_size = (lines.length + 1) * layer_size;
  const std::size_t line_values = lines.length * layer_size * basis.n;
  for (std::size_t line = 0; line < lines.n_lines; ++line)
    basis.axes[k].traces(basis.trace_rows.data(), values + line * line_values,
                         &face_states[1][line * line_size],
                         &face_states[0][line * line_size + layer_size], line_values);

  for (unsigned int side = 0; side < 2; ++side)
  {
    const unsigned int face = 2 * k + side;
    const bool has_jumps =
        !patch.is_on_boundary(face) && outside == Outside::cut && shared.defects() != nullptr;
    if (patch.is_on_boundary(face))
      find_boundary_state(patch, values, times, face);
    if (has_jumps)
    {
      contract_layer(patch, values, times.size(), face, &basis.trace_rows[side * basis.n],
                     layers[0].data());
      shared.defects()->add_jumps(face, locator.on_face(patch, face, times), layers[0].data());
    }
    for (std::size_t line = 0; line < lines.n_lines; ++line)
    {
      const std::size_t end = line * line_size + side * lines.length * layer_size;
      copy_vectors(patch.is_on_boundary(face) || has_jumps ? &layers[0][line * layer_size]
                                                           : &face_states[1 - side][end],
                   layer_size, &face_states[side][end]);
    }
  }

  const Points points = locator.on_low_faces(
      patch.part({0, 0, 0}, with(patch.extent, k, patch.extent[k] + 1)), k, times);
  obstacles.numerical_flux(shared.problem, k, {}, with(patch.extent, k, patch.extent[k] + 1),
                           points, face_states[0].data(), face_states[1].data(), face_flux.data());
  for (unsigned int side = 0; side < 2; ++side)
    if (outside == Outside::deferred && !patch.is_on_boundary(2 * k + side))
      for (std::size_t line = 0; line < lines.n_lines; ++line)
        std::fill_n(&face_flux[line * line_size + side * lines.length * layer_size], layer_size,
                    Vec(0.0));
}

void PatchOperator::record_face_fluxes(const Patch &patch, const unsigned int k,
                                       const Options &options) const
{
  const Index faces = with(patch.extent, k, patch.extent[k] + 1);
  const Vec *next = face_flux.data();
  for (std::size_t c = 0; c < shared.m; ++c)
    for_each_index(faces,
                   [&](const Index &above)
                   {
                     const unsigned int face = above[k] == 0 ? 2 * k : 2 * k + 1;
                     const Index cell = with(above, k, std::max(above[k] - 1, 0));
                     options.ledger->add_one(face, flatten(cell, patch.extent), c, next,
                                             step.terms.courant[k]);
                     next += basis.face_size;
                   });
}

void PatchOperator::add_source(const Patch &patch, const Points &points, const Vec *values,
                               const Options &options, Vec *rate)
{
  std::size_t size = shared.m * points.count;
  std::fill_n(flux.begin(), size, Vec(0.0));
  step.terms.add_cell_terms(points, values, flux.data(), source_scratch.data());
  if (options.takes_mean)
  {
    basis.axes[shared.dim].contract(basis.rule.weights.data(), flux.data(), flux.data(), size);
    size /= basis.n;
  }
  for (std::size_t i = 0; i < size; ++i)
    rate[i] += flux[i];

  if (options.ledger == nullptr)
    return;
  for (std::size_t c = 0; c < shared.m; ++c)
    for (std::size_t cell = 0; cell < patch.n_cells(); ++cell)
      options.ledger->add_one(2 * shared.dim, cell, c,
                              &flux[(c * patch.n_cells() + cell) * basis.cell_size], 1);
}

void PatchOperator::apply(const Patch &patch, const Vec *values, const std::vector<double> &times,
                          const Outside outside, const Options &options, Vec *rate)
{
  const Points points = cell_locator.in_cells(patch, times);
  assert(shared.m * points.count <= flux.size());
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    compute_face_fluxes(patch, values, times, k, outside);
    shared.problem.flux(k, points, values, flux.data());

    const Lines lines(patch.extent, k, shared.m);
    const std::size_t layer_size =
        lines.width * basis.face_size * (options.takes_mean ? 1 : times.size());
    const std::size_t line_size = (lines.length + 1) * layer_size;
    if (options.takes_mean)
    {
      const double *const weights = basis.rule.weights.data();
      basis.axes[shared.dim].contract(weights, flux.data(), flux.data(), shared.m * points.count);
      basis.axes[shared.dim - 1].contract(weights, face_flux.data(), face_flux.data(),
                                          lines.n_lines * line_size * times.size());
    }
    if (options.ledger != nullptr)
      record_face_fluxes(patch, k, options);

    step.terms.apply({k, flux.data(), face_flux.data(), &face_flux[layer_size],
                      lines.length * layer_size * basis.n, lines.n_lines / shared.m, line_size},
                     k > 0, rate);
  }
  const std::size_t per_component = options.takes_mean ? points.count / times.size() : points.count;
  std::fill(rate + shared.n_moving * per_component, rate + shared.m * per_component, Vec(0.0));
  if (outside == Outside::cut)
    step.terms.couple(points.count, values, rate, flux.data());
  if (step.terms.has_cell_terms())
    add_source(patch, points, values, options, rate);
  // Defects balance only the modes of the basis.
  if (outside == Outside::cut && shared.defects() != nullptr)
    basis.truncate(rate, shared.m * per_component);
}
} // namespace ridg::internal
