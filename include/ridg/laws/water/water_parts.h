#pragma once

#include <ridg/laws/water/water_form.h>

namespace ridg::internal
{
std::shared_ptr<const LawParts> make_water_parts(const WaterForm &form);
} // namespace ridg::internal
