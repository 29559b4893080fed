#include <ridg/app/progress.h>

#include <fmt/format.h>

#include <unistd.h>

#include <cmath>
#include <iostream>

namespace ridg::internal
{
namespace
{
const char *const clear_line = "\r\033[K";

std::string duration(const double seconds)
{
  if (seconds < 100)
    return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}
} // namespace

Progress::Progress(const bool is_shown, const double start)
    : is_shown(is_shown), redraws(is_terminal()), start(start), last_fraction(start)
{
}

Progress::~Progress()
{
  if (has_line)
    std::cout << clear_line << std::flush;
}

bool Progress::is_terminal()
{
  // mpirun makes the standard output a terminal even in a job's log, but never the standard error.
  return isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0;
}

bool Progress::is_due(const double fraction) const
{
  if (!is_shown || fraction <= start)
    return false;
  if (redraws)
    return since_shown.seconds() > 0.1;
  return std::floor(10 * fraction) > std::floor(10 * last_fraction) && since_shown.seconds() > 1;
}

void Progress::show(const double fraction, const std::string &text)
{
  const double remaining = since_start.seconds() * (1 - fraction) / (fraction - start);
  const std::string line =
      fmt::format("{:3.0f} %  {}, {} remaining", 100 * fraction, text, duration(remaining));
  std::cout << (redraws ? clear_line + line : line + '\n') << std::flush;
  has_line = redraws;
  last_fraction = fraction;
  since_shown.lap();
}
} // namespace ridg::internal
