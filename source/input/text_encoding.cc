#include <ridg/input/text_encoding.h>

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <string_view>

namespace ridg::internal
{
namespace
{
using boost::locale::conv::utf_to_utf;

std::u32string from_utf16(const std::string &bytes, const bool is_big_endian)
{
  std::u16string units;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
  {
    const unsigned int first = static_cast<unsigned char>(bytes[i]);
    const unsigned int second = static_cast<unsigned char>(bytes[i + 1]);
    units += static_cast<char16_t>(is_big_endian ? first << 8U | second : second << 8U | first);
  }
  return utf_to_utf<char32_t>(units);
}

std::u32string from_windows_1252(const std::string &bytes)
{
  // Where it differs from Latin-1: the characters from 0x80 to 0x9F.
  const std::u32string_view extras = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::u32string text;
  for (const unsigned char byte : bytes)
    text += byte >= 0x80 && byte < 0xA0 ? extras[byte - 0x80] : char32_t{byte};
  return text;
}

std::u32string decode(const std::string &bytes)
{
  // Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII.
  if (bytes.size() >= 2 && (bytes.rfind("\xFE\xFF", 0) == 0 || bytes[0] == '\0'))
    return from_utf16(bytes, true);
  if (bytes.size() >= 2 && (bytes.rfind("\xFF\xFE", 0) == 0 || bytes[1] == '\0'))
    return from_utf16(bytes, false);
  if (is_utf8(bytes))
    return utf_to_utf<char32_t>(bytes);
  const std::string utf8_mark = "\xEF\xBB\xBF";
  return from_windows_1252(bytes.substr(bytes.rfind(utf8_mark, 0) == 0 ? utf8_mark.size() : 0));
}
} // namespace

bool is_utf8(const std::string &bytes)
{
  return utf_to_utf<char>(bytes) == bytes;
}

std::vector<std::string> decode_lines(const std::string &bytes, const bool keeps_tabs)
{
  const std::u32string_view line_ends = U"\n\r\u0085\u2028\u2029";
  const std::u32string_view spaces = U"\t\f\v\u00A0\u2002\u2003\u2007\u2009\u202F\u3000";
  const std::u32string_view invisible = U"\uFEFF\u200B\u2060\x1A";
  const char32_t minus_sign = U'\u2212';

  const std::u32string text = decode(bytes);
  std::vector<std::u32string> lines(1);
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    if ((text[i] >= U' ' && text[i] <= U'~') || (text[i] == U'\t' && keeps_tabs))
    {
      lines.back() += text[i];
      continue;
    }
    const auto is_among = [&](const std::u32string_view set)
    { return set.find(text[i]) != std::u32string_view::npos; };
    if (is_among(invisible) || (text[i] == U'\r' && text[i + 1] == U'\n'))
      continue;
    if (is_among(line_ends))
      lines.emplace_back();
    else if (is_among(spaces))
      lines.back() += U' ';
    else
      lines.back() += text[i] == minus_sign ? U'-' : text[i];
  }

  std::vector<std::string> result(lines.size());
  std::transform(lines.begin(), lines.end(), result.begin(),
                 [](const std::u32string &line) { return utf_to_utf<char>(line); });
  return result;
}
} // namespace ridg::internal
