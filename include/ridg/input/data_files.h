#pragma once

#include <ridg/expressions/data_table.h>
#include <ridg/expressions/expressions.h>
#include <ridg/input/parameter_syntax.h>

namespace ridg::internal
{
/// Reads a data file of at most 512 MiB.
std::string load_data_file(const std::string &path);

/// `source` is a path, which is relative to `directory`, and perhaps a ':' and a column or a
/// variable.
std::shared_ptr<const DataFunction> read_data(const std::string &name, const std::string &source,
                                              const std::string &directory, const FileLoader &load);

/// Throws InputError if formulas would use a missing value while their variables stay within these
/// bounds. Returns a warning for each table whose edges they would pass.
std::vector<std::string> check_data_reach(const Expressions &formulas,
                                          const std::vector<Interval> &variables);
} // namespace ridg::internal
