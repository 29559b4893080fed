#pragma once

#include <ridg/input/data/data_file.h>
#include <ridg/input/data/dialect.h>

namespace ridg::internal
{
/// The rows of a table in a text file, and the lines above them.
class TextRows
{
public:
  /// Judges by the first lines. A row `has_coordinates` before its values, or else may be one
  /// number.
  TextRows(const DataFile &file, bool has_coordinates);

  /// Calls `visit(line, fields)`, with `width` fields. Each call reads the file anew.
  void for_each(const std::function<void(unsigned int, const Fields &)> &visit) const;

  const DataFile &file;
  Dialect dialect{' '};
  std::vector<std::string> headers;
  unsigned int first_line = 0;
  std::size_t width = 0;
};
} // namespace ridg::internal
