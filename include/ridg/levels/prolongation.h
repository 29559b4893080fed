#pragma once

#include <ridg/levels/kinship.h>

namespace ridg::internal
{
// Children take their parent's polynomial, or its subcells if it has some. Over a datum they take
// the sum of that and the first variable. Both calls are collective.

void fill_padding(const Kinship &kinship);
/// Fills all cells that were not in the core. Those that now are keep their parent's totals.
void fill_new_cells(const Kinship &kinship, const CellFlags &old_core);
} // namespace ridg::internal
