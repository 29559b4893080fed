#include <ridg/integrators/linear/absorbing_layers.h>

namespace ridg::internal
{
namespace
{
/// The integral of sigma across a layer, over the wave speed. A wave passes it twice, so that
/// exp(-8) = 3e-4 of it returns head-on. More would return less, but on a mesh a steeper sigma
/// reflects more.
constexpr double strength = 4;

/// The rate at which q_k is forgotten. Thin layers and corners need more, and more reflects long
/// waves. The powers of the thickness, here and below, are empirical; benchmarks/long_runs.py
/// checks that they are stable. Beyond 10 cells, the thickest automatic layer, they stay as they
/// are.
double forgetting_rate(const LinearSetup &setup, const unsigned int k)
{
  const double cells = std::clamp(
      std::max(setup.problem.layer_cells[2 * k], setup.problem.layer_cells[2 * k + 1]), 1, 10);
  return (setup.space.dim() - 1) * std::pow(cells, -1.5) * setup.speed /
         setup.space.box().cell_size(k);
}

/// The share of sigma by which a mode of the rest of the state decays. Short waves need all of it.
/// The slopes carry long waves too, which this reflects, and so take an empirical 0.3.
double share_of_rest(const LinearSetup &setup, const unsigned int degree)
{
  if (degree > 0 || setup.scheme.degree == 0)
    return degree >= std::min(setup.scheme.degree, 2U) ? 1 : 0.3;
  // Damping the mean reflects long waves. Thin layers and corners in 3D are unstable without it.
  int thinnest = 10;
  for (const int cells : setup.problem.layer_cells)
    thinnest = cells > 0 ? std::min(thinnest, cells) : thinnest;
  return std::min(1.0, std::max(1.0, setup.space.dim() - 1.0) * std::pow(thinnest, -3));
}

/// sigma = 3 strength (speed / thickness) (depth / thickness)^2, at a place along a direction, in
/// cells from the box's lower face.
double damping_rate(const LinearSetup &setup, const unsigned int k, const double place)
{

  double rate = 0;
  for (const unsigned int side : {0, 1})
    if (const double cells = setup.problem.layer_cells[2 * k + side]; cells > 0)
      rate += 3 * strength / cells *
              std::pow(std::max(0.0, 1 - (side == 0 ? place : setup.space.box().cells[k] - place) /
                                             cells),
                       2);
  return rate * setup.speed / setup.space.box().cell_size(k);
}
} // namespace

AbsorbingLayers::AbsorbingLayers(const BlockOperator &blocks) : blocks(blocks), setup(blocks.setup)
{
  const Modes &modes = setup.space.modes;
  for (std::size_t i = 0; i < setup.dofs; ++i)
    shares.push_back(share_of_rest(setup, modes.degree_of(i % modes.size())));
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
  {
    parts[k].resize(blocks.grid.n_blocks);
    for (const BlockOperator::Run &run : blocks.runs)
      if ((run.layers >> k & 1U) != 0)
        for (std::size_t block = run.first; block < run.first + run.n_blocks; ++block)
        {
          PerLane<int> positions;
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
            positions[lane] = setup.mesh().position(run.batch->cells(block)[lane])[k];
          parts[k][block] = {std::vector<Vec>(setup.dofs, Vec(0.0)), &decays[{k, positions}]};
        }
  }
}

void AbsorbingLayers::set_step_size(const double step_size)
{
  if (std::exchange(prepared_step, step_size) == step_size)
    return;
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
    kept[k] = std::exp(-step_size * forgetting_rate(setup, k));
  const unsigned int n = setup.space.modes.n;
  const GaussRule rule(n + 2);
  const Matrix values = legendre_values(n, rule.points);
  for (auto &[key, decay] : decays)
  {
    decay.assign(std::size_t{n} * n, Vec(0.0));
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      for (std::size_t point = 0; point < rule.points.size(); ++point)
      {
        const double loss = std::expm1(
            -step_size * damping_rate(setup, key.first, key.second[lane] + rule.points[point]));
        for (unsigned int i = 0; i < n * n; ++i)
          as_doubles(&decay[i])[lane] +=
              rule.weights[point] * loss * values(point, i / n) * values(point, i % n);
      }
  }
}

/// q_k = exp(-dt forgetting_rate) q_k + change.
void AbsorbingLayers::remember(const BlockOperator::Run &run, const unsigned int direction,
                               const Vec *change)
{
  const Vec keep(kept[direction]);
  for (std::size_t block = run.first; block < run.first + run.n_blocks; ++block)
    for (Vec &value : parts[direction][block].values)
      value = fma(keep, value, *change++);
}

/// For each direction k in turn, with q = values + change:
///
///     change += E (q_k + shares (q - q_k)),  q_k += E q_k,
///
/// where E(i, j) is the integral of (exp(-sigma dt) - 1) phi_i phi_j across the cell, and acts on
/// the lines of modes along k. Arrays are ordered by block, component and mode.
void AbsorbingLayers::damp(const BlockOperator::Run &run, Vec *values, Vec *change, Vec *scratch)
{
  const std::size_t dofs = setup.dofs;

  for (std::size_t block = run.first; block < run.first + run.n_blocks;
       ++block, values += dofs, change += dofs)
    for (unsigned int k = 0; k < setup.space.dim(); ++k)
    {
      if ((run.layers >> k & 1U) == 0)
        continue;
      Vec *const own = parts[k][block].values.data();
      const Decay &decay = *parts[k][block].decay;
      for (std::size_t i = 0; i < dofs; ++i)
        scratch[i] = shares[i] * (values[i] + change[i] - own[i]);
      setup.record.lines[k].add_products(decay.data(), scratch, change, nullptr,
                                         setup.space.n_components, setup.space.modes.size());
      setup.record.lines[k].add_products(decay.data(), own, change, own, setup.space.n_components,
                                         setup.space.modes.size());
    }
}

/// Calls `visit(cell, first entry of its record, first of its values among the lanes)`.
template <typename Self, typename Visitor>
void AbsorbingLayers::for_each_part(Self &self, const Visitor &visit)
{
  const LinearSetup &setup = self.setup;
  for (int cell = 0; cell < static_cast<int>(setup.mesh().n_owned()); ++cell)
    for (unsigned int k = 0; k < setup.space.dim(); ++k)
      if (const int slot = self.blocks.grid.slots[cell];
          setup.depth_in_layer(cell, 2 * k) > 0 || setup.depth_in_layer(cell, 2 * k + 1) > 0)
        visit(cell, k * setup.dofs,
              as_doubles(self.parts[k][slot / n_lanes].values.data()) + slot % n_lanes);
}

CellRecords AbsorbingLayers::save() const
{
  CellRecords records;
  for_each_part(*this,
                [&](const int cell, const std::size_t first, const double *values)
                {
                  std::vector<double> &record = records[cell];
                  record.resize(setup.space.dim() * setup.dofs);
                  for (std::size_t i = 0; i < setup.dofs; ++i)
                    record[first + i] = values[i * n_lanes];
                });
  return records;
}

void AbsorbingLayers::restore(const CellRecords &records)
{
  for_each_part(*this,
                [&](const int cell, const std::size_t first, double *values)
                {
                  const auto found = records.find(cell);
                  for (std::size_t i = 0; i < setup.dofs; ++i)
                    values[i * n_lanes] = found == records.end() ? 0 : found->second.at(first + i);
                });
}
} // namespace ridg::internal
