#include <ridg/equations/far_states.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
/// A flow is uniform along the normal if it would change across the box by less than this share of
/// its distance from the far state. That share also bounds the growth per crossing.
constexpr double uniform_share = 1e-5;
/// A smaller change across a cell is rounding. It must not count, or else the far state would bend
/// the faint head of a plane wave, and from there on all of it.
constexpr double rounding_change = 1e-10;
/// Distances from the far state, in its natural sizes. In air they are jumps of 4 % and 10 % in
/// pressure.
constexpr double weak_wave = 0.02;
constexpr double strong_wave = 0.05;

/// From 0 at `low` to 1 at `high`, and 0 for a NaN.
Vec rise_between(const Vec &value, const double low, const double high)
{
  return select(value > Vec(low), min((value - low) / (high - low), Vec(1.0)), Vec(0.0));
}
} // namespace

Mask FarStates::find(const unsigned int face, const Points &point, const bool is_on_subcells,
                     Offsets &offsets) const
{
  const Table &table = tables[face];
  const unsigned int dim = table.cells.dim;
  const Rows position = point.position();
  PerLane<int> cells{};
  PerLane<int> places{};
  for (unsigned int k = dim; k-- > 0;)
  {
    if (k == face / 2)
      continue;
    const PerLane<double> along =
        lanes_of((*position[k] - table.cells.lower[k]) * (table.side / table.cells.cell_size[k]));
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      const int subcell =
          std::clamp(static_cast<int>(along[lane]), 0, table.cells.extent[k] * table.side - 1);
      cells[lane] = cells[lane] * table.cells.extent[k] + subcell / table.side;
      places[lane] = is_on_subcells ? places[lane] * table.side + subcell % table.side
                                    : places[lane] * table.n_nodes +
                                          table.node_in_subcell[subcell % table.side];
    }
  }
  const std::size_t n_nodes = power(table.n_nodes, dim - 1);
  const std::size_t n_points = n_nodes + power(table.side, dim - 1);
  unsigned int missing = 0;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    const int slot = table.slots[cells[lane]];
    missing |= slot < 0 ? 1U << lane : 0;
    offsets[lane] = (std::max(slot, 0) * n_points + (is_on_subcells ? n_nodes : 0) + places[lane]) *
                    point_size();
  }
  return missing == 0 ? no_lanes() : lane_mask(missing);
}

/// A polynomial's datum may differ from that of the subcells that the far state came from, and the
/// sum must stay. On subcells it differs only by their slopes, which a thin sheet follows.
void FarStates::move_to_datum(const FaceInterior &inside, PointState &state) const
{
  const Vec drop = inside.subcell_change != nullptr ? Vec(0.0) : state[m - 1] - inside.trace[m - 1];
  const Vec factor = select(state[0] > Vec(0.0), max(1.0 + drop / state[0], Vec(0.0)), Vec(0.0));
  for (std::size_t c = 0; c + 1 < m; ++c)
    state[c] *= factor;
  state[m - 1] = inside.trace[m - 1];
}

/// From 0 to 1: how far the state inside looks like that behind a shock which has left along the
/// normal. A copy would return a few percent of that.
Vec FarStates::head_on_share(const unsigned int face, const Vec *inside,
                             const PointState &far) const
{
  if (n_axes == 0)
    return 0.0;
  const std::size_t normal = 1 + face / 2;
  const Vec outward = (face % 2 == 0 ? -1.0 : 1.0) * (inside[normal] - far[normal]);
  Vec sideways(0.0);
  for (std::size_t c = 1; c <= n_axes; ++c)
    if (c != normal)
      sideways = max(sideways, abs(inside[c] - far[c]));
  // It fades between angles of 1 and 6 degrees.
  return select((outward > Vec(0.0)) & (inside[pressure] > far[pressure]),
                1.0 - rise_between(sideways / outward, 0.02, 0.1), Vec(0.0));
}

FarStates::Reading FarStates::read(const unsigned int face, const Points &point,
                                   const FaceInterior &inside) const
{
  Offsets offsets;
  const Mask is_missing = find(face, point, inside.subcell_change != nullptr, offsets);
  std::array<Vec, 2 * max_components + 1> stored;
  gather(tables[face].values.data(), offsets, point_size(), stored.data());
  Reading result;
  for (std::size_t c = 0; c < m; ++c)
    result.state[c] = select(is_missing, inside.trace[c], stored[c]);

  Vec distance(0.0);
  Vec change(0.0);
  for (std::size_t c = 0; c < m; ++c)
  {
    const std::size_t measure = has_datum && c == m - 1 ? 0 : c;
    const Vec size = stored[m + measure] + abs(inside.trace[measure]);
    const Vec per_size = select(size > Vec(0.0), 1.0 / size, Vec(0.0));
    distance = max(distance, per_size * abs(inside.trace[c] - result.state[c]));
    change = max(change, per_size * abs(inside.subcell_change != nullptr
                                            ? inside.subcell_change[c]
                                            : 2.0 * (inside.trace[c] - inside.normal_mean[c])));
  }
  const auto uniformity = [&](const Vec &in_cell)
  {
    return select(in_cell > Vec(rounding_change),
                  rise_between(uniform_share * distance / (box_cells[face / 2] * in_cell), 0.1, 1),
                  Vec(1.0));
  };
  // Friction needs a slope to balance it, which a copy denies. A scalar has no size to judge by.
  const Vec strength =
      m == 1 ? Vec(1.0)
             : (has_forces ? Vec(0.0)
                           : rise_between(distance, weak_wave, strong_wave) *
                                 (1.0 - head_on_share(face, inside.trace, result.state)));
  result.copied_share = uniformity(stored[2 * m]) * max(uniformity(change), strength);
  if (has_datum)
    move_to_datum(inside, result.state);
  return result;
}
} // namespace ridg::internal
