#include <ridg/input/data/netcdf_grid.h>

#include <ridg/base/text.h>
#include <ridg/input/data/netcdf_values.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace ridg::internal
{
namespace
{
using Dimension = NetcdfVariable::Dimension;

bool is_coordinate_variable(const NetcdfVariable &variable)
{
  return variable.dimensions.size() == 1 && variable.dimensions[0].name == variable.name;
}

bool names_in(const NetcdfVariable &variable, const char *key, const NetcdfVariable &other)
{
  const std::vector<std::string> names = split(variable.text(key), ' ');
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string &name)
                     { return name.substr(name.rfind('/') + 1) == other.name; });
}

void read_calendar(const NetcdfVariable &variable, Axis &axis)
{
  static const std::map<std::string, Calendar> calendars{
      {"prolepticgregorian", Calendar::proleptic},
      {"julian", Calendar::julian},
      {"noleap", Calendar::no_leap},
      {"365day", Calendar::no_leap},
      {"allleap", Calendar::all_leap},
      {"366day", Calendar::all_leap},
      {"360day", Calendar::thirty_days}};
  if (const auto found = calendars.find(comparable(variable.text("calendar")));
      found != calendars.end())
    axis.calendar = found->second;
}

/// Without its points. See section 4 of the CF conventions.
Axis described_by(const NetcdfVariable &variable)
{
  using Role = Axis::Role;
  static const std::map<std::string, Role> roles{{"x", Role::x},
                                                 {"longitude", Role::x},
                                                 {"gridlongitude", Role::x},
                                                 {"projectionxcoordinate", Role::x},
                                                 {"y", Role::y},
                                                 {"latitude", Role::y},
                                                 {"gridlatitude", Role::y},
                                                 {"projectionycoordinate", Role::y},
                                                 {"z", Role::z},
                                                 {"depth", Role::z},
                                                 {"height", Role::z},
                                                 {"altitude", Role::z},
                                                 {"airpressure", Role::z},
                                                 {"t", Role::t},
                                                 {"time", Role::t}};
  Axis axis(variable.name);
  const std::string standard_name = comparable(variable.text("standard_name"));
  const std::string units = variable.text("units");
  if (standard_name == "longitude" || standard_name == "latitude")
    axis.unit = Axis(standard_name).unit;
  axis.set_unit(units);
  // The degrees of a rotated pole are no longitudes.
  if (standard_name.rfind("grid", 0) == 0)
    axis.unit = Axis::Unit::unknown;
  if (axis.unit == Axis::Unit::degrees_east || axis.unit == Axis::Unit::degrees_north)
    axis.role = axis.unit == Axis::Unit::degrees_east ? Role::x : Role::y;
  if (axis.role == Role::unknown && !variable.text("positive").empty())
    axis.role = Role::z;
  read_calendar(variable, axis);
  for (const std::string &word : {standard_name, comparable(variable.text("axis"))})
    axis.role = roles.count(word) > 0 ? roles.at(word) : axis.role;
  return axis;
}

class NetcdfReader
{
public:
  explicit NetcdfReader(const DataFile &file) : file(file), netcdf(file), chosen(find_variable()) {}

  Grid read() &&
  {
    if (chosen.dimensions.size() > max_dimension)
      file.fail(fmt::format("{} has {} dimensions. Cut it down to three.", quote(chosen.name),
                            chosen.dimensions.size()));
    file.require_room(chosen.size());
    for (const Dimension &dimension : chosen.dimensions)
      grid.axes.push_back(read_axis(dimension));
    grid.values = netcdf_values(netcdf, chosen, false, grid.warnings);
    grid.packing = packing_of(chosen);
    grid.order_by_roles();
    for (const NetcdfVariable &mapping : netcdf.variables)
      if (names_in(chosen, "grid_mapping", mapping))
        read_mapping(mapping);
    return std::move(grid);
  }

private:
  void read_mapping(const NetcdfVariable &mapping)
  {
    const std::string kind = mapping.text("grid_mapping_name");
    const std::string text =
        mapping.text(mapping.text("crs_wkt").empty() ? "spatial_ref" : "crs_wkt");
    if (kind == "rotated_latitude_longitude" ||
        (text.empty() && !kind.empty() && kind != "latitude_longitude"))
      grid.projection =
          fmt::format("NETCDF:\"{}\":{}", file.readable,
                      chosen.folder.empty() ? chosen.name : '/' + chosen.folder + chosen.name);
    else
      grid.set_reference_system(text);
  }

  /// One that is no coordinate variable, but may stand in for one. A z is usually a height.
  static bool is_auxiliary(const NetcdfVariable &variable)
  {
    const Axis::Role role = described_by(variable).role;
    return (role != Axis::Role::unknown && role != Axis::Role::z) || !variable.text("axis").empty();
  }

