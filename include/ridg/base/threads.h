#pragma once

#include <cstddef>

namespace ridg::internal
{
/// The number of threads that deal.II may use on this rank.
unsigned int n_threads();

void set_thread_limit(unsigned int limit);

using ItemCallback = void (*)(const void *context, std::size_t item, unsigned int worker);

void run_items(std::size_t n_items, unsigned int n_workers, ItemCallback callback,
               const void *context);

/// Calls `work(item, worker)` for every item. Calls that overlap in time differ in `worker`, which
/// is below `n_workers` and so can index scratch memory.
template <typename Work>
void parallel_for(const std::size_t n_items, const unsigned int n_workers, const Work &work)
{
  run_items(
      n_items, n_workers,
      [](const void *context, const std::size_t item, const unsigned int worker)
      { (*static_cast<const Work *>(context))(item, worker); },
      &work);
}

/// Threads worth waking for a loop that touches this many values: waking one costs microseconds.
inline unsigned int useful_threads(const std::size_t n_values)
{
  return n_values < 20000 ? 1 : n_threads();
}
} // namespace ridg::internal
