#pragma once

#include <ridg/numerics/dense.h>

namespace ridg::internal
{
/// How far a delta is spread to each side, in cells.
constexpr int delta_reach = 2;

/// A delta at `place` on a line of cells of size 1 that starts at 0. Row i has its Legendre
/// coefficients in cell i.
///
/// A cell's own projection of a delta is mostly its highest modes. With basis P, some of those
/// belong to fields at rest that run along a whole row of cells, and so leave stripes. This one
/// takes its moments from the low modes of several cells instead, which the scheme also carries
/// most accurately.
Matrix line_delta(double place, unsigned int n_cells, unsigned int degree);
} // namespace ridg::internal
