#include <ridg/levels/child_maps.h>

#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
namespace
{
/// Entry (i, j) is the mean over one half of the unit interval of its own mode i times mode j of
/// the whole.
Matrix on_half(const unsigned int n, const int half)
{
  const GaussRule rule(n);
  std::vector<double> points;
  for (const double point : rule.points)
    points.push_back((half + point) / 2);
  const Matrix own = legendre_values(n, rule.points);
  const Matrix whole = legendre_values(n, points);
  return {n, n,
          [&](const std::size_t i, const std::size_t j)
          {
            // The diagonal is exact, so that constants and totals are.
            if (i >= j)
              return i == j ? std::ldexp(1, -static_cast<int>(i)) : 0.0;
            double sum = 0;
            for (unsigned int q = 0; q < n; ++q)
              sum += rule.weights[q] * own(q, i) * whole(q, j);
            return sum;
          }};
}
} // namespace

ChildMaps::ChildMaps(const Space &space)
    : subcells(space), n_children(power(2, space.dim())),
      face_size(space.modes.tensor_size / space.modes.n), parent_subcells(n_children),
      m(space.n_components), n_modes(space.modes.size()), entries(n_children)
{
  const Modes &modes = space.modes;
  const std::array<Matrix, 2> halves{on_half(modes.n, 0), on_half(modes.n, 1)};
  face_entries.fill(entries);
  for (unsigned int child = 0; child < n_children; ++child)
  {
    const Index side = unflatten(child, cube(modes.dim, 2));
    for (unsigned int i = 0; i < n_modes; ++i)
      for (unsigned int j = 0; j < n_modes; ++j)
      {
        const Index &own = modes.list[i];
        const Index &parent = modes.list[j];
        double weight = 1;
        for (unsigned int k = 0; k < modes.dim; ++k)
          weight *= halves[side[k]](own[k], parent[k]);
        if (std::abs(weight) < 1e-14)
          continue;
        entries[child].push_back({i, j, weight});
        for (unsigned int k = 0; k < modes.dim; ++k)
          if (const Index extent = with(cube(modes.dim, modes.n), k, 1); parent[k] == 0)
            face_entries[k][child].push_back({static_cast<unsigned int>(flatten(own, extent)),
                                              static_cast<unsigned int>(flatten(parent, extent)),
                                              weight});
      }
    for_each_index(subcells.extent,
                   [&](Index subcell)
                   {
                     for (unsigned int k = 0; k < modes.dim; ++k)
                       subcell[k] = (side[k] * subcells.side + subcell[k]) / 2;
                     parent_subcells[child].push_back(flatten(subcell, subcells.extent));
                   });
  }
}

void ChildMaps::to_child(const unsigned int child, const Vec *parent, Vec *result) const
{
  std::fill_n(result, m * n_modes, Vec(0.0));
  for (const auto &[i, j, weight] : entries[child])
    for (std::size_t first = 0; first < m * n_modes; first += n_modes)
      result[first + i] += weight * parent[first + j];
}

void ChildMaps::add_to_parent(const unsigned int child, const Vec &factor, const Vec *own,
                              Vec *result) const
{
  const Vec share = factor / n_children;
  for (const auto &[i, j, weight] : entries[child])
    for (std::size_t first = 0; first < m * n_modes; first += n_modes)
      result[first + j] += (share * weight) * own[first + i];
}

/// A child's face is 2^(1 - d) of the parent's, and its dt / dx counts twice as much.
void ChildMaps::add_to_parent_face(const unsigned int child, const unsigned int k,
                                   const double *own, double *result) const
{
  for (const auto &[i, j, weight] : face_entries[k][child])
    for (std::size_t first = 0; first < m * face_size; first += face_size)
      result[first + j] += weight / n_children * own[first + i];
}
} // namespace ridg::internal
