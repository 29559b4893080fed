#pragma once

#include <ridg/input/data/column_survey.h>

namespace ridg::internal
{
struct ColumnNames
{
  std::vector<std::string> names;
  std::vector<std::string> units; ///< from the line below the names
};

/// One for each column, from the line above the rows that fits them best. All are empty if none
/// does.
ColumnNames column_names(const TextRows &rows, const ColumnSurvey &survey);

/// Whether a column is the one that is `wanted`, with its unit or without.
bool is_called(const std::string &name, const std::string &wanted);
} // namespace ridg::internal
