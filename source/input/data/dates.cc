#include <ridg/input/data/dates.h>

#include <ridg/base/text.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <map>

namespace ridg::internal
{
namespace
{
/// Takes one part of a date after the other from the front of a text.
struct DateScanner
{
  bool skip(const std::string_view letters)
  {
    const bool is_there = !rest.empty() && letters.find(rest.front()) != std::string_view::npos;
    rest.remove_prefix(is_there ? 1 : 0);
    return is_there;
  }

  std::string_view take_while(int (*is_of_kind)(int))
  {
    const std::string_view taken = rest.substr(
        0, std::find_if(rest.begin(), rest.end(),
                        [&](const unsigned char letter) { return is_of_kind(letter) == 0; }) -
               rest.begin());
    rest.remove_prefix(taken.size());
    return taken;
  }
  std::string_view digits() { return take_while(std::isdigit); }
  std::string word()
  {
    take_while(std::isspace);
    return comparable(std::string(take_while(std::isalpha)));
  }

  std::string_view rest;
};

/// -1 unless there are one to six digits.
int whole_number(const std::string_view digits)
{
  int value = -1;
  if (digits.size() <= 6)
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

int month_named(const std::string &name)
{
  static const std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (int month = 0; month < 12 && name.size() >= 3; ++month)
    if (months[month].substr(0, name.size()) == name)
      return month + 1;
  return -1;
}

/// After a date, the colons may be left out.
std::optional<double> scan_time_of_day(DateScanner &text, const bool follows_date)
{
  const std::string_view first = text.digits();
  std::array<int, 3> parts{whole_number(first), 0, 0};
  if (text.skip(":"))
  {
    parts[1] = whole_number(text.digits());
    parts[2] = text.skip(":") ? whole_number(text.digits()) : 0;
  }
  else if (!follows_date || (first.size() > 2 && first.size() % 2 == 1) || first.size() > 6)
    return std::nullopt;
  else
    for (std::size_t i = 0; 2 * i < first.size(); ++i)
      parts[i] = whole_number(first.substr(2 * i, 2));
  double fraction = 0;
  if (text.skip(".,"))
  {
    const std::string decimals = "0." + std::string(text.digits());
    std::from_chars(decimals.data(), decimals.data() + decimals.size(), fraction);
  }
  if (std::min({parts[0], parts[1], parts[2]}) < 0 || parts[1] > 59 || parts[2] > 60)
    return std::nullopt;
  DateScanner ahead = text;
  if (const std::string half = ahead.word(); (half == "am" || half == "pm") && parts[0] <= 12)
  {
    parts[0] = parts[0] % 12 + (half == "pm" ? 12 : 0);
    text = ahead;
  }
  return 3600.0 * parts[0] + 60 * parts[1] + parts[2] + fraction;
}

/// The seconds by which it is ahead of UTC. Nothing may follow it.
std::optional<double> scan_zone(DateScanner &text)
{
  static const std::map<std::string, double> hours{
      {"", 0},      {"z", 0},     {"utc", 0},   {"gmt", 0},   {"cet", 1},   {"cest", 2},
      {"mez", 1},   {"mesz", 2},  {"eet", 2},   {"eest", 3},  {"jst", 9},   {"kst", 9},
      {"aest", 10}, {"aedt", 11}, {"nzst", 12}, {"nzdt", 13}, {"hst", -10}, {"akst", -9},
      {"akdt", -8}, {"pst", -8},  {"pdt", -7},  {"mst", -7},  {"mdt", -6},  {"cst", -6},
      {"cdt", -5},  {"est", -5},  {"edt", -4}};
  const auto named = hours.find(text.word());
  if (named == hours.end())
    return std::nullopt;
  text.take_while(std::isspace);
  if (text.rest.empty())
    return 3600 * named->second;
  const double sign = text.rest.front() == '-' ? -1 : 1;
  const std::optional<double> offset =
      text.skip("+-") ? scan_time_of_day(text, true) : std::nullopt;
  return offset && text.rest.empty() && *offset <= 14 * 3600 ? std::optional(sign * *offset)
                                                             : std::nullopt;
}

std::optional<Date> with_time_of_day(Date date, DateScanner text)
{
  while (text.skip(" ,:T_"))
    continue;
  date.has_clock =
      !text.rest.empty() && std::isdigit(static_cast<unsigned char>(text.rest[0])) != 0;
  const std::optional<double> clock = date.has_clock ? scan_time_of_day(text, true) : 0.0;
  const bool has_zone = !text.rest.empty();
  const std::optional<double> zone = scan_zone(text);
  const auto could_be = [](const Date &each)
  { return each.is_valid() || each.is_valid(Calendar::thirty_days); };
  if (!clock || !zone || *clock > seconds_per_day ||
      !(could_be(date) || could_be(date.in_order(DateOrder::month_first))))
    return std::nullopt;
  date.clock = *clock - *zone;
  date.zone = has_zone ? zone : std::nullopt;
  return date;
}
} // namespace

bool Date::is_valid(const Calendar calendar) const
{
  return year >= 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 &&
         day_number(calendar) < Date{year + month / 12, month % 12 + 1, 1}.day_number(calendar);
}

double Date::day_number(const Calendar calendar) const
{
  if (calendar == Calendar::thirty_days)
    return 360.0 * year + 30 * month + day;
  // Years that start in March end with their leap day. The 400 keep them positive.
  const int years = year + 400 - (month <= 2 ? 1 : 0);
  const int days = 365 * years + (153 * ((month + 9) % 12) + 2) / 5 + day;
  if (calendar == Calendar::no_leap || calendar == Calendar::all_leap)
    return days + (calendar == Calendar::all_leap ? years : 0);
  const bool is_julian =
      calendar == Calendar::julian ||
      (calendar == Calendar::standard && std::array{year, month, day} < std::array{1582, 10, 15});
  // With the 5, Julian 4 October 1582 is followed by Gregorian 15 October.
  const int leap_days = is_julian ? years / 4 - 5 : years / 4 - years / 100 + years / 400;
  return days + leap_days;
}

double Date::seconds_since(const Date &start, const Calendar calendar) const
{
  return (day_number(calendar) - start.day_number(calendar)) * seconds_per_day +
         (clock - start.clock);
}

Date Date::in_order(const DateOrder order) const
{
  Date result = *this;
  if (may_swap && order == DateOrder::month_first)
    std::swap(result.day, result.month);
  return result;
}

std::optional<Date> parse_date(const std::string_view text, const bool year_is_first)
{
  DateScanner scanner{text};
  std::array<int, 3> parts{};
  std::array<std::size_t, 3> n_digits{};
  std::string marks;
  for (std::size_t i = 0; i < parts.size(); ++i)
  {
    const std::string_view digits = scanner.digits();
    n_digits[i] = digits.size();
    parts[i] = digits.empty() && i < 2 ? month_named(scanner.word()) : whole_number(digits);
    if (parts[i] < 0)
      return std::nullopt;
    for (std::string_view before = scanner.rest; i < 2 && scanner.skip("-/., ");
         before = scanner.rest)
      marks += before.front();
  }
  const bool has_name = n_digits[0] == 0 || n_digits[1] == 0;
  if ((!has_name && marks != "--" && marks != "//" && marks != "..") ||
      n_digits[0] + n_digits[1] == 0)
    return std::nullopt;
  if (year_is_first || n_digits[0] == 4)
    return with_time_of_day({parts[0], parts[1], parts[2]}, scanner);
  // 11-03-12 could start with any of the three.
  if (n_digits[2] != 4 && (n_digits[2] != 2 || (marks == "--" && !has_name)))
    return std::nullopt;
  const int century = n_digits[2] == 4 ? 0 : (parts[2] < 69 ? 2000 : 1900);
  Date date{century + parts[2], parts[1], parts[0]};
  if (n_digits[0] == 0)
    std::swap(date.day, date.month);
  date.may_swap = !has_name && marks != "..";
  return with_time_of_day(date, scanner);
}

std::optional<Date> parse_compact_date(const std::string_view text)
{
  if (DateScanner{text}.digits().size() < 8)
    return std::nullopt;
  return with_time_of_day({whole_number(text.substr(0, 4)), whole_number(text.substr(4, 2)),
                           whole_number(text.substr(6, 2))},
                          {text.substr(8)});
}

std::optional<double> parse_zone(const std::string_view text)
{
  DateScanner scanner{text};
  return text.empty() ? std::nullopt : scan_zone(scanner);
}

std::optional<double> parse_clock(const std::string_view text)
{
  DateScanner scanner{text};
  const int days = whole_number(scanner.digits());
  if (const std::string word = scanner.word(); days >= 0 && (word == "days" || word == "day"))
  {
    scanner.skip(",");
    scanner.skip(" ");
    const std::optional<double> rest = scan_time_of_day(scanner, false);
    return rest && scanner.rest.empty() ? std::optional(days * seconds_per_day + *rest)
                                        : std::nullopt;
  }
  scanner = {text};
  const std::optional<double> clock = scan_time_of_day(scanner, false);
  const std::optional<double> zone = clock ? scan_zone(scanner) : std::nullopt;
  return zone ? std::optional(*clock - *zone) : std::nullopt;
}
} // namespace ridg::internal
