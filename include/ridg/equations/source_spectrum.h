#pragma once

#include <ridg/equations/problem.h>

namespace ridg::internal
{
/// The root mean square of the angular frequencies in a point source's signal, times `crossing`,
/// which is the time that its slowest waves take for a cell. It is 0 if that cannot be known.
double source_wave_number(const Problem &problem, std::size_t source, double crossing);
} // namespace ridg::internal
