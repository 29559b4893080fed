#include <ridg/input/data/numerals.h>

#include <ridg/base/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

namespace ridg::internal
{
namespace
{
constexpr std::string_view decimal_digits = "0123456789";

std::optional<double> plain_number(const std::string_view text)
{
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && stop == text.data() + text.size() ? std::optional(value)
                                                                   : std::nullopt;
}

/// As 1,250 or 12 500 000.
bool is_grouped(const std::string_view text)
{
  const std::size_t first = text.size() % 4;
  if (text.size() < 5 || first == 0 || text[0] == '0' ||
      std::string_view(" ',.").find(text[first]) == std::string_view::npos)
    return false;
  for (std::size_t i = 0; i < text.size(); ++i)
    if (i % 4 == first ? text[i] != text[first] : text[i] < '0' || text[i] > '9')
      return false;
  return true;
}

DecimalMark mark_of(const char letter)
{
  return letter == '.' ? DecimalMark::point : DecimalMark::comma;
}

/// Of a text without a sign that is not in C's own form.
std::optional<Numeral> parse_local_form(std::string text)
{
  const std::string curly_apostrophe = "’";
  for (std::size_t at = 0; (at = text.find(curly_apostrophe)) != std::string::npos;)
    text.replace(at, curly_apostrophe.size(), "'");
  const std::size_t exponent = std::min(text.find_first_of("eEdD"), text.size());
  std::size_t decimal = std::min(text.find_last_of(".,", exponent), exponent);
  Numeral numeral{0};
  if (decimal < exponent && text.find(text[decimal]) < decimal)
  {
    numeral.proves = mark_of(text[decimal] == '.' ? ',' : '.');
    decimal = exponent;
  }
  else if (decimal < exponent)
    (decimal <= 3 && is_grouped(text) ? numeral.doubtful : numeral.proves) = mark_of(text[decimal]);

  if (exponent < text.size())
    text[exponent] = 'e';
  if (decimal < exponent)
    text[decimal] = '.';
  const auto end = text.begin() + static_cast<std::ptrdiff_t>(decimal);
  if (is_grouped({text.data(), decimal}))
    text.erase(std::remove(text.begin(), end, char{text[decimal % 4]}), end);
  const std::optional<double> value = plain_number(text);
  numeral.value = value.value_or(0);
  return value ? std::optional(numeral) : std::nullopt;
}
} // namespace

double Numeral::value_with(const DecimalMark mark) const
{
  return doubtful == DecimalMark::unknown || mark == DecimalMark::unknown || mark == doubtful
             ? value
             : std::round(1000 * value);
}

std::optional<Numeral> parse_numeral(const std::string_view field)
{
  const bool has_sign = !field.empty() && (field[0] == '-' || field[0] == '+');
  const std::string_view size = field.substr(has_sign ? 1 : 0);
  if (size.empty() ||
      (decimal_digits.find(size[0]) == std::string_view::npos && size[0] != '.' &&
       size[0] != ',') ||
      size == ".")
  {
    static const std::set<std::string> missing{"",        ".",   "nan",  "na",   "n/a",
                                               "#n/a",    "#na", "null", "none", "nodata",
                                               "missing", "mm",  "—",    "–"};
    return field.size() < 12 && missing.count(comparable(std::string(field))) > 0
               ? std::optional(Numeral{NAN})
               : std::nullopt;
  }
  std::optional<Numeral> numeral;
  if (const std::optional<double> value = plain_number(size))
  {
    numeral = Numeral{*value};
    if (size.find('.') != std::string_view::npos)
      (is_grouped(size) ? numeral->doubtful : numeral->proves) = DecimalMark::point;
  }
  else
    numeral = parse_local_form(std::string(size));
  if (numeral && field[0] == '-')
    numeral->value = -numeral->value;
  return numeral;
}
} // namespace ridg::internal
