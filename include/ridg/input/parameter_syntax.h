#pragma once

#include <functional>
#include <string>
#include <vector>

namespace ridg::internal
{
/// One `set` line, or a `subsection` line if it has no key.
struct Statement
{
  std::vector<std::string> sections;
  std::string key;
  std::string value;
  std::string file;
  unsigned int line = 0;

  std::string origin() const { return line == 0 ? file : file + ':' + std::to_string(line); }
};

/// Returns a file's bytes, or throws InputError.
using FileLoader = std::function<std::string(const std::string &path)>;

/// Reads a file of at most 1 MiB.
std::string load_file(const std::string &path);

/// The statements of a file in deal.II's parameter syntax, with those of its includes in place.
/// ParameterHandler's own reader knows neither encodings nor include cycles, and keeps no lines.
std::vector<Statement> read_statements(const std::string &path, const FileLoader &load);
} // namespace ridg::internal
