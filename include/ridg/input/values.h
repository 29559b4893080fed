#pragma once

#include <ridg/expressions/expressions.h>
#include <ridg/input/parameters.h>
#include <ridg/numerics/dense.h>
#include <ridg/numerics/multi_index.h>

#include <cstdint>

namespace ridg::internal
{
struct DataReader;

/// Typed access to the parameters. Each error names the file, the line and the key.
class Values
{
public:
  explicit Values(const Parameters &parameters);

  bool is(const std::string &path, const std::string &word) const;

  double number(const std::string &path) const;
  double positive(const std::string &path) const;
  /// A positive material constant, small enough to be squared.
  double coefficient(const std::string &path) const;
  double non_negative(const std::string &path) const;
  std::int64_t integer(const std::string &path, std::int64_t lowest, std::int64_t highest) const;

  /// Like integer(), but `automatic` is allowed too.
  std::int64_t integer_or(const std::string &path, std::int64_t lowest, std::int64_t highest,
                          std::int64_t automatic) const
  {
    return is(path, "automatic") ? automatic : integer(path, lowest, highest);
  }

  /// A list with one entry per direction; a single entry stands for all.
  std::vector<double> numbers_per_direction(const std::string &path) const;
  std::vector<int> counts_per_direction(const std::string &path) const;

  /// A list in which `inf` and `-inf` are allowed.
  std::vector<double> numbers_or_infinities(const std::string &path) const;

  /// Numbers separated by ',', or 'first : last : count'. It may be empty.
  std::vector<double> list_or_range(const std::string &path) const;

  /// Points separated by ';', and their coordinates by ','.
  std::vector<Coordinates> points(const std::string &path) const;

  /// The same, with two points in each entry. In 1D, one stands for both.
  std::vector<std::array<Coordinates, 2>> corner_pairs(const std::string &path) const;
  /// Rows separated by ';', and their entries by ','.
  Matrix square_matrix(const std::string &path, std::size_t size) const;

  /// Formulas separated by ';', one for each of `components`.
  Expressions formulas(const std::string &path, const std::vector<std::string> &components,
                       const std::vector<std::string> &variables) const;

  /// Like formulas(), with one per direction; a single one stands for all.
  Expressions formulas_per_direction(const std::string &path,
                                     const std::vector<std::string> &variables) const;

  /// For a part of a value, within Parameters::parse().
  double to_number(const std::string &text) const;

  const Parameters &parameters;
  Constants constants;
  DataFunctions data;
  std::vector<std::string> warnings; ///< of the data files
  unsigned int dim = 1;
  /// By path, for a check of the data that they use.
  mutable std::map<std::string, Expressions> formulas_read;

private:
  void define_constant(const std::string &definition);
  void read_all_data();
  void define_data(const std::string &definition, DataReader &reader);
  std::int64_t to_integer(const std::string &text, std::int64_t lowest, std::int64_t highest) const;
  std::vector<std::string> per_direction(const std::string &text, char separator) const;
};
} // namespace ridg::internal
