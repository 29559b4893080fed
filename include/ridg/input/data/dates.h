#pragma once

#include <optional>
#include <string_view>

namespace ridg::internal
{
constexpr double seconds_per_day = 86400;

/// Those of the CF conventions. The standard one is Julian before October 1582.
enum class Calendar
{
  standard,
  proleptic,
  julian,
  no_leap,
  all_leap,
  thirty_days
};

enum class DateOrder
{
  unknown,
  day_first,
  month_first
};

struct Date
{
  bool is_valid(Calendar calendar = Calendar::standard) const;
  /// Counts days. Only differences within one calendar mean anything.
  double day_number(Calendar calendar = Calendar::standard) const;
  double seconds_since(const Date &start, Calendar calendar = Calendar::standard) const;
  /// With a day and a month that `may_swap` in that order.
  Date in_order(DateOrder order) const;

  int year = 1970;
  int month = 1;
  int day = 1;
  double clock = 0; ///< in seconds of UTC, and so perhaps beyond the day
  bool has_clock = false;
  std::optional<double> zone{}; ///< the seconds ahead of UTC, if it was written with one
  bool may_swap = false;        ///< as in 03/11/2011, which is stored with its day first
};

/// Takes 2011-03-11, 11.03.2011, 03/11/2011, 11 Mar 2011 and the like, each perhaps with a time of
/// day. With `year_is_first`, that may have any number of digits.
std::optional<Date> parse_date(std::string_view text, bool year_is_first = false);

/// 20110311, perhaps with the digits of a time of day.
std::optional<Date> parse_compact_date(std::string_view text);

/// The seconds ahead of UTC of +09:00, GMT-4 or JST.
std::optional<double> parse_zone(std::string_view text);

/// The seconds of 5:46, 05:46:24.5, 5:46 pm, 14:46+09:00 or 2 days 05:46. The hours have no limit.
std::optional<double> parse_clock(std::string_view text);
} // namespace ridg::internal
