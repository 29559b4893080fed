#pragma once

#include <vector>

namespace ridg::internal
{
/// Asks the system for large pages in a range that nothing has touched yet. It may decline.
void prefer_large_pages(void *start, std::size_t n_bytes);

/// For an array that each step streams. Small pages would cost it up to a quarter of its speed.
template <typename Value>
std::vector<Value> large_array(const std::size_t size, const Value &value)
{
  std::vector<Value> result;
  result.reserve(size);
  prefer_large_pages(result.data(), size * sizeof(Value));
  result.assign(size, value);
  return result;
}
} // namespace ridg::internal
