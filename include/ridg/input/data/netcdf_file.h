#pragma once

#include <ridg/input/data/data_file.h>

namespace ridg::internal
{
/// A variable of an open NetcdfFile.
struct NetcdfVariable
{
  struct Dimension
  {
    bool operator==(const Dimension &other) const { return id == other.id; }

    int id;
    std::string name;
    std::size_t length;
  };

  /// Of an attribute, or empty if there is none. Text is read as numbers too.
  std::vector<double> numbers(const char *key) const;
  std::string text(const char *key) const;
  bool is_stored_as_real(const char *key) const;
  bool is_stored_as_float(const char *key) const;
  double size() const;

  int group;
  int id;
  int type;
  std::string folder; ///< the groups that hold it, each with a '/' after it
  std::string name;
  std::vector<Dimension> dimensions; ///< those longer than 1, the fastest first
};

/// The netCDF library's view of a file.
class NetcdfFile
{
public:
  explicit NetcdfFile(const DataFile &file);

  /// As they are stored.
  std::vector<double> raw_values(const NetcdfVariable &variable) const;
  /// Whose attributes are those of the file.
  NetcdfVariable globals() const;

  const DataFile &file;
  std::vector<NetcdfVariable> variables; ///< of numbers, in all groups

private:
  void check(int status) const;
  int open_classic();
  void list_variables(int group, const std::string &folder);
  void require_whole(const NetcdfVariable &variable) const;

  std::size_t padding = 0;
  std::shared_ptr<char> memory; ///< of a classic file, with padding after it
  std::shared_ptr<const int> id;
};
} // namespace ridg::internal
