#include <ridg/integrators/stencil/record.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
Record::Record(const LinearMedium &medium, const Modes &modes)
    : modes(modes), volume_places(modes.size())
{
  // The derivatives of the basis lack its highest modes.
  std::vector<unsigned int> order(modes.size());
  std::iota(order.begin(), order.end(), 0);
  const auto is_read = [&](const unsigned int i)
  {
    const Index &mode = modes.list[i];
    return modes.find(mode + Index{1, 0, 0}) >= 0 || modes.find(mode + Index{0, 1, 0}) >= 0 ||
           modes.find(mode + Index{0, 0, 1}) >= 0;
  };
  const std::size_t n_read =
      std::stable_partition(order.begin(), order.end(), is_read) - order.begin();
  for (unsigned int i = 0; i < order.size(); ++i)
    volume_places[order[i]] = i;

  const unsigned int m = medium.n_components;
  for (unsigned int c = 0; c < m; ++c)
  {
    volume_starts.push_back(size());
    bool has_flux = false;
    for (unsigned int k = 0; k < modes.dim; ++k)
      has_flux =
          has_flux || medium.jacobian_matrix(k, occupant::typical).block(0, c, m, 1).max_norm() > 0;
    const bool is_damped = medium.acts_on_all_modes(c);
    if (!has_flux && !is_damped)
      continue;
    const std::size_t n_moments = is_damped ? order.size() : n_read;
    for (std::size_t i = 0; i < n_moments; ++i)
    {
      moments.push_back({-1, c, modes.list[order[i]]});
      volume_sources.push_back(c * modes.size() + order[i]);
    }
  }
  volume_starts.push_back(size());

  for (unsigned int k = 0; k < modes.dim; ++k)
    face_size = lines.emplace_back(modes, modes, k, volume_places).first_modes.size();
  for (unsigned int face = 0; face < 2 * modes.dim; ++face)
  {
    face_starts[face] = size();
    for (unsigned int number = 0; number < medium.n_waves[face]; ++number)
      for (const Index &mode : lines[face / 2].first_modes)
        moments.push_back({static_cast<int>(face), number, mode});
  }
}

unsigned int Record::find(const Moment &moment) const
{
  if (moment.face < 0)
    return volume_starts[moment.number] + volume_places[modes.find(moment.mode)];
  const std::vector<Index> &face_modes = lines[moment.face / 2].first_modes;
  return wave_start(moment.face, moment.number) +
         (std::find(face_modes.begin(), face_modes.end(), moment.mode) - face_modes.begin());
}
} // namespace ridg::internal
