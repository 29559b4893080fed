#include <ridg/laws/water/water_columns.h>

#include <ridg/mesh/wall_cells.h>

namespace ridg::internal
{
WaterColumns::WaterColumns(const Space &space, const WaterForm &form,
                           std::shared_ptr<const Terrain> terrain)
    : count(Subcells(space).count), space(space), form(form), terrain(std::move(terrain)),
      no_records(space), record(space.n_components * count), heights(count),
      weights(count, Vec(1.0))
{
}

bool WaterColumns::has_water(const Solution &solution, const Offsets &cells) const
{
  return any(pick(solution.state.data(), record_offsets(cells, space.dofs_per_cell())) > Vec(0.0));
}

void WaterColumns::read(const Solution &solution, const Offsets &cells)
{
  if (terrain)
    terrain->read(cells, heights.data());
  if (space.walls)
    space.walls->read_factors(cells, 0, count, weights.data());
  const auto lay_on_bed = [&]
  {
    if (!terrain)
      return;
    // A polynomial that does not cover the bed is a dry cell's.
    const Mask is_covered =
        pick(solution.state.data(), record_offsets(cells, space.dofs_per_cell())) >
        max(pick(terrain->misfits.data(), cells), Vec(0.0));
    for (std::size_t i = 0; i < count; ++i)
      record[i] += select(is_covered, record[(form.dim + 1) * count + i] - heights[i], Vec(0.0));
  };
  (solution.limited != nullptr ? *solution.limited : no_records)
      .read(solution.state, cells, record.data(), scratch, lay_on_bed);
}

Vec WaterColumns::squared_speed(const std::size_t i) const
{
  Vec square(0.0);
  for (std::size_t c = 1; c <= form.dim; ++c)
    square += record[c * count + i] * record[c * count + i];
  return select(record[i] > Vec(WaterForm::shallowest), square / (record[i] * record[i]), Vec(0.0));
}

Vec WaterColumns::energy(const double level, const bool is_above_rest) const
{
  Vec sum(0.0);
  for (std::size_t i = 0; i < count; ++i)
  {
    const Vec height = bed(i) - level;
    const Vec rise = height + depth(i);
    const Vec potential = depth(i) * (height + rise);
    sum += weights[i] *
           (depth(i) * squared_speed(i) +
            form.gravity *
                (is_above_rest ? select(height < Vec(0.0), rise * rise, potential) : potential));
  }
  return 0.5 * space.box().cell_volume() / static_cast<double>(count) * sum;
}
} // namespace ridg::internal
