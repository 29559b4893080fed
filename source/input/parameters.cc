#include <ridg/input/parameters.h>

#include <ridg/base/text.h>

#include <ridg/input/data/data_entry.h>
#include <ridg/input/declarations.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/utilities.h>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace ridg::internal
{
namespace
{
std::string section_of(const std::string &path)
{
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "" : path.substr(0, slash);
}

std::string key_of(const std::string &path)
{
  return path.substr(path.rfind('/') + 1);
}

const std::string *find_name(const std::string &name, const std::vector<std::string> &names)
{
  const auto found =
      std::find_if(names.begin(), names.end(),
                   [wanted = comparable(name)](const auto &n) { return comparable(n) == wanted; });
  return found == names.end() ? nullptr : &*found;
}

/// The section's declared name.
std::string match_section(const Statement &statement)
{
  std::vector<std::string> sections;
  for (const Declaration &declaration : declarations())
    sections.push_back(section_of(declaration.path));
  const std::string given = join(statement.sections, "/");
  if (const std::string *section = find_name(given, sections))
    return *section;
  if (statement.sections.size() > 1)
    throw InputError(fmt::format("{}: subsection {} stands inside {}. Close that with 'end' first.",
                                 statement.origin(), quote(statement.sections.back()),
                                 quote(statement.sections.front())));
  sections.erase(std::remove(sections.begin(), sections.end(), ""), sections.end());
  throw InputError(fmt::format("{}: unknown subsection {}. Did you mean '{}'?", statement.origin(),
                               quote(given), nearest(given, sections)));
}

const Declaration &match_key(const Statement &statement, const std::string &section)
{
  std::vector<std::string> keys_here;
  std::vector<std::string> paths_elsewhere;
  for (const Declaration &declaration : declarations())
  {
    const bool has_key = comparable(key_of(declaration.path)) == comparable(statement.key);
    if (section_of(declaration.path) == section)
    {
      if (has_key)
        return declaration;
      keys_here.push_back(key_of(declaration.path));
    }
    else if (has_key)
      paths_elsewhere.push_back(declaration.path);
  }
  throw InputError(fmt::format(
      "{}: unknown key {} {}. Did you mean '{}'?", statement.origin(), quote(statement.key),
      section.empty() ? "outside a subsection" : "in subsection " + section,
      paths_elsewhere.empty() ? nearest(statement.key, keys_here)
                              : join(paths_elsewhere, "' or '")));
}

/// The value as a parameter file must spell it to read it back.
std::string escaped(const std::string &value)
{
  const std::string text = dealii::Utilities::replace_in_string(value, "#", "\\#");
  const bool needs_quotes = !text.empty() && (text != trim(text) || text.back() == '\\' ||
                                              text.back() == '"' || text.back() == '\'');
  return needs_quotes ? '"' + text + '"' : text;
}
} // namespace

Parameters::Parameters(EquationFactory compiled) : compiled_equation(std::move(compiled))
{
  for (const Declaration &declaration : declarations())
    entries[declaration.path].value = declaration.default_value;
  if (compiled_equation)
  {
    set("Dimension", std::to_string(compiled_equation(NumericalFlux::upwind)->dim));
    set("Equation/Name", "compiled");
  }
}

void Parameters::read(const std::string &file, const FileLoader &load)
{
  main_file = file;
  std::map<std::pair<std::string, std::string>, unsigned int> line_that_set;
  for (const Statement &statement : read_statements(file, load))
  {
    const std::string section = match_section(statement);
    if (statement.key.empty())
      continue;
    apply(statement);
    const std::string &path = match_key(statement, section).path;
    unsigned int &line = line_that_set[{statement.file, path}];
    if (line != 0 && line < statement.line)
      warnings.push_back(
          fmt::format("{} is also set on line {}. The later value holds.", where(path), line));
    line = statement.line;
  }
}

void Parameters::assign(const std::string &assignment, const std::string &origin)
{
  const std::size_t equals = assignment.find('=');
  const std::string path = assignment.substr(0, equals);
  if (equals == std::string::npos || trim(path).empty())
    throw InputError(
        fmt::format("--set {}: write it as --set 'Section/Key=value'.", quote(assignment)));
  apply({split(section_of(path), '/'), trim(key_of(path)), trim(assignment.substr(equals + 1)),
         origin});
}

void Parameters::define(const std::string &path, const std::string &definition)
{
  const bool is_data = path == "Data";
  const std::string option = is_data ? "--data" : "--constant";
  const auto name_in = [](const std::string &text) { return trim(text.substr(0, text.find('='))); };
  const std::string name = name_in(definition);
  if (name.empty() || definition.find('=') == std::string::npos)
    throw InputError(fmt::format("{0} {1}: write it as {0} 'name={2}'.", option, quote(definition),
                                 is_data ? "file" : "value"));
  std::vector<std::string> definitions;
  for (const std::string &group : split(get(path), ';'))
    for (const std::string &each : is_data ? std::vector{group} : split(group, ','))
      if (!each.empty())
        definitions.push_back(each);
  auto own = std::find_if(definitions.begin(), definitions.end(),
                          [&](const std::string &each) { return name_in(each) == name; });
  if (own == definitions.end())
    own = definitions.emplace(own);
  own->clear();

  bool is_used = has_word(join(definitions, ";"), name);
  for (const auto &[other, entry] : entries)
    is_used = is_used || (other != path && has_word(entry.value, name));
  if (!is_used)
    throw InputError(fmt::format("{}: no parameter uses {}. Check its spelling, or remove it.",
                                 option, quote(name)));
  // The file's own paths stay relative to the file.
  *own = is_data
             ? name + " = " + with_absolute_paths(trim(definition.substr(definition.find('=') + 1)))
             : definition;
  Entry &entry = entries[path];
  entry.value = join(definitions, is_data ? "; " : ", ");
  if (entry.source.file.empty())
    entry.source.file = option;
}

const std::string &Parameters::look_up(const std::string &key) const
{
  const Statement statement{split(section_of(key), '/'), trim(key_of(key)), "", "--get"};
  return get(match_key(statement, match_section(statement)).path);
}

void Parameters::apply(const Statement &statement)
{
  const Declaration &declaration = match_key(statement, match_section(statement));
  Entry &entry = entries[declaration.path] = {statement.value, statement};
  if (std::any_of(entry.value.begin(), entry.value.end(), [](unsigned char c) { return c < ' '; }))
    refuse(declaration.path, "the value holds a control character. Type it again on one line.");
  if (declaration.choices.empty())
    return;
  const std::string *choice = find_name(statement.value, declaration.choices);
  if (choice == nullptr && declaration.may_be_formula &&
      entry.value.find_first_of("(?") != std::string::npos)
    return;
  if (choice == nullptr)
    refuse(declaration.path, fmt::format("{} is not one of the choices: {}.",
                                         quote(statement.value), join(declaration.choices, ", ")));
  entry.value = *choice;
}

void Parameters::set(const std::string &path, const std::string &value)
{
  entries.at(path).value = value;
}

bool Parameters::is_default(const std::string &path) const
{
  return std::any_of(declarations().begin(), declarations().end(),
                     [&](const Declaration &declaration) {
                       return declaration.path == path && declaration.default_value == get(path);
                     });
}

std::string Parameters::directory_of(const std::string &path) const
{
  const Statement &source = entries.at(path).source;
  return source.line == 0 ? "" : std::filesystem::path(source.file).parent_path().string();
}

std::string Parameters::where(const std::string &path) const
{
  const Statement &source = entries.at(path).source;
  return source.file.empty() ? fmt::format("{}: {} (not set)", main_file, path)
                             : fmt::format("{}: {}", source.origin(), path);
}

std::string Parameters::print() const
{
  dealii::ParameterHandler handler;
  for (const Declaration &declaration : declarations())
  {
    const std::string section = section_of(declaration.path);
    const std::string choices =
        declaration.choices.empty() ? "" : " One of: " + join(declaration.choices, ", ") + '.';
    if (!section.empty())
      handler.enter_subsection(section);
    handler.declare_entry(key_of(declaration.path), declaration.default_value,
                          dealii::Patterns::Anything(), declaration.documentation + choices);
    handler.set(key_of(declaration.path), escaped(get(declaration.path)));
    if (!section.empty())
      handler.leave_subsection();
  }
  std::ostringstream text;
  handler.print_parameters(text, dealii::ParameterHandler::PRM |
                                     dealii::ParameterHandler::KeepDeclarationOrder);
  return text.str();
}
} // namespace ridg::internal
