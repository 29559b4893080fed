#pragma once

#include <ridg/geometry/box.h>
#include <ridg/input/values.h>

namespace ridg::internal
{
/// Checks that the data covers what the formulas that were read since the last call ask of it.
/// Throws InputError if they would use a missing value.
void check_data(const Values &values, const Box &box, double end_time,
                std::vector<std::string> &warnings);
} // namespace ridg::internal
