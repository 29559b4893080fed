#include <ridg/input/data/netcdf_values.h>

#include <ridg/base/text.h>

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace ridg::internal
{
namespace
{
double first_or(const std::vector<double> &values, const double otherwise)
{
  return values.empty() ? otherwise : values.front();
}

double default_fill(const nc_type type)
{
  static const std::map<nc_type, double> fills{{NC_BYTE, NC_FILL_BYTE},
                                               {NC_UBYTE, NC_FILL_UBYTE},
                                               {NC_SHORT, NC_FILL_SHORT},
                                               {NC_USHORT, NC_FILL_USHORT},
                                               {NC_INT, NC_FILL_INT},
                                               {NC_UINT, NC_FILL_UINT},
                                               {NC_INT64, static_cast<double>(NC_FILL_INT64)},
                                               {NC_UINT64, static_cast<double>(NC_FILL_UINT64)}};
  return fills.count(type) > 0 ? fills.at(type) : NC_FILL_DOUBLE;
}

/// How a variable stores its values.
class Packing
{
public:
  Packing(const NetcdfVariable &variable, const bool has_range)
      : variable(variable), scale(packing_of(variable)[0]), offset(packing_of(variable)[1])
  {
    static const std::map<nc_type, double> wraps{
        {NC_BYTE, 0x1p8}, {NC_SHORT, 0x1p16}, {NC_INT, 0x1p32}, {NC_INT64, 0x1p64}};
    if (comparable(variable.text("_Unsigned")) == "true" && wraps.count(variable.type) > 0)
      wrap = wraps.at(variable.type);
    for (const char *key : {"_FillValue", "missing_value", "nodata"})
      for (const double value : variable.numbers(key))
        marks.push_back(limit_from(key, value));
    if (variable.numbers("_FillValue").empty() && !is_byte())
      marks.push_back({unsigned_if_need_be(default_fill(variable.type)), false, false});
    if (!has_range)
      return;
    if (const std::vector<double> range = variable.numbers("valid_range"); range.size() == 2)
    {
      least = limit_from("valid_range", range[0]);
      most = limit_from("valid_range", range[1]);
      return;
    }
    for (const double value : variable.numbers("valid_min"))
      least = limit_from("valid_min", value);
    for (const double value : variable.numbers("valid_max"))
      most = limit_from("valid_max", value);
  }

  bool is_byte() const { return variable.type == NC_BYTE || variable.type == NC_UBYTE; }

  double unpack(double stored) const
  {
    stored = unsigned_if_need_be(stored);
    const double value = stored * scale + offset;
    const auto is_mark = [&](const Limit &mark)
    { return excess(stored, mark) == 0 || (mark.is_unpacked && stored == mark.value); };
    return std::isinf(value) || excess(stored, least) < 0 || excess(stored, most) > 0 ||
                   std::any_of(marks.begin(), marks.end(), is_mark)
               ? NAN
               : value;
  }

private:
  struct Limit
  {
    double value;
    bool is_single;   ///< it, or the variable
    bool is_unpacked; ///< as old files have it, with the type of the scale factor
  };

  double unsigned_if_need_be(const double value) const { return value < 0 ? value + wrap : value; }

  Limit limit_from(const char *key, const double value) const
  {
    const bool holds_reals = variable.type == NC_FLOAT || variable.type == NC_DOUBLE;
    if (!holds_reals && variable.is_stored_as_real(key) && (scale != 1 || offset != 0))
      return {value, false, true};
    return {unsigned_if_need_be(value),
            variable.type == NC_FLOAT || (holds_reals && variable.is_stored_as_float(key)), false};
  }

  /// Has the sign of the value less the limit, at the lower of their precisions.
  double excess(const double stored, const Limit &limit) const
  {
    if (limit.is_unpacked)
      return std::round((stored * scale + offset - limit.value) / std::abs(scale));
    const auto rounded = [&](const double value) {
      return limit.is_single && std::abs(value) < 0x1.ffffffp127 ? static_cast<float>(value)
                                                                 : value;
    };
    return rounded(stored) - rounded(limit.value);
  }

  const NetcdfVariable &variable;
  double scale;
  double offset;
  double wrap = 0;
  std::vector<Limit> marks;
  Limit least{-HUGE_VAL, false, false};
  Limit most{HUGE_VAL, false, false};
};
} // namespace

std::array<double, 2> packing_of(const NetcdfVariable &variable)
{
  return {first_or(variable.numbers("scale_factor"), 1),
          first_or(variable.numbers("add_offset"), 0)};
}

std::vector<double> netcdf_values(const NetcdfFile &file, const NetcdfVariable &variable,
                                  const bool is_axis, std::vector<std::string> &warnings)
{
  const Packing packing(variable, !is_axis);
  std::vector<double> values = file.raw_values(variable);
  // Bytes need all their values, and so have no default.
  const double fill = default_fill(variable.type);
  if (packing.is_byte() && !is_axis && !file.file.entry.has_holes &&
      variable.numbers("_FillValue").empty() && !std::isnan(packing.unpack(fill)) &&
      std::count(values.begin(), values.end(), fill) > 0)
    warnings.push_back(
        fmt::format("{}: {} holds {}, which netCDF leaves where no byte was written. It is taken "
                    "as a value. If it is none, add nodata({}) after the name.",
                    file.file.entry.path, quote(variable.name), fill, packing.unpack(fill)));
  for (double &value : values)
    value = packing.unpack(value);
  return values;
}
} // namespace ridg::internal
