#include <ridg/input/parameter_syntax.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/input/text_encoding.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace ridg::internal
{
namespace
{
// Far beyond any real parameter file, so that a wrong one fails fast. doc/limits.md lists them.
constexpr std::size_t max_file_size = std::size_t{1} << 20U;
constexpr std::size_t max_include_depth = 16;
constexpr std::size_t max_files = 100;
constexpr std::size_t max_statements = 10000;
constexpr std::size_t max_section_depth = 8;

/// Cuts the comment off; `\#` is a literal `#`.
std::string without_comment(const std::string &line)
{
  std::string text;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
    text += line[i] == '\\' && line[i + 1] == '#' ? line[++i] : line[i];
  return trim(text);
}

std::string unquoted(const std::string &text)
{
  const bool is_quoted =
      text.size() >= 2 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

class StatementReader
{
public:
  explicit StatementReader(const FileLoader &load) : load(load) {}

  void read(const std::string &path, const std::string &bytes)
  {
    open_files.push_back(std::filesystem::path(path).lexically_normal().string());
    const std::size_t outer_sections = sections.size();
    const std::vector<std::string> lines = decode_lines(bytes);
    for (unsigned int i = 0; i < lines.size(); ++i)
    {
      const Statement place{sections, "", "", path, i + 1};
      std::string text = without_comment(lines[i]);
      while (!text.empty() && text.back() == '\\' && i + 1 < lines.size())
      {
        text.pop_back();
        text += without_comment(lines[++i]);
      }
      if (!text.empty())
        interpret(text, place, outer_sections);
    }
    if (sections.size() > outer_sections)
      throw InputError(fmt::format("{}:{}: subsection {} is never closed. Add a line 'end'.", path,
                                   section_lines.back(), quote(sections.back())));
    open_files.pop_back();
  }

  std::vector<Statement> statements;

private:
  [[noreturn]] static void fail(const Statement &place, const std::string &reason)
  {
    throw InputError(place.origin() + ": " + reason);
  }

  void interpret(const std::string &text, Statement statement, const std::size_t outer_sections)
  {
    if (statements.size() >= max_statements || sections.size() >= max_section_depth)
      fail(statement, fmt::format("more than {} statements, or subsections {} deep. Is an 'end' "
                                  "missing, or is this no parameter file?",
                                  max_statements, max_section_depth));
    const std::size_t word_end = std::min(text.find(' '), text.size());
    const std::string word = comparable(text.substr(0, word_end));
    const std::string rest = trim(text.substr(word_end));
    const std::size_t equals = rest.find('=');

    if (word == "set" && equals != std::string::npos && equals > 0)
    {
      statement.key = trim(rest.substr(0, equals));
      statement.value = unquoted(trim(rest.substr(equals + 1)));
      statements.push_back(statement);
    }
    else if (word == "subsection" && !rest.empty())
    {
      sections.push_back(rest);
      section_lines.push_back(statement.line);
      statement.sections = sections;
      statements.push_back(statement);
    }
    else if (word == "end" && rest.empty())
    {
      if (sections.size() == outer_sections)
        fail(statement, "this 'end' closes no subsection. Remove it.");
      sections.pop_back();
      section_lines.pop_back();
    }
    else if (word == "include" && !rest.empty())
      include(unquoted(rest), statement);
    else
      fail(statement, fmt::format("cannot read {}. A line is 'set Key = value', 'subsection Name', "
                                  "'end', 'include FILE' or a comment after '#'.",
                                  quote(text)));
  }

  void include(const std::string &name, const Statement &place)
  {
    const std::filesystem::path path = std::filesystem::path(place.file).parent_path() / name;
    if (std::count(open_files.begin(), open_files.end(), path.lexically_normal().string()) > 0)
      fail(place, fmt::format("include cycle: {} -> {}. Remove one of these includes.",
                              join(open_files, " -> "), path.lexically_normal().string()));
    if (open_files.size() > max_include_depth || ++n_files > max_files)
      fail(place,
           fmt::format("includes may be {} deep and {} in number. Look for a cycle, or merge "
                       "some files.",
                       max_include_depth, max_files));
    std::string bytes;
    try
    {
      bytes = load(path.string());
    }
    catch (const InputError &error)
    {
      fail(place, std::string(error.what()) + " An include is relative to the including file.");
    }
    if ((included_bytes += bytes.size()) > 4 * max_file_size)
      fail(place, "the included files exceed 4 MiB together. Include fewer or smaller ones.");
    read(path.string(), bytes);
  }

  const FileLoader &load;
  std::vector<std::string> open_files;
  std::vector<std::string> sections;
  std::vector<unsigned int> section_lines;
  std::size_t n_files = 0;
  std::size_t included_bytes = 0;
};
} // namespace

std::string load_file(const std::string &path)
{
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  for (std::string piece(1U << 16U, '\0'); file && bytes.size() <= max_file_size;)
    bytes.append(piece, 0,
                 file.read(piece.data(), static_cast<std::streamsize>(piece.size())).gcount());
  if (!file.is_open() || file.bad())
    throw InputError(
        fmt::format("cannot read {}: {}. Check the path.", quote(path), std::strerror(errno)));
  if (bytes.size() > max_file_size)
    throw InputError(fmt::format("{} is larger than {} MiB, the limit for a parameter file. Check "
                                 "that it is the right file.",
                                 quote(path), max_file_size >> 20U));
  return bytes;
}

std::vector<Statement> read_statements(const std::string &path, const FileLoader &load)
{
  StatementReader reader(load);
  reader.read(path, load(path));
  if (reader.statements.empty())
    throw InputError(path + ": the file sets no parameter. 'ridg --print-parameters' prints one to "
                            "start from.");
  return reader.statements;
}
} // namespace ridg::internal
