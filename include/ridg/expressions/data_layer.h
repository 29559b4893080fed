#pragma once

#include <ridg/expressions/data_table.h>

#include <string>

namespace ridg::internal
{
/// A longitude and a latitude, in degrees.
using Place = std::array<double, 2>;
constexpr double metres_per_degree = 111195; ///< of latitude, roughly

/// One file's table, and where it lies.
struct DataLayer
{
  /// Whether the first two axes are longitude and latitude.
  enum class Degrees
  {
    no,
    likely,
    yes
  };

  /// The table's own coordinates for some arguments.
  Coordinates place(Coordinates point) const;
  Reach place(const Reach &reach) const;

  /// How far a reach in its own coordinates lies outside the table, in units of the arguments.
  double distance(const Reach &own) const;
  /// The mean size of a cell of the table, in the same units.
  double cell_volume() const;

  std::string path;
  DataTable table;
  std::vector<unsigned int> lines; ///< of each value, if it comes from a short text
  Coordinates margins{};           ///< by which the data covers more than its points
  Degrees degrees = Degrees::no;
  std::optional<double>
      first_date; ///< in seconds since 1970, if the time counts from there for want of a start date
  /// If there is one, the first two arguments are metres east and north of it, in the azimuthal
  /// equidistant projection of the WGS 84 ellipsoid.
  std::optional<Place> origin;
  std::vector<DataTable> map; ///< of those to the axes, for a table in another projection
  double metres_per_unit = 1; ///< of those axes
};
} // namespace ridg::internal
