#pragma once

#include <ridg/geometry/cut_geometry.h>

namespace ridg::internal
{
/// Forms the elements. A small piece would shorten the step, and so takes the polynomial of the
/// fullest neighbour with its material. What is then still too thin joins another material.
void merge_pieces(CutGeometry &geometry, const std::function<int(const Index &)> &zone_of);
} // namespace ridg::internal
