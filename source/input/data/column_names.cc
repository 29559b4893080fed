#include <ridg/input/data/column_names.h>

#include <ridg/base/text.h>
#include <ridg/input/data/grid.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
using Names = std::vector<std::string>;

Names names_by(const Dialect &dialect, const std::string_view line)
{
  Fields fields;
  dialect.split(line, fields);
  return {fields.begin(), fields.end()};
}

Names without_empty_ones(Names names)
{
  names.erase(std::remove(names.begin(), names.end(), ""), names.end());
  return names;
}

/// At tabs, and at two or more blanks.
Names names_by_gaps(std::string line)
{
  for (std::size_t at = 0; (at = line.find("  ", at)) != std::string::npos;)
    line[at] = '\t';
  return without_empty_ones(names_by({'\t', false}, line));
}

/// At blanks, but a unit in brackets stays with its name.
Names names_by_words(const std::string_view line)
{
  Names names;
  int depth = 0;
  for (const std::string &word : names_by({' '}, line))
  {
    if (!names.empty() && (depth > 0 || word[0] == '(' || word[0] == '['))
      names.back() += ' ' + word;
    else
      names.push_back(word);
    for (const char letter : word)
      depth += static_cast<int>(letter == '(' || letter == '[') -
               static_cast<int>(letter == ')' || letter == ']');
  }
  return names;
}

/// Gives names to columns, if they are as many. Otherwise the result is empty.
class HeaderFit
{
public:
  HeaderFit(const TextRows &rows, const ColumnSurvey &survey) : rows(rows), columns(survey.columns)
  {
    for (std::size_t i = 0; i < columns.size(); ++i)
    {
      if (columns[i].is_filled())
        filled.push_back(i);
      least_size = columns[i].has_entries() ? i + 1 : least_size;
    }
  }

  Names of(const std::string_view line) const
  {
    const char separator = rows.dialect.separator;
    std::vector<Names> trials;
    for (const bool has_comments : {true, false})
    {
      const Names own = names_by({separator, has_comments}, line);
      // Tabs also line names up over their numbers.
      const bool names_row_numbers = !own.empty() && own[0].empty() && columns[0].is_counting;
      if (separator == '\t' && !names_row_numbers)
        trials.push_back(in_turn(without_empty_ones(own), filled));
      if (separator != ' ')
        trials.push_back(in_place(own));
    }
    std::vector<Names> splits{names_by_gaps(std::string(line)), names_by_words(line),
                              names_by({' '}, line)};
    for (const char other : {';', '|', ','})
      splits.push_back(names_by({other}, line));
    for (const Names &names : splits)
      trials.push_back(in_turn(names, filled));
    for (const Names &names : splits)
      trials.push_back(in_turn(names, named_in_short()));
    const auto found = std::find_if(trials.begin(), trials.end(),
                                    [](const Names &names) { return !names.empty(); });
    return found == trials.end() ? Names() : *found;
  }

private:
  Names in_place(Names names) const
  {
    if (names.size() < least_size || names.size() > columns.size())
      return {};
    names.resize(columns.size());
    return names;
  }

  Names in_turn(const Names &names, const std::vector<std::size_t> &places) const
  {
    if (names.size() != places.size() || names.size() < 2)
      return {};
    Names result(columns.size());
    for (std::size_t i = 0; i < names.size(); ++i)
      result[places[i]] = names[i];
    return result;
  }

  /// A time of day may share the name of its date, and R gives row numbers none.
  std::vector<std::size_t> named_in_short() const
  {
    std::vector<std::size_t> places;
    std::copy_if(filled.begin(), filled.end(), std::back_inserter(places),
                 [&](const std::size_t i)
                 { return i == 0 || columns[i].n_clocks == 0 || columns[i - 1].n_dates == 0; });
    if (places.size() == filled.size() && columns[0].is_counting &&
        (columns[0].first.text == "0" || columns[0].first.text == "1"))
      places.erase(places.begin());
    return places;
  }

  const TextRows &rows;
  const std::vector<ColumnSurvey::Column> &columns;
  std::vector<std::size_t> filled;
  std::size_t least_size = 0;
};
} // namespace

bool is_called(const std::string &name, const std::string &wanted)
{
  return !wanted.empty() &&
         (comparable(name) == comparable(wanted) || plain_name(name) == comparable(wanted));
}

ColumnNames column_names(const TextRows &rows, const ColumnSurvey &survey)
{
  const HeaderFit fit(rows, survey);
  const std::string &wanted = rows.file.entry.column;
  ColumnNames best{Names(rows.width), Names(rows.width)};
  bool follows_best = false;
  int best_score = -1;
  for (const std::string &header : rows.headers)
  {
    // A title may have as many words as there are columns.
    const Names names = fit.of(comment_in(header).value_or(header));
    int score = comment_in(header) ? 0 : 1;
    for (const std::string &name : names)
      score += is_called(name, wanted) ? 20 : (Axis(name).role != Axis::Role::unknown ? 2 : 0);
    // A row of names that tells nothing stands above its units.
    const bool is_best =
        !names.empty() && (score > best_score || (score == best_score && score > 1));
    if (is_best)
    {
      best = {names, Names(rows.width)};
      best_score = score;
    }
    else if (follows_best && !names.empty())
      best.units = names;
    follows_best = is_best;
  }
  return best;
}
} // namespace ridg::internal
