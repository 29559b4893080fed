#pragma once

#include <ridg/output/summary.h>

namespace ridg::internal
{
/// Runs on a sequence of meshes for each method and degree, with the errors of the first variable.
class ConvergenceTable
{
public:
  void add(const std::string &method, unsigned int degree, int cells, const Summary &summary);

  static std::string text_header();
  std::string last_row_as_text() const;
  std::string csv() const;
  std::string latex() const;

private:
  struct Row
  {
    std::string method;
    unsigned int degree;
    int cells;
    Summary summary;
    std::array<double, 3> errors;
    std::array<double, 3> rates; ///< NaN on a sequence's first mesh
  };

  std::vector<Row> rows;
};
} // namespace ridg::internal
