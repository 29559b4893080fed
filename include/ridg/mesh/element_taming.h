#pragma once

#include <ridg/mesh/cut_element.h>

namespace ridg::internal
{
/// Slows the few polynomials of an element that are steep or crowd at its boundary, and would
/// shorten the step. It adds mass along them, in the highest degrees that will do, so that the
/// error stays of the scheme's order. `speed` is the largest of all elements.
Taming tame(const Modes &modes, const Box &box, const CutElement &element, double speed);
} // namespace ridg::internal
