#include <ridg/input/values.h>

#include <ridg/base/text.h>
#include <ridg/input/data/read_data.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// Components separated by ';'. One more at the end is harmless.
std::vector<std::string> components_of(const std::string &text)
{
  std::vector<std::string> pieces = split(text, ';');
  if (pieces.size() > 1 && pieces.back().empty())
    pieces.pop_back();
  return pieces;
}
} // namespace

Values::Values(const Parameters &parameters) : parameters(parameters)
{
  parameters.parse("Constants",
                   [&](const std::string &text)
                   {
                     for (const std::string &group : components_of(text))
                       for (const std::string &definition : split(group, ','))
                         define_constant(definition);
                   });
  dim = integer("Dimension", 1, 3);
  read_all_data();
}

void Values::read_all_data()
{
  DataReader reader{parameters.directory_of("Data"),
                    {},
                    parameters.readers,
                    [&](const std::string &text) { return to_number(text); }};
  if (const std::string path = "Mesh/Origin"; !parameters.is_default(path))
    reader.frame.origin = parameters.parse(
        path, [&, numbers = numbers_or_infinities(path)](const std::string & /*text*/)
        { return checked_origin(numbers); });
  if (const std::string path = "Time stepping/Start date"; !parameters.is_default(path))
    reader.frame.start = parameters.parse(path, parse_start_date);
  parameters.parse("Data",
                   [&](const std::string &text)
                   {
                     for (const std::string &definition : components_of(text))
                       define_data(definition, reader);
                   });

  const DataLayer *first_dated = nullptr;
  for (const auto &entry : data)
    for (const DataLayer &layer : entry.second->layers)
      if (layer.first_date && first_dated == nullptr)
        first_dated = &layer;
      else if (layer.first_date && layer.first_date != first_dated->first_date)
        reader.warnings.push_back(fmt::format("{} and {} start at different dates, and each counts "
                                              "seconds from its own. Set Time stepping/Start date.",
                                              first_dated->path, layer.path));
  for (const std::string &warning : reader.warnings)
    warnings.push_back(parameters.where("Data") + ": " + warning);
}

void Values::define_constant(const std::string &definition)
{
  const std::size_t equals = definition.find('=');
  const std::string name = trim(definition.substr(0, equals));
  if (equals == std::string::npos)
    throw InputError(quote(definition) +
                     " is no definition. Write 'a = 1.5, b = 2*a', and decimals with a point.");
  if (!is_free_name(name) || constants.count(name) > 0 || constants.size() >= 200)
    throw InputError(quote(name) + " is taken or is no name, or there are more than 200 constants. "
                                   "Use letters, digits and '_'.");
  const double value = to_number(trim(definition.substr(equals + 1)));
  constants[name] = value;
}

void Values::define_data(const std::string &definition, DataReader &reader)
{
  const std::size_t equals = definition.find('=');
  const std::string name = trim(definition.substr(0, equals));
  if (equals == std::string::npos)
    throw InputError(quote(definition) +
                     " is no definition. Write 'sea = depths.txt; wave = input.csv'.");
  if (!is_free_name(name) || constants.count(name) + data.count(name) > 0 ||
      find_operation(name) != nullptr)
    throw InputError(quote(name) + " is taken or is no name. Use letters, digits and '_'.");
  data[name] = reader.read(name, definition.substr(equals + 1));
}

bool Values::is(const std::string &path, const std::string &word) const
{
  return comparable(parameters.get(path)) == comparable(word);
}

double Values::to_number(const std::string &text) const
{
  if (text.empty())
    throw InputError("a number is missing.");
  const double value = Expressions({text}, {}, constants, data).at({}).front();
  if (!std::isfinite(value))
    throw InputError(quote(text) + " is not finite" +
                     (data.empty() ? "" : ", or uses a missing value") + ". Give a finite number.");
  return value;
}

std::int64_t Values::to_integer(const std::string &text, const std::int64_t lowest,
                                const std::int64_t highest) const
{
  const double value = to_number(text);
  if (value != std::round(value) || value < static_cast<double>(lowest) ||
      value > static_cast<double>(highest))
    throw InputError(
        fmt::format("give a whole number from {} to {}, not {}.", lowest, highest, quote(text)));
  return static_cast<std::int64_t>(value);
}

double Values::number(const std::string &path) const
{
  return parameters.parse(path, [&](const std::string &text) { return to_number(text); });
}

double Values::positive(const std::string &path) const
{
  const double value = number(path);
  if (value <= 0)
    parameters.refuse(path, fmt::format("give a number above 0, not {}.", value));
  return value;
}

double Values::coefficient(const std::string &path) const
{
  const double value = positive(path);
  if (value < 1e-150 || value > 1e150)
    parameters.refuse(path, "give a number from 1e-150 to 1e150.");
  return value;
}

double Values::non_negative(const std::string &path) const
{
  const double value = number(path);
  if (value < 0)
    parameters.refuse(path, fmt::format("give a number of 0 or more, not {}.", value));
  return value;
}

std::int64_t Values::integer(const std::string &path, const std::int64_t lowest,
                             const std::int64_t highest) const
{
  return parameters.parse(path, [&](const std::string &text)
                          { return to_integer(text, lowest, highest); });
}

std::vector<std::string> Values::per_direction(const std::string &text, const char separator) const
{
  std::vector<std::string> pieces = components_of(text);
  if (pieces.size() == 1)
    pieces = split(pieces.front(), separator);
  if (pieces.size() == 1)
    pieces.resize(dim, pieces.front());
  if (pieces.size() != dim)
    throw InputError(fmt::format("{} has {} entries, but Dimension is {}. Give one per direction, "
                                 "separated by '{}', and write decimals with a point.",
                                 quote(text), pieces.size(), dim, separator));
  return pieces;
}

