#include <ridg/base/threads.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <algorithm>
#include <atomic>

namespace ridg::internal
{
unsigned int n_threads()
{
  return dealii::MultithreadInfo::n_threads();
}

void set_thread_limit(const unsigned int limit)
{
  dealii::MultithreadInfo::set_thread_limit(limit);
}

void run_items(const std::size_t n_items, unsigned int n_workers, const ItemCallback callback,
               const void *context)
{
  n_workers = std::min<std::size_t>(n_workers, n_items);
  if (n_workers <= 1)
  {
    for (std::size_t item = 0; item < n_items; ++item)
      callback(context, item, 0);
    return;
  }

  // Runs of neighbouring items share cache lines; 16 runs per worker still balance the load.
  const std::size_t run = std::max<std::size_t>(1, n_items / (std::size_t{16} * n_workers));
  std::atomic<std::size_t> next{0};
  const auto work = [&](const unsigned int worker, unsigned int /*last_worker*/)
  {
    for (std::size_t first = next.fetch_add(run); first < n_items; first = next.fetch_add(run))
      for (std::size_t item = first; item < std::min(first + run, n_items); ++item)
        callback(context, item, worker);
  };
  dealii::parallel::apply_to_subranges(0U, n_workers, work, 1);
}
} // namespace ridg::internal
