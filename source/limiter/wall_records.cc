#include <ridg/limiter/wall_records.h>

#include <numeric>

namespace ridg::internal
{
WallRecords::WallRecords(const Space &space)
    : space(space), walls(*space.walls), count(walls.geometry->count),
      size(count * space.n_components), copies(walls.cells.size() * size),
      exchange(Exchange::of_cells(*space.mesh, size, walls.numbers))
{
  for (std::size_t number = 0; number < walls.n_owned; ++number)
  {
    const WallCell &cell = *walls.shapes[walls.cells[number]];
    // A level's strip along the open faces may lack the other cell.
    const auto link =
        [&](const std::size_t own, const SubcellNearby &where, std::vector<Link> &list)
    {
      if (const int other = space.mesh->walk(static_cast<int>(walls.cells[number]),
                                             SubcellNearby::offset(where.cell));
          other != Mesh::no_cell)
        list.push_back({number * size + own, walls.numbers[other] * size + where.subcell});
    };
    for (const WallVolume &volume : cell.volumes)
      for (std::size_t i = 1; i < volume.members.size(); ++i)
        link(volume.members.front().where.subcell, volume.members[i].where, to_followers);
    for (const WallCell::Follower &follower : cell.followers)
      link(follower.subcell, follower.host, to_hosts);
  }
}

double *WallRecords::record_of(SubcellRecords &records, const std::size_t number) const
{
  assert(records.slot(walls.cells[number]) >= 0);
  return &records.values[records.slot(walls.cells[number]) * size];
}

double WallRecords::mean(const WallCell &cell, const double *values) const
{
  // Differences keep a constant exact.
  const double *const weights = walls.geometry->weights(cell);
  const double base = values[std::max_element(weights, weights + count) - weights];
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i)
    sum += weights[i] > 0 ? weights[i] * (values[i] - base) : 0;
  return cell.fluid_share > 0 ? base + sum / (cell.fluid_share * static_cast<double>(count)) : base;
}

void WallRecords::exchange_copies(SubcellRecords &records, Traffic &traffic)
{
  for (std::size_t number = 0; number < walls.n_owned; ++number)
    std::copy_n(record_of(records, number), size, &copies[number * size]);
  exchange.start(copies.data(), traffic);
  exchange.finish(copies.data());
}

void WallRecords::to_amounts(const std::vector<double> &loans, SubcellRecords &records) const
{
  for (std::size_t number = 0; number < walls.n_owned; ++number)
  {
    const double *const weights = walls.geometry->weights(*walls.shapes[walls.cells[number]]);
    double *const record = record_of(records, number);
    for (std::size_t first = 0; first < size; first += count)
      for (std::size_t i = 0; i < count; ++i)
        record[first + i] = weights[i] * record[first + i] + loans[number * size + first + i];
  }
}

void WallRecords::collect(const SubcellRecords &earlier, SubcellRecords &records, Traffic &traffic)
{
  exchange_copies(records, traffic);
  for (const auto [own, other] : to_followers)
    for (std::size_t first = 0; first < size; first += count)
      record_of(records, own / size)[own % size + first] += copies[other + first];
  for (std::size_t number = 0; number < walls.n_owned; ++number)
  {
    const WallCell &cell = *walls.shapes[walls.cells[number]];
    const double *const weights = walls.geometry->weights(cell);
    const double *const before = earlier.find(walls.cells[number]);
    double *const record = record_of(records, number);
    for (std::size_t first = 0; first < size; first += count)
    {
      double *const values = record + first;
      for (const WallVolume &volume : cell.volumes)
        values[volume.members.front().where.subcell] /= volume.size;
      const double fill = cell.fluid_share > 0 ? mean(cell, values) : before[first];
      for (std::size_t i = 0; i < count; ++i)
        values[i] = weights[i] > 0 ? values[i] : fill;
    }
  }
}

void WallRecords::spread(SubcellRecords &records, State &state, Traffic &traffic)
{
  exchange_copies(records, traffic);
  for (const auto [own, other] : to_hosts)
    for (std::size_t first = 0; first < size; first += count)
      record_of(records, own / size)[own % size + first] = copies[other + first];
  for (std::size_t number = 0; number < walls.n_owned; ++number)
  {
    const WallCell &cell = *walls.shapes[walls.cells[number]];
    double *const polynomial = &state[walls.cells[number] * space.dofs_per_cell()];
    std::fill_n(polynomial, space.dofs_per_cell(), 0.0);
    for (std::size_t c = 0; c < space.n_components; ++c)
    {
      double *const values = record_of(records, number) + c * count;
      for (const auto [subcell, source] : cell.fillings)
        values[subcell] = values[source];
      polynomial[c * space.modes.size()] = mean(cell, values);
    }
  }
}
} // namespace ridg::internal
