#include <ridg/mesh/locator.h>

namespace ridg::internal
{
Locator::Locator(const Box &box, const Equation &equation, std::vector<double> nodes,
                 const std::size_t most_points)
    : box(box), equation(equation), nodes(std::move(nodes)),
      fields((n_position_fields + equation.n_coefficients) * most_points)
{
}

Points Locator::in_cells(const Patch &patch, const std::vector<double> &times)
{
  return locate(patch, -1, times);
}

Points Locator::on_low_faces(const Patch &patch, const unsigned int direction,
                             const std::vector<double> &times)
{
  return locate(patch, static_cast<int>(direction), times);
}

Points Locator::on_face(const Patch &patch, const unsigned int face,
                        const std::vector<double> &times)
{
  const unsigned int k = face / 2;
  return on_low_faces(
      patch.part(with({0, 0, 0}, k, face % 2 == 0 ? 0 : patch.extent[k]), with(patch.extent, k, 1)),
      k, times);
}

Points Locator::locate(const Patch &patch, const int normal, const std::vector<double> &times)
{
  Index node_extent = cube(box.dim, nodes.size());
  if (normal >= 0)
    node_extent[normal] = 1;
  const std::size_t n_nodes = volume(node_extent);
  const std::size_t per_cell = times.size() * n_nodes;
  const std::size_t count = patch.n_cells() * per_cell;

  for (unsigned int k = 0; k < box.dim; ++k)
  {
    Vec first(0.0);
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      as_doubles(&first)[lane] = patch.first[lane][k];
    const Vec period(box.is_periodic(k) ? box.cells[k] : 0);
    const double size = box.cell_size(k);
    const std::size_t run = flatten(with({0, 0, 0}, k, 1), node_extent);
    const double *const offsets = static_cast<int>(k) == normal ? nullptr : nodes.data();

    Vec *next = &fields[k * count];
    for_each_index(patch.extent,
                   [&](const Index &place)
                   {
                     Vec cell = first + 1.0 * place[k];
                     cell = select(cell < Vec(0.0), cell + period,
                                   select(cell >= period, cell - period, cell));
                     const Vec corner = fma(cell, Vec(size), Vec(box.lower[k]));
                     for (const Vec *const end = next + per_cell; next < end;)
                       for (int i = 0; i < node_extent[k]; ++i)
                         next =
                             std::fill_n(next, run, corner + (offsets ? size * offsets[i] : 0.0));
                   });
  }
  for (Vec *next = &fields[time_field * count], *const end = next + count; next < end;)
    for (const double time : times)
      next = std::fill_n(next, n_nodes, Vec(time));
  equation.fill_coefficients(count, fields.data());
  return {count, fields.data()};
}
} // namespace ridg::internal
