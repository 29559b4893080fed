#pragma once

#include <ridg/base/communicator.h>
#include <ridg/base/errors.h>
#include <ridg/equations/equation.h>
#include <ridg/input/parameter_syntax.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ridg::internal
{
/// The parameters as text, each with the place that set it, for messages.
class Parameters
{
public:
  /// With a compiled equation, that is the default.
  explicit Parameters(EquationFactory compiled = {});

  void read(const std::string &file, const FileLoader &load = load_file);

  /// Takes `Section/Key=value` from the command line.
  void assign(const std::string &assignment, const std::string &origin = "--set");
  /// Replaces one `name=value` among the Constants or the Data, or adds it. A name that nothing
  /// uses is refused, since it may be misspelt.
  void define(const std::string &path, const std::string &definition);
  /// Like get(), for a key as a user spells it.
  const std::string &look_up(const std::string &key) const;

  void set(const std::string &path, const std::string &value);
  const std::string &get(const std::string &path) const { return entries.at(path).value; }
  bool has(const std::string &path) const { return entries.count(path) > 0; }
  bool is_default(const std::string &path) const;
  /// Whether a file or the command line sets it, be it to the default.
  bool is_given(const std::string &path) const { return !entries.at(path).source.file.empty(); }

  /// That of the file which sets a value, or the working directory.
  std::string directory_of(const std::string &path) const;
  /// `file:line: Section/Key`
  std::string where(const std::string &path) const;

  [[noreturn]] void refuse(const std::string &path, const std::string &reason) const
  {
    throw InputError(where(path) + ": " + reason);
  }

  /// Returns `convert(value)`, and adds the place to any InputError that it throws.
  template <typename Converter>
  auto parse(const std::string &path, const Converter &convert) const
  {
    try
    {
      return convert(get(path));
    }
    catch (const InputError &error)
    {
      refuse(path, error.what());
    }
  }

  /// A documented parameter file, from deal.II's ParameterHandler.
  std::string print() const;

  std::vector<std::string> warnings;
  EquationFactory compiled_equation;
  std::optional<Communicator> readers; ///< of data files. Without it, each rank reads alone.

private:
  struct Entry
  {
    std::string value;
    Statement source;
  };

  void apply(const Statement &statement);

  std::string main_file = "defaults";
  std::map<std::string, Entry> entries;
};
} // namespace ridg::internal
