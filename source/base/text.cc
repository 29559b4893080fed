#include <ridg/base/text.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace ridg::internal
{
namespace
{
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j)
    {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}
} // namespace

std::string trim(const std::string &text)
{
  const char *const blanks = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string::npos)
    return "";
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string> split(const std::string &text, const char separator)
{
  if (trim(text).empty())
    return {};
  std::vector<std::string> pieces(1);
  int depth = 0;
  for (const char letter : text)
  {
    depth += static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    if (letter == separator && depth <= 0)
      pieces.emplace_back();
    else
      pieces.back() += letter;
  }
  std::transform(pieces.begin(), pieces.end(), pieces.begin(), trim);
  return pieces;
}

std::string join(const std::vector<std::string> &pieces, const std::string &separator)
{
  std::string text;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    text += (i == 0 ? "" : separator) + pieces[i];
  return text;
}

bool has_word(const std::string &text, const std::string &word)
{
  const auto is_part = [&](const std::size_t i)
  {
    return i < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[i])) != 0 || text[i] == '_');
  };
  for (std::size_t i = text.find(word); i != std::string::npos; i = text.find(word, i + 1))
    if (!is_part(i - 1) && !is_part(i + word.size()))
      return true;
  return false;
}

std::string comparable(const std::string &name)
{
  std::string result;
  for (const unsigned char letter : name)
    if (std::isspace(letter) == 0 && letter != '_' && letter != '-')
      result += static_cast<char>(std::tolower(letter));
  return result;
}

std::string nearest(const std::string &name, const std::vector<std::string> &candidates)
{
  const std::string wanted = comparable(name.substr(0, 200));
  const auto closer = [&](const std::string &a, const std::string &b)
  { return edit_distance(wanted, comparable(a)) < edit_distance(wanted, comparable(b)); };
  return candidates.empty() ? "" : *std::min_element(candidates.begin(), candidates.end(), closer);
}

std::string quote(const std::string &text)
{
  const auto continues_character = [](const unsigned char byte) { return (byte & 0xC0U) == 0x80U; };
  std::size_t length = std::min<std::size_t>(text.size(), 120);
  while (length > 0 && length < text.size() && continues_character(text[length]))
    --length;
  std::string shown = text.substr(0, length);
  std::replace_if(
      shown.begin(), shown.end(), [](const unsigned char byte) { return byte < ' '; }, '?');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}
std::vector<std::string> distinct_names(std::vector<std::string> names,
                                        const std::vector<std::string> &taken,
                                        const std::string &suffix)
{
  const auto count = [](const std::vector<std::string> &list, const std::string &name)
  { return std::count(list.begin(), list.end(), name); };
  for (std::string &name : names)
    while (count(taken, name) + count(names, name) > 1)
      name += suffix;
  return names;
}

} // namespace ridg::internal
