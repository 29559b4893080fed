#pragma once

#include <ridg/input/data/dates.h>
#include <ridg/numerics/multi_index.h>

#include <string>
#include <vector>

namespace ridg::internal
{
/// One direction of a Grid, with what its file says of it.
struct Axis
{
  /// In the order of the arguments.
  enum class Role
  {
    x,
    y,
    z,
    t,
    unknown
  };
  enum class Unit
  {
    unknown,
    length,
    degrees_east,
    degrees_north
  };

  Axis() = default;
  /// Takes the role and the unit from a name such as `lon`, `x (m)` or `time [h]`.
  explicit Axis(std::string given);
  /// `count` points that are `step` apart.
  Axis(std::string name, std::size_t count, double first, double step);

  /// Takes `km`, `degrees_east`, `hours` or `days since 2011-03-11`, and ignores what it does not
  /// know.
  void set_unit(const std::string &text);
  bool is_monotone() const;

  std::string name;
  std::vector<double> points;
  bool has_coordinates = true; ///< or else only numbers its points
  double margin = 0;           ///< by which the data covers more than its points
  Role role = Role::unknown;
  Unit unit = Unit::unknown;
  double metres = 0; ///< in that unit, if it is a known length

  std::string time_unit;     ///< as the file names it
  double seconds = 0;        ///< in that unit; NaN for months and years
  std::optional<Date> epoch; ///< of its zero
  Calendar calendar = Calendar::standard;
  bool is_dated = false;       ///< whether its points were written as dates
  bool is_time_of_day = false; ///< or as times without a date
};

/// What the reader of a format returns.
struct Grid
{
  Index extent() const;
  /// Puts the axes into the `order` of their present numbers.
  void reorder(const std::vector<std::size_t> &order);
  /// As x, y, z and t, if all have a role.
  void order_by_roles();
  void make_axes_rise();
  /// Takes the coordinate reference system from well-known text.
  void set_reference_system(const std::string &text);

  std::vector<Axis> axes;
  std::vector<double> values;      ///< first axis fastest; NaN where one is missing
  std::vector<unsigned int> lines; ///< of each value, if they are at most `most_lines_kept`
  /// Well-known text, or the name under which GDAL finds it, unless the first two axes are plain
  /// lengths or
  /// degrees of WGS 84.
  std::string projection;
  /// A value is the stored number times the first, plus the second.
  std::array<double, 2> packing{1, 0};
  std::vector<std::string> warnings;
};

constexpr std::size_t most_lines_kept = 100000;

/// Lower case, without blanks and without a unit in brackets.
std::string plain_name(const std::string &name);

/// Whether a value is the mark of a missing one. Either may have been rounded to single precision.
bool is_marked(double value, double mark);
} // namespace ridg::internal
