#pragma once

#include <ridg/base/communicator.h>
#include <ridg/expressions/data_layer.h>

namespace ridg::internal
{
/// Collective. Gives every rank the root's layer. The ranks of a machine share the values of a
/// large one.
void share_layer(const Communicator &communicator, DataLayer &layer);
} // namespace ridg::internal
