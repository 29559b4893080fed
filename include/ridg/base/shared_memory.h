#pragma once

#include <ridg/base/communicator.h>

#include <memory>

namespace ridg::internal
{
/// Collective. The root's bytes for every rank to read. The ranks of a machine map one copy, unless
/// the system forbids that. Unlike a window of MPI, each rank may release it alone.
std::shared_ptr<const void> share_from_root(const Communicator &communicator, const void *bytes,
                                            std::size_t size);
} // namespace ridg::internal
