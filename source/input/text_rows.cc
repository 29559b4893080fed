#include <ridg/input/text_rows.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

namespace ridg::internal
{
std::vector<std::string> Dialect::fields(const std::string &line) const
{
  std::vector<std::string> result(1);
  bool is_quoted = false;
  for (const char letter : line)
    if (letter == '"')
      is_quoted = !is_quoted;
    else if (!is_quoted && letter == '#')
      break;
    else if (is_quoted || (letter != separator && (letter != '\t' || separator != ' ')))
      result.back() += letter;
    else if (separator != ' ' || !result.back().empty())
      result.emplace_back();
  std::transform(result.begin(), result.end(), result.begin(), trim);
  while (!result.empty() && result.back().empty())
    result.pop_back();
  return result;
}

std::optional<double> Dialect::number(std::string field) const
{
  static const std::set<std::string> missing{"", "nan", "na", "n/a", "null", "none"};
  for (char &letter : field)
    if (letter == ',' && separator != ',')
      letter = '.';
    else if (letter == 'D' || letter == 'd')
      letter = 'e';
  double value = 0;
  const char *const end = field.data() + field.size();
  if (const auto [stop, error] =
          std::from_chars(field.data() + (field[0] == '+' ? 1 : 0), end, value);
      error == std::errc() && stop == end)
    return std::isinf(value) ? std::nullopt : std::optional(value);
  return missing.count(comparable(field)) > 0 ? std::optional<double>(NAN) : std::nullopt;
}

Dialect Dialect::of(const std::vector<std::string> &lines)
{
  // Enough to get past a header, without splitting all of a large file five times.
  const std::size_t most_lines = 500;
  Dialect best{' '};
  std::size_t most = 0;
  for (const char separator : {';', '\t', '|', ',', ' '})
  {
    const Dialect candidate{separator};
    const std::size_t count = std::count_if(
        lines.begin(), lines.begin() + std::min(lines.size(), most_lines),
        [&](const std::string &line)
        {
          const std::vector<std::string> row = candidate.fields(line);
          return row.size() > 1 &&
                 std::all_of(row.begin(), row.begin() + 2,
                             [&](const std::string &field)
                             { return !std::isnan(candidate.number(field).value_or(NAN)); });
        });
    if (count > most)
      best = candidate;
    most = std::max(most, count);
  }
  return best;
}

void fail_at_line(const std::string &path, const std::size_t line, const std::string &reason)
{
  throw InputError(path + ':' + std::to_string(line) + ": " + reason);
}
} // namespace ridg::internal
