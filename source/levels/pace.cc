#include <ridg/levels/pace.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
/// Of a finer level's longest step, since its waves may speed up.
constexpr double safe_share = 0.97;

double work_per_time(const std::vector<Pace> &levels, double step)
{
  double sum = levels.front().work / step;
  for (auto level = levels.begin() + 1; level != levels.end(); ++level)
  {
    step /= std::max(1.0, std::ceil(step / (safe_share * level->longest_step) - 1e-9));
    sum += level->work / step;
  }
  return sum;
}
} // namespace

double most_economical_step(const std::vector<Pace> &levels)
{
  const unsigned int most_trials = 64;
  const double longest = levels.front().longest_step;
  double best = longest;
  double least = work_per_time(levels, best);
  for (auto level = levels.begin() + 1; level != levels.end(); ++level)
  {
    const double unit = safe_share * level->longest_step;
    const double most = std::floor(longest / unit);
    for (unsigned int fewer = 0; fewer < most_trials && 2 * fewer < most; ++fewer)
      if (const double work = work_per_time(levels, (most - fewer) * unit); work < least)
      {
        least = work;
        best = (most - fewer) * unit;
      }
  }
  return best;
}
} // namespace ridg::internal
