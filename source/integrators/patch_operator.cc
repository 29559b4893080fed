#include <ridg/integrators/patch_operator.h>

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

PatchOperator::PatchOperator(const Discretization &discretization, const Index &largest_extent,
                             const unsigned int most_times)
    : shared(discretization), basis(shared.basis),
      flux(shared.m * volume(largest_extent) * most_times * basis.cell_size),
      face_flux(shared.m * volume(largest_extent + shared.tiling.rim) * most_times *
                basis.face_size),
      layer(face_flux)
{
  face_states.fill(face_flux);
}

const Vec *PatchOperator::trace(const Patch &patch, const Vec *values, const unsigned int n_times,
                                const unsigned int face)
{
  const Lines lines(patch.extent, face / 2, shared.m);
  const std::size_t layer_size = lines.width * n_times * basis.cell_size;
  const std::size_t position = face % 2 == 0 ? 0 : lines.length - 1;
  for (std::size_t line = 0; line < lines.n_lines; ++line)
    basis.axes[face / 2].contract(&basis.trace_rows[face % 2 * basis.n],
                                  values + (line * lines.length + position) * layer_size,
                                  &layer[line * lines.width * n_times * basis.face_size],
                                  layer_size);
  return layer.data();
}

void PatchOperator::compute_face_fluxes(const Patch &patch, const Vec *values,
                                        const unsigned int n_times, const unsigned int k,
                                        const Outside &outside)
{
  const Lines lines(patch.extent, k, shared.m);
  const std::size_t layer_size = lines.width * n_times * basis.face_size;
  const std::size_t line_size = (lines.length + 1) * layer_size;
  const std::size_t line_values = lines.length * layer_size * basis.n;
  for (std::size_t line = 0; line < lines.n_lines; ++line)
    basis.axes[k].traces(basis.trace_rows.data(), values + line * line_values,
                         &face_states[1][line * line_size],
                         &face_states[0][line * line_size + layer_size], line_values);

  std::array<bool, 2> has_flux{};
  for (unsigned int side = 0; side < 2; ++side)
  {
    has_flux[side] = outside.state_beyond(2 * k + side, layer.data());
    for (std::size_t line = 0; line < lines.n_lines; ++line)
    {
      const std::size_t end = line * line_size + side * lines.length * layer_size;
      copy_vectors(has_flux[side] ? &layer[line * layer_size] : &face_states[1 - side][end],
                   layer_size, &face_states[side][end]);
    }
  }

  const Points points{static_cast<unsigned int>(lines.n_lines / shared.m * line_size)};
  shared.equation->numerical_flux(k, points, face_states[0].data(), face_states[1].data(),
                                  face_flux.data());
  for (unsigned int side = 0; side < 2; ++side)
    for (std::size_t line = 0; line < lines.n_lines && !has_flux[side]; ++line)
      std::fill_n(&face_flux[line * line_size + side * lines.length * layer_size], layer_size,
                  Vec(0.0));
}

void PatchOperator::apply(const Patch &patch, const Vec *values, const Time time,
                          const Outside &outside, Vec *rate)
{
  const unsigned int n_times = time == Time::instant ? 1 : basis.n;
  const Points points{static_cast<unsigned int>(patch.n_cells() * n_times * basis.cell_size)};
  for (unsigned int k = 0; k < shared.dim; ++k)
  {
    compute_face_fluxes(patch, values, n_times, k, outside);
    shared.equation->flux(k, points, values, flux.data());

    const Lines lines(patch.extent, k, shared.m);
    const std::size_t layer_size = lines.width * basis.face_size;
    const std::size_t line_size = (lines.length + 1) * layer_size;
    if (time == Time::averaged)
    {
      const double *const weights = basis.rule.weights.data();
      basis.axes[shared.dim].contract(weights, flux.data(), flux.data(), shared.m * points.count);
      basis.axes[shared.dim - 1].contract(weights, face_flux.data(), face_flux.data(),
                                          lines.n_lines * line_size * n_times);
    }

    const auto divergence = k == 0 ? basis.axes[k].set_divergence : basis.axes[k].add_divergence;
    const std::size_t line_values = lines.length * layer_size * basis.n;
    for (std::size_t line = 0; line < lines.n_lines; ++line)
      divergence(shared.divergence[k].data(), &flux[line * line_values],
                 &face_flux[line * line_size], &face_flux[line * line_size + layer_size],
                 rate + line * line_values, line_values);
  }
}
} // namespace ridg::internal
