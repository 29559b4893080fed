#include <ridg/input/data/text_lines.h>

#include <ridg/base/text.h>
#include <ridg/input/text_encoding.h>

#include <algorithm>
#include <fstream>

namespace ridg::internal
{
namespace
{
/// That of its encoding, if the file has none too.
std::string byte_order_mark(const std::string &head)
{
  if (head.size() >= 2 && (head.rfind("\xFE\xFF", 0) == 0 || head[0] == '\0'))
    return "\xFE\xFF";
  return head.size() >= 2 && (head.rfind("\xFF\xFE", 0) == 0 || head[1] == '\0') ? "\xFF\xFE"
                                                                                 : "\xEF\xBB\xBF";
}

/// The bytes up to the last line end after `from`, or 0. A CR at the very end may get its LF yet.
std::size_t length_of_whole_lines(const std::string &bytes, const std::size_t from,
                                  const std::string &mark)
{
  const std::size_t width = mark.size() == 2 ? 2 : 1;
  const std::size_t low = mark[0] == '\xFE' ? 1 : 0;
  for (std::size_t end = bytes.size() - bytes.size() % width; end > from; end -= width)
  {
    const char letter = width == 2 && bytes[end - 1 - low] != '\0' ? ' ' : bytes[end - width + low];
    if (letter == '\n' || (letter == '\r' && end + width <= bytes.size()))
      return end;
  }
  return 0;
}

bool is_plain(const std::string_view bytes)
{
  return std::all_of(bytes.begin(), bytes.end(),
                     [](const char letter) {
                       return (letter >= ' ' && letter <= '~') || letter == '\n' ||
                              letter == '\r' || letter == '\t';
                     });
}
} // namespace

void for_each_line(const DataFile &file,
                   const std::function<bool(unsigned int, std::string_view)> &visit)
{
  const std::size_t piece = 1U << 16U;
  const std::string mark = byte_order_mark(file.head);
  std::ifstream stream(file.readable, std::ios::binary);
  std::string bytes;
  unsigned int number = 0;
  for (bool is_first = true; stream;)
  {
    const std::size_t kept = bytes.size();
    bytes.resize(kept + piece);
    bytes.resize(kept + stream.read(&bytes[kept], piece).gcount());
    std::string_view text(bytes.data(),
                          stream ? length_of_whole_lines(bytes, kept, mark) : bytes.size());
    const std::size_t length = text.size();
    std::string decoded;
    if (mark.size() == 2 || !is_plain(text))
      text = decoded = join(decode_lines((is_first ? "" : mark) + std::string(text), true), "\n");
    while (!text.empty())
    {
      const std::size_t end =
          std::find_if(text.begin(), text.end(),
                       [](const char letter) { return letter == '\n' || letter == '\r'; }) -
          text.begin();
      if (!visit(++number, text.substr(0, end)))
        return;
      text.remove_prefix(std::min(text.size(), end + (text.substr(end, 2) == "\r\n" ? 2 : 1)));
    }
    is_first = is_first && length == 0;
    bytes.erase(0, length);
  }
  if (stream.bad())
    file.fail("it cannot be read to its end. Check the disk.");
}

bool is_text(const DataFile &file)
{
  const std::string text = join(decode_lines(file.head), " ");
  const std::size_t n_controls =
      std::count_if(text.begin(), text.end(), [](const unsigned char byte) { return byte < ' '; });
  const std::size_t n_ascii =
      std::count_if(text.begin(), text.end(), [](const unsigned char byte) { return byte <= '~'; });
  // Raw numbers may pass for UTF-16, or for Windows-1252.
  return 50 * n_controls <= text.size() + 50 && 3 * n_ascii >= text.size();
}
} // namespace ridg::internal
