#include <ridg/laws/water/water_form.h>

namespace ridg::internal
{

void WaterForm::roughness(const Points &points, Vec *result) const
{
  manning(points.count, manning.depends_on_space ? points.position() : Rows(), result);
  for (std::size_t i = 0; i < points.count; ++i)
    result[i] *= gravity * result[i];
}
} // namespace ridg::internal
