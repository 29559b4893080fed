#pragma once

#include "support.h"

namespace ridg::internal
{
/// RIDG_DRAWS sets the end of the seeds, and RIDG_FIRST_DRAW their start.
inline void for_each_draw(const unsigned int usual, const std::function<void(Dice &)> &check)
{
  const auto number = [](const char *name, const unsigned long fallback)
  {
    const char *const text = std::getenv(name);
    return text == nullptr ? fallback : std::stoul(text);
  };
  for (auto seed = number("RIDG_FIRST_DRAW", 0); seed < number("RIDG_DRAWS", usual); ++seed)
  {
    SCOPED_TRACE(fmt::format("draw {}", seed));
    Dice dice(seed);
    check(dice);
  }
}

inline std::string one_of(Dice &dice, const Settings &choices)
{
  return choices[dice.integer(0, static_cast<int>(choices.size()) - 1)];
}

/// Writes out the names in brackets, which stand for expressions.
inline std::string expanded(std::string text, const std::map<std::string, std::string> &names)
{
  for (const auto &[name, meaning] : names)
    for (std::size_t at = 0; (at = text.find('[' + name + ']')) != std::string::npos;)
      text.replace(at, name.size() + 2, '(' + meaning + ')');
  return text;
}
} // namespace ridg::internal
