#pragma once

#include <ridg/input/case.h>

namespace ridg::internal
{
/// The bytes that a run takes on all ranks together, to within about a third.
double estimate_memory(const Case &description, int n_ranks);

/// Throws InputError if the case exceeds the memory that is free. Collective.
/// Otherwise it returns about how many cells would fit.
double affordable_cells(const Case &description, const Communicator &communicator);

std::string describe_bytes(double bytes);

} // namespace ridg::internal
