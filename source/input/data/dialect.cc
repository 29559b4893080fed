#include <ridg/input/data/dialect.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
std::string_view without_blanks(std::string_view text)
{
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t'))
    text.remove_prefix(1);
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t'))
    text.remove_suffix(1);
  return text;
}

std::string_view without_quotes(std::string_view field)
{
  field = without_blanks(field);
  if (field.size() > 1 && field.front() == '=' && field[1] == '"')
    field.remove_prefix(1);
  const bool is_quoted = field.size() > 1 && field.front() == field.back() &&
                         (field.front() == '"' || field.front() == '\'');
  return is_quoted ? without_blanks(field.substr(1, field.size() - 2)) : field;
}

/// As in #N/A.
bool is_spreadsheet_error(const std::string_view text)
{
  static const std::vector<std::string_view> errors{"#N/A",  "#NA",   "#DIV/0!", "#VALUE!",
                                                    "#REF!", "#NUM!", "#NULL!"};
  return std::any_of(errors.begin(), errors.end(),
                     [&](const std::string_view error)
                     { return text.substr(0, error.size()) == error; });
}

bool ends_a_clock(const std::string_view field)
{
  return field == "AM" || field == "PM" || field == "am" || field == "pm" || field == "UTC" ||
         field == "GMT";
}
} // namespace

std::size_t Dialect::split(const std::string_view line, Fields &fields) const
{
  fields.clear();
  const auto add = [&](const std::string_view field)
  {
    if (separator == ' ' && !fields.empty() && ends_a_clock(field) &&
        fields.back().find(':') != std::string_view::npos)
      fields.back() = {fields.back().data(), static_cast<std::size_t>(field.data() + field.size() -
                                                                      fields.back().data())};
    else if (separator != ' ' || !field.empty())
      fields.push_back(without_quotes(field));
  };
  bool is_quoted = false;
  std::size_t start = 0;
  std::size_t end = 0;
  for (; end < line.size(); ++end)
  {
    const char letter = line[end];
    is_quoted = is_quoted != (letter == '"');
    if (!is_quoted && letter == '#' && has_comments && !is_spreadsheet_error(line.substr(end)))
      break;
    if (!is_quoted && (letter == separator || (letter == '\t' && separator == ' ')))
    {
      add(line.substr(start, end - start));
      start = end + 1;
    }
  }
  add(line.substr(start, end - start));
  const std::size_t count = fields.size();
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return count;
}

std::optional<std::string_view> comment_in(std::string_view line)
{
  line = without_blanks(line);
  if (line.empty() ||
      (line[0] != '#' && line[0] != '%' && line[0] != '!' && line.substr(0, 2) != "//"))
    return std::nullopt;
  return line.substr(std::min(line.find_first_not_of("#%!/ "), line.size()));
}
} // namespace ridg::internal
