#include <ridg/equations/layer_rates.h>
#include <ridg/integrators/linear/absorbing_layers.h>
#include <ridg/integrators/linear/layer_contents.h>

namespace ridg::internal
{
namespace
{
/// `depth` is a share of the thickness. Plates need up to 0.1, whatever their P and S speeds.
/// The static fields of light in 3D grow unless all of the state decays alike.
double sponge_share(const Problem &problem, const LayerContents &contents, const double depth)
{
  if (contents.traps_waves && has_two_polarisations(problem))
    return 1;
  return contents.traps_waves ? 0.15 + 0.6 * depth * depth : 0;
}

/// The share of sigma by which a mode of the rest of the state decays. Short waves need all of it.
/// The slopes carry long waves too, which this reflects, and so take an empirical 0.3.
double share_of_rest(const LinearSetup &setup, const unsigned int degree)
{
  if (degree > 0 || setup.scheme.degree == 0)
    return degree >= std::min(setup.scheme.degree, 2U) ? 1 : 0.3;
  // Damping the mean reflects long waves. Thin layers and corners in 3D are unstable without it.
  const int thinnest = std::min(setup.problem.thinnest_layer(), 10);
  return std::min(1.0, std::max(1.0, setup.space.dim() - 1.0) * std::pow(thinnest, -3));
}

/// The same between short steps, by the sum of a mode's degrees. These too are empirical. Light in
/// 3D would grow from them.
double least_share_of_rest(const LinearSetup &setup, const Index &mode)
{
  const int degree = mode[0] + mode[1] + mode[2];
  if (!has_shear_waves(setup.problem) || degree == 0)
    return 0;
  return degree > 1 ? 0.5 : (setup.scheme.degree > 2 ? 0 : 0.15);
}
} // namespace

/// sigma = 3 strength (speed / thickness) (depth / thickness)^2, at a place along a direction, in
/// cells from the box's lower face.
double AbsorbingLayers::damping_rate(const unsigned int k, const double place) const
{
  double rate = 0;
  for (const unsigned int face : {2 * k, 2 * k + 1})
    if (const int cells = setup.problem.layer_cells[face]; cells > 0)
    {
      const double strength =
          is_quick || contents[face].traps_waves ? quick_strength : exact_strength(cells);
      const double depth = 1 - (face % 2 == 0 ? place : setup.space.box().cells[k] - place) / cells;
      rate += 3 * strength / cells * std::pow(std::max(0.0, depth), 2);
    }
  return rate * setup.speed / setup.space.box().cell_size(k);
}

AbsorbingLayers::AbsorbingLayers(const BlockOperator &blocks, const bool has_long_steps)
    : is_quick(has_long_steps || blocks.setup.problem.thinnest_layer() < thinnest_exact_layer),
      blocks(blocks), setup(blocks.setup)
{
  const Modes &modes = setup.space.modes;
  for (std::size_t i = 0; i < setup.dofs; ++i)
    shares.push_back(is_quick ? share_of_rest(setup, modes.degree_of(i % modes.size()))
                              : least_share_of_rest(setup, modes.list[i % modes.size()]));
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
  {
    parts[k].resize(blocks.grid.n_blocks);
    contents.emplace_back(setup, 2 * k);
    contents.emplace_back(setup, 2 * k + 1);
    for (const BlockOperator::Run &run : blocks.runs)
      if ((run.layers >> k & 1U) != 0)
        for (std::size_t block = run.first; block < run.first + run.n_blocks; ++block)
        {
          PerLane<int> positions;
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
            positions[lane] = setup.mesh().position(run.batch->cells(block)[lane])[k];
          parts[k][block] = {std::vector<Vec>(setup.dofs, Vec(0.0)), &decays[{k, positions}]};
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
            for (const unsigned int face : {2 * k, 2 * k + 1})
              if (const auto cell = static_cast<int>(run.batch->cells(block)[lane]);
                  setup.depth_in_layer(cell, face) > 0)
                as_doubles(&parts[k][block].sponge)[lane] = sponge_at(cell, face);
        }
  }
}

bool AbsorbingLayers::guides_a_source() const
{
  bool is_found = false;
  for (const PointShare &share : setup.points)
    for (const LayerContents &each : contents)
      is_found = is_found || each.traps(share.fit.home);
  return setup.space.communicator().any(is_found);
}

double AbsorbingLayers::sponge_at(const int cell, const unsigned int face) const
{
  return sponge_share(setup.problem, contents[face],
                      (setup.depth_in_layer(cell, face) - 0.5) / setup.problem.layer_cells[face]);
}

void AbsorbingLayers::set_step_size(const double step_size)
{
  if (std::exchange(prepared_step, step_size) == step_size)
    return;
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
  {
    const int cells =
        std::max(setup.problem.layer_cells[2 * k], setup.problem.layer_cells[2 * k + 1]);
    const bool forgets =
        is_quick || std::any_of(contents.begin(), contents.end(),
                                [](const LayerContents &each) { return each.has_structure; });
    kept[k] = std::exp(-setup.courant(step_size)[k] * setup.speed *
                       forgetting_rate(setup.space.dim(), cells) *
                       (forgets ? 1 : least_forgetting(setup.problem, setup.scheme.degree)));
  }
  const unsigned int n = setup.space.modes.n;
  const GaussRule rule(n + 2);
  const Matrix values = legendre_values(n, rule.points);
  for (auto &[key, decay] : decays)
  {
    decay.assign(std::size_t{n} * n, Vec(0.0));
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
      for (std::size_t point = 0; point < rule.points.size(); ++point)
      {
        const double loss =
            std::expm1(-step_size * damping_rate(key.first, key.second[lane] + rule.points[point]));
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

/// A cell at the edge lies in one layer alone, and what it remembers of other directions never
/// decays.
void AbsorbingLayers::remember_entry(const BlockOperator::Run &run, const Vec *change)
{
  for (unsigned int k = 0; k < setup.space.dim(); ++k)
    for (std::size_t block = 0; block < run.n_blocks && (run.layers >> k & 1U) != 0; ++block)
    {
      std::vector<Vec> &values = parts[k][run.first + block].values;
      std::transform(values.begin(), values.end(), change + block * setup.dofs, values.begin(),
                     std::plus<>());
    }
}

/// The rest holds what a corner remembers of its other `directions`, which must decay with it.
void AbsorbingLayers::damp_rest(const unsigned int k, const std::size_t block,
                                const unsigned int directions, const Vec *values, Vec *change,
                                Vec *scratch)
{
  const Part &own = parts[k][block];
  const auto decay_into = [&](Vec *result)
  {
    setup.record.lines[k].add_products(own.decay->data(), scratch, result, nullptr,
                                       setup.space.n_components, setup.space.modes.size());
  };
  const bool has_sponge = any(own.sponge > Vec(0.0));
  if (!has_sponge && !is_quick && !has_shear_waves(setup.problem))
    return;
  for (std::size_t i = 0, size = setup.dofs; i < size; ++i)
    scratch[i] = max(Vec(shares[i]), own.sponge) * (values[i] + change[i] - own.values[i]);
  decay_into(change);
  for (unsigned int other = 0; other < setup.space.dim() && (has_sponge || !is_quick); ++other)
    if (other != k && (directions >> other & 1U) != 0)
    {
      std::vector<Vec> &remembered = parts[other][block].values;
      for (std::size_t i = 0; i < remembered.size(); ++i)
        scratch[i] = max(Vec(is_quick ? 0 : shares[i]), own.sponge) * remembered[i];
      decay_into(remembered.data());
    }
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
      damp_rest(k, block, run.layers, values, change, scratch);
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
          slot != BlockGrid::absent &&
          (setup.depth_in_layer(cell, 2 * k) > 0 || setup.depth_in_layer(cell, 2 * k + 1) > 0))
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
