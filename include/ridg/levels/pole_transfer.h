#pragma once

#include <ridg/levels/kinship.h>

namespace ridg::internal
{
// The memory of poles passes between levels as the variables do. Both calls are collective, and do
// nothing for a law without poles.

/// To the cells that were not in the `old_core`. Without one, it fills the padding.
void prolong_memory(const Kinship &kinship, const CellFlags *old_core);
void restrict_memory(const Kinship &kinship);
} // namespace ridg::internal
