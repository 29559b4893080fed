#include <ridg/base/large_arrays.h>

#include <memory>
#include <sys/mman.h>

namespace ridg::internal
{
void prefer_large_pages([[maybe_unused]] void *start, [[maybe_unused]] std::size_t n_bytes)
{
#ifdef MADV_HUGEPAGE
  const std::size_t page = std::size_t{2} << 20U;
  if (std::align(page, page, start, n_bytes) != nullptr)
    madvise(start, n_bytes / page * page, MADV_HUGEPAGE);
#endif
}
} // namespace ridg::internal
