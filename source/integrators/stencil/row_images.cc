#include <ridg/integrators/stencil/row_images.h>

#include <algorithm>
#include <set>

namespace ridg::internal
{
RowImages::RowImages(std::vector<unsigned int> moments, std::vector<SignedPermutation> on_moments,
                     std::vector<SignedPermutation> on_inputs)
    : moments(std::move(moments)), on_moments(std::move(on_moments)),
      on_inputs(std::move(on_inputs))
{
  std::set<unsigned int> reached;
  for (const unsigned int moment : this->moments)
    if (reached.count(moment) == 0)
    {
      solved_moments.push_back(moment);
      for (const Step &step : orbit_of(moment))
        reached.insert(step.moment);
    }
}

std::vector<RowImages::Step> RowImages::orbit_of(const unsigned int moment) const
{
  std::vector<Step> orbit{{moment, 0, 0}};
  for (std::size_t i = 0; i < orbit.size(); ++i)
    for (std::size_t s = 0; s < on_moments.size(); ++s)
    {
      const unsigned int image = on_moments[s].images[orbit[i].moment];
      if (std::none_of(orbit.begin(), orbit.end(),
                       [&](const Step &step) { return step.moment == image; }))
        orbit.push_back({image, i, s});
    }
  return orbit;
}

Matrix RowImages::complete(Matrix solved) const
{
  if (solved_moments.size() == moments.size())
    return solved;
  const std::size_t n_inputs = solved.rows();
  Matrix all(n_inputs, moments.size());
  for (std::size_t j = 0; j < solved_moments.size(); ++j)
  {
    const std::vector<Step> orbit = orbit_of(solved_moments[j]);
    std::vector<Matrix> columns(orbit.size(), solved.block(0, j, n_inputs, 1));
    for (std::size_t k = 0; k < orbit.size(); ++k)
    {
      const auto [moment, earlier, s] = orbit[k];
      if (k > 0)
        for (std::size_t i = 0; i < n_inputs; ++i)
          columns[k](on_inputs[s].images[i], 0) = on_moments[s].signs[orbit[earlier].moment] *
                                                  on_inputs[s].signs[i] * columns[earlier](i, 0);
      if (const auto row = std::find(moments.begin(), moments.end(), moment); row != moments.end())
        all.add(columns[k], 1.0, 0, row - moments.begin());
    }
  }
  return all;
}
} // namespace ridg::internal
