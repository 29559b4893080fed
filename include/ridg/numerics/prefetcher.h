#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace ridg::internal
{
/// A state of fewer doubles (400 kB) stays in the second-level cache by itself.
constexpr std::size_t values_in_cache = 50000;

/// Brings some arrays into the second-level cache a few lines at a time, so that this overlaps with
/// arithmetic. The processor's own prefetcher cannot follow so many short streams.
class Prefetcher
{
public:
  void add(const void *start, const std::size_t n_bytes)
  {
    if (n_streams == streams.size())
      return;
    streams[n_streams++] = {static_cast<const char *>(start),
                            static_cast<const char *>(start) + n_bytes};
    n_lines += n_bytes / line + 1;
  }
  void clear() { n_streams = current = n_lines = lines_per_turn = 0; }
  /// Makes that many calls of advance() fetch it all.
  void divide(const std::size_t n_turns)
  {
    lines_per_turn = n_lines / std::max<std::size_t>(n_turns, 1) + 1;
  }
  void advance()
  {
    for (std::size_t left = lines_per_turn; left > 0 && current < n_streams; ++current)
    {
      auto [next, end] = streams[current];
      for (; next < end && left > 0; next += line, --left)
        __builtin_prefetch(next, 0, 2);
      streams[current][0] = next;
      if (next < end)
        return;
    }
  }

private:
  static constexpr std::size_t line = 64; ///< bytes in a cache line
  /// A stencil in 3D lists up to 31 streams. Any beyond these are just not fetched.
  static constexpr std::size_t max_streams = 40;
  std::array<std::array<const char *, 2>, max_streams> streams;
  std::size_t n_streams = 0;
  std::size_t current = 0;
  std::size_t n_lines = 0;
  std::size_t lines_per_turn = 0;
};
} // namespace ridg::internal
