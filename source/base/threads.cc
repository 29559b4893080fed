#include <ridg/base/threads.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <algorithm>
#include <atomic>
#include <deal.II/base/thread_management.h>
#include <ridg/base/versions.h>
#include <vector>

namespace ridg::internal
{
namespace
{
/// More runs even out the workers' ends, and fewer save atomic operations.
constexpr std::size_t runs_per_share = 64;

/// The items that are left of a worker's part of a loop, on a cache line of their own.
struct alignas(64) Share
{
  std::atomic<std::size_t> next;
  std::size_t end;
};
} // namespace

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

  // A worker begins with the same share in every loop, whose data its cache may still hold, and
  // then helps the others. Runs of neighbouring items share cache lines.
  std::vector<Share> shares(n_workers);
  for (unsigned int worker = 0; worker < n_workers; ++worker)
  {
    shares[worker].next = n_items * worker / n_workers;
    shares[worker].end = n_items * (worker + 1) / n_workers;
  }
  const std::size_t run = std::max<std::size_t>(1, n_items / (runs_per_share * n_workers));
  const auto work = [&](const unsigned int worker, unsigned int /*last_worker*/)
  {
    for (unsigned int turn = 0; turn < n_workers; ++turn)
    {
      auto &[next, end] = shares[(worker + turn) % n_workers];
      for (std::size_t first = next.fetch_add(run); first < end; first = next.fetch_add(run))
        for (std::size_t item = first; item < std::min(first + run, end); ++item)
          callback(context, item, worker);
    }
  };
  if (has_parallel_loops)
    return dealii::parallel::apply_to_subranges(0U, n_workers, work, 1);
  dealii::Threads::TaskGroup<void> helpers;
  for (unsigned int worker = 1; worker < n_workers; ++worker)
    helpers +=
        dealii::Threads::new_task(std::function<void()>([&work, worker] { work(worker, worker); }));
  // The helpers use this frame, and so must end before an exception leaves it.
  std::exception_ptr failure;
  try
  {
    work(0, 0);
  }
  catch (...)
  {
    failure = std::current_exception();
  }
  helpers.join_all();
  if (failure)
    std::rethrow_exception(failure);
}
} // namespace ridg::internal
