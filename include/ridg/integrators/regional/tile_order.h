#pragma once

#include <ridg/base/threads.h>
#include <ridg/integrators/discretization.h>
#include <ridg/mesh/exchange.h>

namespace ridg::internal
{
/// Calls `advance(item, worker)` for each tile or batch. Those at the partition go first, so that
/// what they publish on `surfaces` travels while the others are advanced.
template <typename Surfaces, typename Test, typename Advance>
void advance_and_exchange(const Discretization &shared, const std::size_t n_items,
                          const Test &touches_ghosts, Surfaces &surfaces, Traffic &traffic,
                          const Advance &advance)
{
  const auto advance_some = [&](const bool at_partition)
  {
    parallel_for(n_items, shared.n_workers,
                 [&](const std::size_t item, const unsigned int worker)
                 {
                   if (touches_ghosts(item) == at_partition)
                     advance(item, worker);
                 });
  };
  if (shared.space.communicator().size() > 1)
    advance_some(true);
  surfaces.start_exchange(traffic);
  advance_some(false);
  surfaces.finish_exchange();
}

/// Where a tile has failed on any rank, or an empty string. With a limiter none fails, and no vote
/// is needed.
inline std::string agree_on_failure(const Discretization &shared,
                                    const std::optional<Index> &failed_tile)
{
  const std::string place = failed_tile ? shared.space.box().describe(*failed_tile) : "";
  return shared.scheme.has_limiter ? place : shared.space.communicator().first_nonempty(place);
}
} // namespace ridg::internal
