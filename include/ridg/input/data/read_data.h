#pragma once

#include <ridg/base/communicator.h>
#include <ridg/expressions/data_function.h>
#include <ridg/input/data/placement.h>

namespace ridg::internal
{
/// Turns definitions in `Data` into functions.
struct DataReader
{
  /// `source` is what follows the '='.
  std::shared_ptr<const DataFunction> read(const std::string &name, const std::string &source);

  std::string directory; ///< to which paths are relative
  WorldFrame frame{};
  /// With this, read() is collective: only the root opens files, so that all ranks see the same
  /// values and errors.
  std::optional<Communicator> ranks{};
  std::function<double(const std::string &)>
      to_number{};                     ///< for the options; by default without constants
  std::vector<std::string> warnings{}; ///< on the root
};

/// These throw InputError.
Place checked_origin(const std::vector<double> &numbers);
Date parse_start_date(const std::string &text);
} // namespace ridg::internal
