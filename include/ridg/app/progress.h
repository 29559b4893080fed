#pragma once

#include <ridg/base/stopwatch.h>

#include <string>

namespace ridg::internal
{
/// On a terminal, one line that is redrawn. In a log, a plain line for each tenth of a long task.
class Progress
{
public:
  /// `start` is the fraction that was already done.
  explicit Progress(bool is_shown, double start = 0);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;
  ~Progress();

  static bool is_terminal();

  /// `describe` returns text for the line, and is called only when a line is due.
  template <typename Describer>
  void update(const double fraction, const Describer &describe)
  {
    if (is_due(fraction))
      show(fraction, describe());
  }

private:
  bool is_due(double fraction) const;
  void show(double fraction, const std::string &text);

  bool is_shown;
  bool redraws;
  bool has_line = false;
  double start;
  double last_fraction;
  Stopwatch since_start;
  Stopwatch since_shown;
};
} // namespace ridg::internal
