#include <ridg/laws/water/water_terms.h>

namespace ridg::internal
{
WaterTerms::WaterTerms(const WaterForm &form, const NodalBasis &basis, const Box &box)
    : form(form), basis(basis)
{
  for (unsigned int k = 0; k < box.dim; ++k)
    derivatives[k] = by_rows(1 / box.cell_size(k) * basis.values *
                             basis.legendre.gradient.transposed() * basis.projection);
  for (const unsigned int side : {0, 1})
  {
    const Matrix lift = basis.values * basis.legendre.end[side];
    lifts[side].assign(lift.data(), lift.data() + basis.n);
  }
}

void WaterTerms::add_forces(const Points &points, const Vec *values, const double duration,
                            Vec *result, Vec *scratch) const
{
  const std::size_t count = points.count;
  Vec *const slope = scratch + count;
  if (form.bed)
  {
    // Heights above the cell's first node keep the rounding of a level surface out of its slope.
    const Vec *const bed = values + (form.dim + 1) * count;
    for (std::size_t first = 0; first < count; first += basis.cell_size)
      for (std::size_t i = first, end = first + basis.cell_size; i < end; ++i)
        scratch[i] = (values[i] - values[first]) + (bed[i] - bed[first]);
    const Vec factor(-duration * form.gravity);
    for (unsigned int k = 0; k < form.dim; ++k)
    {
      basis.axes[k].multiply(derivatives[k].data(), scratch, slope, count);
      for (std::size_t i = 0, j = (1 + k) * count; i < count; ++i, ++j)
        result[j] = fma(factor * values[i], slope[i], result[j]);
    }
  }
  if (form.infiltration)
  {
    // Water that soaks away takes its momentum along.
    form.infiltration(count, points.position(), scratch);
    for (std::size_t i = 0; i < count; ++i)
      for (std::size_t j = count + i; j < (form.dim + 1) * count; j += count)
        result[j] -= select(values[i] > Vec(WaterForm::shallowest),
                            duration * max(scratch[i], Vec(0.0)) * values[j] / values[i], Vec(0.0));
  }
  if (!form.manning)
    return;
  form.roughness(points, scratch);
  for (std::size_t i = 0; i < count; ++i)
  {
    Vec square(0.0);
    for (std::size_t j = count + i; j < (form.dim + 1) * count; j += count)
      square += values[j] * values[j];
    const Vec loss = duration * WaterForm::drag(scratch[i], values[i], sqrt(square) / values[i]);
    for (std::size_t j = count + i; j < (form.dim + 1) * count; j += count)
      result[j] -= loss * values[j];
  }
}

void WaterTerms::add_jumps(const unsigned int k, const double courant, const Vec *low,
                           const Vec *high, Vec *discharge, const std::size_t size) const
{
  const std::size_t n = basis.n;
  const std::size_t width = power(n, k);
  for (std::size_t node = 0; node < n; ++node)
  {
    const Vec from_low(-courant * lifts[0][node]);
    const Vec from_high(-courant * lifts[1][node]);
    for (std::size_t first = 0, faces = size / n; first < faces; first += width)
      for (std::size_t i = first, j = first * n + node * width; i < first + width; ++i, ++j)
        discharge[j] = fma(from_low, low[i], fma(from_high, high[i], discharge[j]));
  }
}
} // namespace ridg::internal
