#include <algorithm>
#include <ridg/integrators/runge_kutta/stage_plan.h>

namespace ridg::internal
{
StagePlan::StagePlan(const unsigned int order)
{
  const ButcherTableau tableau(order);
  const unsigned int n_stages = tableau.n_stages();
  for (unsigned int stage = 0; stage < n_stages; ++stage)
  {
    stages.push_back({0, tableau.time(stage), tableau.rows.back()[stage], {}, {}});
    for (unsigned int k = 0; k <= stage; ++k)
      stages.back().taylor.push_back(tableau.row_sums_of_power(k)[stage]);
  }

  std::vector<unsigned int> busy_until{n_stages};
  for (unsigned int row = 1; row <= n_stages; ++row)
  {
    unsigned int target = 0;
    for (unsigned int stage = 0; stage < row; ++stage)
    {
      if (tableau.rows[row][stage] == 0)
        continue;
      const unsigned int base = target;
      if (base == 0)
      {
        const auto is_free = [&](const unsigned int until) { return until <= stage; };
        target = std::find_if(busy_until.begin(), busy_until.end(), is_free) - busy_until.begin();
        busy_until.resize(std::max<std::size_t>(busy_until.size(), target + 1));
        busy_until[target] = row;
      }
      stages[stage].updates.push_back({target, base, tableau.rows[row][stage]});
    }
    (row < n_stages ? stages[row].input : result) = target;
  }
  n_registers = busy_until.size();
}
} // namespace ridg::internal
