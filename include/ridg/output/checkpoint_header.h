#pragma once

#include <ridg/output/checkpoint.h>

namespace ridg::internal
{
struct CheckpointHeader
{
  /// One line of JSON.
  std::string encode() const;

  /// Throws RunError if the text is no header.
  static CheckpointHeader decode(const std::string &text);

  RunRecord record;
  std::uint64_t n_limited_cells = 0;
  std::uint64_t subcell_record_size = 0;
  std::uint64_t data_checksum = 0;
  std::vector<std::string> tracked_names = {}; ///< from version 4 on
  std::uint64_t n_elements = 0;                ///< of cut cells
  /// By finer level and by the rank that wrote it: the doubles in its list of cells.
  std::vector<std::vector<std::uint64_t>> list_sizes = {};
  std::uint64_t n_keyed_lists = 0; ///< which follow those
};
} // namespace ridg::internal