std::vector<double> Values::numbers_per_direction(const std::string &path) const
{
  std::vector<double> numbers;
  parameters.parse(path,
                   [&](const std::string &text)
                   {
                     for (const std::string &piece : per_direction(text, ','))
                       numbers.push_back(to_number(piece));
                   });
  return numbers;
}

std::vector<int> Values::counts_per_direction(const std::string &path) const
{
  // Fits an int, and is the limit on all cells together.
  const int max_count = 1000000000;
  std::vector<int> counts;
  parameters.parse(path,
                   [&](const std::string &text)
                   {
                     for (const std::string &piece : per_direction(text, ','))
                       counts.push_back(static_cast<int>(to_integer(piece, 1, max_count)));
                   });
  return counts;
}

std::vector<double> Values::list_or_range(const std::string &path) const
{
  std::vector<double> numbers;
  parameters.parse(
      path,
      [&](const std::string &text)
      {
        const std::vector<std::string> range = split(text, ':');
        if (range.size() == 2 || range.size() > 3)
          throw InputError("write a range as 'first : last : count', such as '0.5 : 1.5 : 101'.");
        if (range.size() < 2)
          for (const std::string &piece : split(text, ','))
            numbers.push_back(to_number(piece));
        else
        {
          const std::array ends{to_number(range[0]), to_number(range[1])};
          const auto last = static_cast<double>(to_integer(range[2], 2, 10000) - 1);
          for (int i = 0; i <= last; ++i)
            // Fifteen digits give the decimals that were meant.
            numbers.push_back(
                to_number(fmt::format("{:.15g}", (ends[0] * (last - i) + ends[1] * i) / last)));
        }
      });
  return numbers;
}

std::vector<Coordinates> Values::points(const std::string &path) const
{
  std::vector<Coordinates> result;
  for (const std::string &text : components_of(parameters.get(path)))
  {
    const std::vector<std::string> pieces = split(text, ',');
    if (result.size() == 1000)
      parameters.refuse(path, "give up to 1000 points.");
    if (pieces.size() != dim)
      parameters.refuse(path, fmt::format("give up to 1000 points separated by ';', each of {} "
                                          "coordinate(s) separated by ',', not {}.",
                                          dim, quote(text)));
    Coordinates &point = result.emplace_back();
    for (unsigned int k = 0; k < dim; ++k)
      point[k] =
          parameters.parse(path, [&](const std::string & /*all*/) { return to_number(pieces[k]); });
  }
  return result;
}

std::vector<std::array<Coordinates, 2>> Values::corner_pairs(const std::string &path) const
{
  std::vector<std::array<Coordinates, 2>> result;
  for (const std::string &text : components_of(parameters.get(path)))
  {
    const std::vector<std::string> pieces = split(text, ',');
    if ((pieces.size() != 2 * dim && pieces.size() * dim != 1) || result.size() == 1000)
      parameters.refuse(path,
                        fmt::format("give up to 1000 entries separated by ';', each a lower and an "
                                    "upper corner: {} numbers separated by ',', not {}.",
                                    2 * dim, quote(text)));
    std::array<Coordinates, 2> &corners = result.emplace_back();
    for (unsigned int i = 0; i < 2 * dim; ++i)
      corners[i / dim][i % dim] = parameters.parse(
          path, [&](const std::string & /*all*/) { return to_number(pieces[i % pieces.size()]); });
  }
  return result;
}

Matrix Values::square_matrix(const std::string &path, const std::size_t size) const
{
  const auto to_matrix = [&](const std::string &text)
  {
    std::vector<std::vector<std::string>> rows;
    for (const std::string &row : components_of(text))
      rows.push_back(split(row, ','));
    if (rows.size() != size ||
        std::any_of(rows.begin(), rows.end(), [&](const auto &row) { return row.size() != size; }))
      throw InputError(fmt::format("give {0} rows separated by ';', each of {0} entries separated "
                                   "by ',', for the {0} Variables.",
                                   size));
    return Matrix(size, size, [&](std::size_t i, std::size_t j) { return to_number(rows[i][j]); });
  };
  return parameters.parse(path, to_matrix);
}

Expressions Values::formulas(const std::string &path, const std::vector<std::string> &components,
                             const std::vector<std::string> &variables) const
{
  const std::vector<std::string> texts = components_of(parameters.get(path));
  if (texts.size() != components.size())
    parameters.refuse(path, fmt::format("found {} expression(s), but {} are needed, separated by "
                                        "';': {}.",
                                        texts.size(), components.size(), join(components, "; ")));
  return parameters.parse(
      path, [&](const std::string & /*text*/)
      { return formulas_read[path] = Expressions(texts, variables, constants, data); });
}

Expressions Values::formulas_per_direction(const std::string &path,
                                           const std::vector<std::string> &variables) const
{
  return parameters.parse(path,
                          [&](const std::string &text)
                          {
                            return formulas_read[path] = Expressions(per_direction(text, ';'),
                                                                     variables, constants, data);
                          });
}
std::vector<double> Values::numbers_or_infinities(const std::string &path) const
{
  return parameters.parse(
      path,
      [&](const std::string &text)
      {
        std::vector<double> numbers;
        for (const std::string &entry : split(text, ','))
          numbers.push_back(entry == "inf" ? HUGE_VAL
                                           : (entry == "-inf" ? -HUGE_VAL : to_number(entry)));
        return numbers;
      });
}

} // namespace ridg::internal
