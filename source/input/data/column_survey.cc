#include <ridg/input/data/column_survey.h>

#include <ridg/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
constexpr std::size_t with_point = static_cast<std::size_t>(DecimalMark::point);
constexpr std::size_t with_comma = static_cast<std::size_t>(DecimalMark::comma);

void survey_field(ColumnSurvey::Column &column, const unsigned int line,
                  const std::string_view field)
{
  const auto note = [&](ColumnSurvey::Finding &finding)
  {
    if (!finding)
      finding = {line, std::string(field)};
  };
  note(column.first);
  column.is_constant = column.is_constant && field == column.first.text;
  const std::optional<Numeral> numeral = parse_numeral(field);
  column.is_counting = column.is_counting && numeral && numeral->value > column.last &&
                       field.find_first_not_of("0123456789") == std::string_view::npos;
  if (numeral)
  {
    column.last = numeral->value;
    column.n_numbers += std::isnan(numeral->value) ? 0 : 1;
    note(column.proofs[static_cast<int>(numeral->proves)]);
    note(column.doubts[static_cast<int>(numeral->doubtful)]);
    column.has_decimals =
        column.has_decimals || field.find_first_of(".,") != std::string_view::npos;
    column.has_bare_hundreds =
        column.has_bare_hundreds || (field.size() == 3 && numeral->value >= 100);
    return;
  }
  note(column.no_number);
  const std::optional<Date> date =
      field.find('T') == 8 ? parse_compact_date(field) : parse_date(field);
  ++(date ? column.n_dates : (parse_clock(field) ? column.n_clocks : column.n_words));
  if (date && date->may_swap && date->day != date->month)
    note(column.order_proofs[static_cast<int>(
        date->day > 12 ? DateOrder::day_first
                       : (date->month > 12 ? DateOrder::month_first : DateOrder::unknown))]);
}
} // namespace

ColumnSurvey::ColumnSurvey(const TextRows &rows) : columns(rows.width), rows(rows)
{
  rows.for_each(
      [&](const unsigned int line, const Fields &fields)
      {
        ++n_rows;
        for (std::size_t i = 0; i < fields.size(); ++i)
          survey_field(columns[i], line, fields[i]);
      });
  if (n_rows < 2)
    rows.file.fail(rows.first_line, "there are fewer than two rows of numbers. Each row needs its "
                                    "coordinates and then a value.");
}

DecimalMark ColumnSurvey::decimal_mark(const std::size_t column,
                                       std::vector<std::string> &warnings) const
{
  const Column &own = columns[column];
  const auto proof_in_file = [&](const std::size_t mark)
  {
    const auto found =
        std::find_if(columns.begin(), columns.end(),
                     [&](const Column &each) { return static_cast<bool>(each.proofs[mark]); });
    return found == columns.end() ? Finding() : found->proofs[mark];
  };
  // Between blanks, "0,1 250.5" may as well be two numbers with a comma between them.
  const bool is_alone =
      rows.dialect.separator != ' ' && (own.proofs[with_point] || own.proofs[with_comma]);
  const Finding point = is_alone ? own.proofs[with_point] : proof_in_file(with_point);
  const Finding comma = is_alone ? own.proofs[with_comma] : proof_in_file(with_comma);
  if (point && comma && (is_alone || rows.dialect.separator == ' '))
    rows.file.fail(std::max(point.line, comma.line),
                   fmt::format("{} and {} mark their decimals differently. Save the numbers with "
                               "decimal points alone.",
                               quote(point.text), quote(comma.text)));
  if (const DecimalMark given = rows.file.entry.decimal_mark; given != DecimalMark::unknown)
    return given;
  if (static_cast<bool>(point) != static_cast<bool>(comma))
    return point ? DecimalMark::point : DecimalMark::comma;

  const auto doubt = [](const char *mark, const Finding &finding)
  {
    return fmt::format("the {} in {} may mark decimals or thousands. Say which mark the decimals "
                       "have, with decimal(point) or decimal(comma) after the file's name.",
                       mark, quote(finding.text));
  };
  if (const Finding &finding = own.doubts[with_comma])
    rows.file.fail(finding.line, doubt("comma", finding));
  if (const Finding &finding = own.doubts[with_point];
      finding && (comma || (own.has_bare_hundreds && rows.dialect.separator == ';')))
    warnings.push_back(fmt::format("{}:{}: {} Until then it is taken for a decimal point.",
                                   rows.file.entry.path, finding.line, doubt("point", finding)));
  return DecimalMark::point;
}

DateOrder ColumnSurvey::date_order(const std::size_t column) const
{
  const auto &[doubt, day_first, month_first] = columns[column].order_proofs;
  if (rows.file.entry.date_order != DateOrder::unknown)
    return rows.file.entry.date_order;
  if (day_first && month_first)
    rows.file.fail(
        std::max(day_first.line, month_first.line),
        fmt::format(
            "{} has its day first, and {} its month. Write all dates alike, best as 2011-03-11.",
            quote(day_first.text), quote(month_first.text)));
  if (doubt && !day_first && !month_first)
    rows.file.fail(doubt.line, fmt::format("{} may have its day or its month first. Add dates(day "
                                           "first) or dates(month first) after the file's name.",
                                           quote(doubt.text)));
  return month_first ? DateOrder::month_first : DateOrder::day_first;
}
} // namespace ridg::internal
