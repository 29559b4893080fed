#include <ridg/input/data/data_entry.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

namespace ridg::internal
{
namespace
{
using ToNumber = std::function<double(const std::string &)>;

/// By the values of the enumerations, less 1.
const std::vector<std::string> unit_words{"degrees", "metres"};
const std::vector<std::string> decimal_words{"point", "comma"};
const std::vector<std::string> order_words{"day first", "month first"};

template <typename Choice>
void choose_option(Choice &choice, const std::vector<std::string> &words, const std::string &option,
                   const std::string &given)
{
  const std::string wanted = comparable(given) == "meters" ? "metres" : comparable(given);
  const auto found =
      std::find_if(words.begin(), words.end(),
                   [&](const std::string &word) { return comparable(word) == wanted; });
  if (found == words.end())
    throw InputError(fmt::format("write {0}({1}) or {0}({2}), not {3}.", option, words[0], words[1],
                                 quote(given)));
  choice = static_cast<Choice>(found - words.begin() + 1);
}

/// False if it is none, but a unit that ends a column's name.
bool take_option(DataEntry &entry, const std::string &option, const std::string &inside,
                 const ToNumber &to_number)
{
  const std::vector<std::string> pieces = split(inside, ',');
  if (option == "extent" && pieces.size() > 1)
  {
    entry.extent.resize(pieces.size());
    std::transform(pieces.begin(), pieces.end(), entry.extent.begin(), to_number);
    for (std::size_t i = 0; i < pieces.size(); i += 2)
      if (i + 1 == pieces.size() || entry.extent[i] == entry.extent[i + 1])
        throw InputError("give each argument a first and a different last coordinate, as in "
                         "extent(0, 100, 0, 50).");
  }
  else if (option == "nodata")
  {
    entry.has_holes = true;
    std::transform(pieces.begin(), pieces.end(), std::back_inserter(entry.no_data), to_number);
  }
  else if (option == "units")
    choose_option(entry.units, unit_words, option, inside);
  else if (option == "decimal")
    choose_option(entry.decimal_mark, decimal_words, option, inside);
  else if (option == "dates")
    choose_option(entry.date_order, order_words, option, inside);
  else
    return false;
  return true;
}

/// Returns what is left before them.
std::string take_options(DataEntry &entry, std::string text, const ToNumber &to_number)
{
  while (!text.empty() && text.back() == ')')
  {
    std::size_t open = text.size() - 1;
    for (int depth = 1; depth > 0 && open > 0;)
    {
      --open;
      depth += static_cast<int>(text[open] == ')') - static_cast<int>(text[open] == '(');
    }
    const std::string before = trim(text.substr(0, open));
    const std::size_t blank = before.rfind(' ');
    if (blank == std::string::npos ||
        !take_option(entry, comparable(before.substr(blank)),
                     text.substr(open + 1, text.size() - open - 2), to_number))
      break;
    text = trim(before.substr(0, blank));
  }
  return text;
}

std::string unquoted(const std::string &given)
{
  const std::string text = trim(given);
  return text.size() > 1 && text.front() == '"' && text.back() == '"'
             ? text.substr(1, text.size() - 2)
             : text;
}

DataEntry parse_entry(const std::string &given, const std::string &directory,
                      const ToNumber &to_number)
{
  DataEntry entry;
  const std::string text = take_options(entry, given, to_number);
  const auto path_before = [&](const std::size_t end)
  {
    return (std::filesystem::path(directory) / unquoted(text.substr(0, end)))
        .lexically_normal()
        .string();
  };
  // A folder may have a ':' in its name, and a column a '/'.
  std::size_t colon = text.find(':');
  std::error_code ignored;
  while (colon != std::string::npos && !std::filesystem::exists(path_before(colon), ignored))
    colon = text.find(':', colon + 1);
  if (colon == std::string::npos && !std::filesystem::exists(path_before(colon), ignored))
    colon = text.find(':');
  if (trim(text.substr(0, colon)).empty())
    throw InputError("a file is missing. Write 'sea = depths.txt; wave = input.csv'.");
  entry.path = path_before(colon);
  entry.column = colon == std::string::npos ? "" : unquoted(text.substr(colon + 1));
  return entry;
}

/// The files of `overlay(...)`, or else the text itself.
std::vector<std::string> overlaid_files(const std::string &text)
{
  const std::string whole = trim(text);
  const std::size_t open = whole.find('(');
  if (open == std::string::npos || comparable(whole.substr(0, open)) != "overlay" ||
      whole.back() != ')')
    return {whole};
  return split(whole.substr(open + 1, whole.size() - open - 2), ',');
}
} // namespace

std::string DataEntry::text() const
{
  std::string result =
      std::filesystem::absolute(path).string() + (column.empty() ? "" : ':' + column);
  const auto add_choice =
      [&](const char *option, const std::vector<std::string> &words, const auto choice)
  {
    if (const int number = static_cast<int>(choice); number > 0)
      result += fmt::format(" {}({})", option, words[number - 1]);
  };
  if (!extent.empty())
    result += fmt::format(" extent({})", fmt::join(extent, ", "));
  if (has_holes)
    result += fmt::format(" nodata({})", fmt::join(no_data, ", "));
  add_choice("units", unit_words, units);
  add_choice("decimal", decimal_words, decimal_mark);
  add_choice("dates", order_words, date_order);
  return result;
}

std::vector<DataEntry> parse_data_entries(const std::string &text, const std::string &directory,
                                          const ToNumber &to_number)
{
  std::vector<DataEntry> entries;
  for (const std::string &piece : overlaid_files(text))
    entries.push_back(parse_entry(piece, directory, to_number));
  if (entries.empty())
    throw InputError("give overlay() its files, as in overlay(ocean.nc, harbour.tif).");
  return entries;
}

std::string as_definition(const std::vector<std::string> &files)
{
  return files.size() == 1 ? files[0] : "overlay(" + join(files, ", ") + ')';
}

std::string with_absolute_paths(const std::string &text)
{
  std::vector<std::string> files = overlaid_files(text);
  for (std::string &file : files)
  {
    const std::size_t first = file.rfind('"', 0) == 0 ? 1 : 0;
    file = file.substr(0, first) + (std::filesystem::current_path() / file.substr(first)).string();
  }
  return as_definition(files);
}
} // namespace ridg::internal