  const NetcdfVariable &find_variable() const
  {
    const std::string &wanted = file.entry.column;
    std::vector<const NetcdfVariable *> all;
    std::vector<const NetcdfVariable *> likely;
    std::vector<const NetcdfVariable *> named;
    for (const NetcdfVariable &variable : netcdf.variables)
    {
      if (variable.dimensions.empty() || is_coordinate_variable(variable))
        continue;
      if (wanted == variable.folder + variable.name ||
          wanted == '/' + variable.folder + variable.name)
        return variable;
      if (wanted == variable.name)
        named.push_back(&variable);
      all.push_back(&variable);
      const auto is_served = [&](const NetcdfVariable &other)
      { return names_in(other, "bounds", variable) || names_in(other, "coordinates", variable); };
      if (!is_auxiliary(variable) &&
          std::none_of(netcdf.variables.begin(), netcdf.variables.end(), is_served))
        likely.push_back(&variable);
    }
    if (likely.empty())
      likely = all;
    if (const auto &choices = wanted.empty() ? likely : named; choices.size() == 1)
      return *choices.front();
    std::vector<std::string> names(std::min<std::size_t>(likely.size(), 50));
    for (std::size_t i = 0; i < names.size(); ++i)
      names[i] = likely[i]->folder + likely[i]->name;
    file.fail(fmt::format("name one of its variables after a ':'. It has {}.",
                          names.empty() ? "none" : join(names, ", ")));
  }

  /// The values along a dimension, if they vary along no other. Otherwise it is empty.
  std::vector<double> points_along(const NetcdfVariable &variable, const Dimension &dimension)
  {
    std::vector<double> values = netcdf_values(netcdf, variable, true, grid.warnings);
    if (variable.dimensions.size() == 1)
      return values;
    std::size_t stride = 1;
    for (auto faster = variable.dimensions.begin(); faster->id != dimension.id; ++faster)
      stride *= faster->length;
    std::vector<double> points(dimension.length);
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] = values[i * stride];
    const double rounding = 1e-3 * std::abs(points[1] - points[0]);
    for (std::size_t i = 0; i < values.size(); ++i)
      if (!(std::abs(values[i] - points[i / stride % points.size()]) < rounding))
        return {};
    return points;
  }

  /// The best first: coordinate variables from the nearest group, and then auxiliary ones.
  std::vector<const NetcdfVariable *> candidates_for(const Dimension &dimension) const
  {
    std::multimap<std::pair<std::size_t, int>, const NetcdfVariable *> ranked;
    for (const NetcdfVariable &variable : netcdf.variables)
      if (&variable != &chosen &&
          std::count(variable.dimensions.begin(), variable.dimensions.end(), dimension) > 0 &&
          variable.size() <= chosen.size() &&
          (is_coordinate_variable(variable) || is_auxiliary(variable) ||
           names_in(chosen, "coordinates", variable)))
        ranked.emplace(std::pair{is_coordinate_variable(variable) ? 0 : variable.dimensions.size(),
                                 chosen.folder.rfind(variable.folder, 0) == 0
                                     ? -static_cast<int>(variable.folder.size())
                                     : 1},
                       &variable);
    std::vector<const NetcdfVariable *> result(ranked.size());
    std::transform(ranked.begin(), ranked.end(), result.begin(),
                   [](const auto &entry) { return entry.second; });
    return result;
  }

  Axis read_axis(const Dimension &dimension)
  {
    const std::vector<const NetcdfVariable *> candidates = candidates_for(dimension);
    for (const NetcdfVariable *variable : candidates)
    {
      Axis axis = described_by(*variable);
      if ((axis.points = points_along(*variable, dimension)).empty())
        continue;
      // Longitudes may pass the date line.
      for (std::size_t i = 1; i < axis.points.size() && axis.unit == Axis::Unit::degrees_east; ++i)
        if (const double step = axis.points[i] - axis.points[i - 1];
            std::abs(step) > 180 && axis.points.size() > 2)
          axis.points[i] -= 360 * std::round(step / 360);
      if (axis.is_monotone())
        return with_start_time(std::move(axis));
      if (is_coordinate_variable(*variable))
        file.fail(fmt::format("the coordinates {} neither rise nor fall throughout. Sort them.",
                              quote(variable->name)));
    }
    if (file.entry.extent.empty())
      file.fail(
          candidates.empty()
              ? fmt::format("the dimension {} has no coordinates. Add a variable of that name, or "
                            "give the ends of all axes with extent(...) after the name.",
                            quote(dimension.name))
              : fmt::format("the coordinates {} do not run along the dimension {} alone, or not in "
                            "order. Put the data on a rectangular grid first.",
                            quote(candidates.front()->name), quote(dimension.name)));
    Axis axis(dimension.name);
    axis.points.resize(dimension.length);
    return axis;
  }

  /// ANUGA's, in seconds since 1970.
  Axis with_start_time(Axis axis) const
  {
    const std::vector<double> start = netcdf.globals().numbers("starttime");
    if (axis.role == Axis::Role::t && axis.seconds == 0 && !start.empty() && start[0] > 0)
    {
      axis.seconds = 1;
      axis.epoch = Date{1970, 1, 1, start[0]};
    }
    return axis;
  }

  const DataFile &file;
  NetcdfFile netcdf;
  const NetcdfVariable &chosen;
  Grid grid;
};
} // namespace

bool is_netcdf(const DataFile &file)
{
  return (file.starts_with("CDF") && file.head.size() > 3 && file.head[3] > 0 &&
          file.head[3] < 6) ||
         file.starts_with("\x89HDF");
}

Grid read_netcdf_grid(const DataFile &file)
{
  return NetcdfReader(file).read();
}
} // namespace ridg::internal
