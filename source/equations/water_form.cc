#include <ridg/equations/water_form.h>

namespace ridg::internal
{
void WaterForm::take_side(const unsigned int direction, const unsigned int side,
                          const std::size_t count, Vec *flux) const
{
  Vec *const jumps = flux + (dim + 1) * count;
  for (std::size_t i = 0; i < count && bed; ++i)
  {
    flux[(1 + direction) * count + i] += side == 0 ? jumps[i] : -jumps[i];
    jumps[i] = 0.0;
  }
}

void WaterForm::roughness(const Points &points, Vec *result) const
{
  manning(points.count, manning.depends_on_space ? points.position() : Rows(), result);
  for (std::size_t i = 0; i < points.count; ++i)
    result[i] *= gravity * result[i];
}
} // namespace ridg::internal
