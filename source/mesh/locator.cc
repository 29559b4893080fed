#include <ridg/mesh/locator.h>

#include <algorithm>
#include <limits>

namespace ridg::internal
{
Locator::Locator(const Box &box, const Problem &problem, std::vector<double> nodes)
    : box(box), coefficient_field(problem.coefficients), nodes(std::move(nodes))
{
}

Points Locator::in_cells(const Patch &cells, const std::vector<double> &new_times)
{
  return locate(cells, -1, new_times);
}

Points Locator::on_low_faces(const Patch &cells, const unsigned int direction,
                             const std::vector<double> &new_times)
{
  assert(direction < box.dim);
  return locate(cells, static_cast<int>(direction), new_times);
}

Points Locator::on_face(const Patch &cells, const unsigned int face,
                        const std::vector<double> &new_times)
{
  const unsigned int k = face / 2;
  return on_low_faces(
      cells.part(with({0, 0, 0}, k, face % 2 == 0 ? 0 : cells.extent[k]), with(cells.extent, k, 1)),
      k, new_times);
}

Points Locator::locate(const Patch &cells, const int face_normal,
                       const std::vector<double> &new_times)
{
  // Only rows that were asked for are worth a comparison.
  has_coordinates = has_coordinates && shift == nullptr && face_normal == normal &&
                    new_times.size() == times.size() && cells.extent == patch.extent &&
                    cells.first == patch.first;
  has_times = false;
  if (!has_coordinates || coefficient_field.depends_on_time)
    n_known_sides = 0;

  shift = nullptr;
  patch = cells;
  normal = face_normal;
  times = new_times;
  node_extent = cube(box.dim, nodes.size());
  if (normal >= 0)
    node_extent[normal] = 1;
  count = patch.n_cells() * times.size() * volume(node_extent);
  return points();
}

/// On a `side` of a face, a point lies just so far into that side's cell that rounding cannot put
/// it across a jump. It never leaves the box.
void Locator::fill_coordinate(const unsigned int k, const int side, Vec *row) const
{
  Vec first(0.0);
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    as_doubles(&first)[lane] = patch.first[lane][k];
  const Vec period(box.is_periodic(k) ? box.cells[k] : 0);
  const double size = box.cell_size(k);
  // 32 roundings of the largest coordinate leave room for those of a formula's own arithmetic.
  const double nudge = side == no_side || !coefficient_field.may_jump
                           ? 0
                           : 32 * std::numeric_limits<double>::epsilon() *
                                 std::max(std::abs(box.lower[k]), std::abs(box.upper[k]));
  const std::size_t per_cell = count / patch.n_cells();
  const std::size_t run = flatten(with({0, 0, 0}, k, 1), node_extent);
  const double *const offsets = static_cast<int>(k) == normal ? nullptr : nodes.data();
  for_each_index(
      patch.extent,
      [&](const Index &place)
      {
        const double back = side == 0 ? 1 : 0;
        Vec cell = first + (place[k] - back);
        cell = select(cell < Vec(0.0), cell + period, select(cell >= period, cell - period, cell));
        Vec corner = fma(cell + back, Vec(size), Vec(box.lower[k]));
        if (nudge > 0)
          corner = min(max(corner + (side == 0 ? -nudge : nudge), Vec(box.lower[k] + nudge)),
                       Vec(box.upper[k] - nudge));
        for (const Vec *const end = row + per_cell; row < end;)
          for (int i = 0; i < node_extent[k]; ++i)
            row = std::fill_n(row, run, corner + (offsets ? size * offsets[i] : 0.0));
      });
}

Rows Locator::position()
{
  if (!has_coordinates)
  {
    position_rows.resize(std::max(position_rows.size(), n_position_rows * count));
    for (unsigned int k = 0; k < box.dim; ++k)
    {
      fill_coordinate(k, no_side, &position_rows[k * count]);
      if (shift != nullptr && static_cast<int>(k) != normal)
        (*shift)(k, &position_rows[k * count]);
    }
  }
  if (!has_times)
    for (Vec *next = &position_rows[time_row * count], *const end = next + count; next < end;)
      for (const double time : times)
        next = std::fill_n(next, volume(node_extent), Vec(time));
  has_coordinates = has_times = true;
  return {position_rows.data(), count};
}

bool Locator::touches_wrap() const
{
  return box.is_periodic(normal) &&
         std::any_of(patch.first.begin(), patch.first.end(),
                     [&](const Index &first) {
                       return first[normal] <= 0 ||
                              first[normal] + patch.extent[normal] > box.cells[normal];
                     });
}

Rows Locator::coefficients(const unsigned int side)
{
  const std::size_t size = coefficient_field.size * count;
  if (size == 0)
    return {};
  if (n_known_sides == 0)
  {
    const Rows rows = position();
    n_known_sides = normal >= 0 && (coefficient_field.may_jump || touches_wrap()) ? 2 : 1;
    coefficient_rows.resize(std::max(coefficient_rows.size(), n_known_sides * size));
    for (unsigned int each = 0; each < n_known_sides; ++each)
    {
      if (n_known_sides == 2)
        fill_coordinate(normal, static_cast<int>(each), &position_rows[normal * count]);
      coefficient_field(count, rows, &coefficient_rows[each * size]);
    }
    if (n_known_sides == 2)
      fill_coordinate(normal, no_side, &position_rows[normal * count]);
  }
  return {&coefficient_rows[n_known_sides == 2 ? side * size : 0], count};
}
} // namespace ridg::internal
