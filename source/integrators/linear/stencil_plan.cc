#include <ridg/integrators/linear/stencil_plan.h>

#include <ridg/base/census.h>
#include <ridg/equations/losses.h>
#include <ridg/integrators/butcher.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/linear/neighborhood.h>
#include <ridg/mesh/block_grid.h>
#include <ridg/mesh/exchange.h>
#include <ridg/mesh/pole_cells.h>
#include <ridg/mesh/widen.h>

#include <map>
#include <numeric>

namespace ridg::internal
{
namespace
{
using Occupants = std::vector<Occupant>;

/// Work is counted in operations on vectors of this many lanes, of which a core does about 5e9 a
/// second.
constexpr double lanes = 8;
/// A set-up that nobody would notice.
constexpr double free_work = 2e8;
/// Bounds the time that the choice itself takes.
constexpr std::size_t most_families = 128;

/// Per cell and step. The factors are those that the kernels were measured at.
double stencil_work(const Stencil &stencil)
{
  return (stencil.multiplications() + 12.0 * static_cast<double>(stencil.n_inputs())) / lanes;
}

/// Of classical ones. A box that takes long ones has fewer stages, but streams more memory than
/// islands do, which about makes up for that.
double sub_step_work(const LinearSetup &setup)
{
  const double cfl = cfl_limits(setup.space.box(), setup.problem, setup.scheme).automatic;
  const double n_stages =
      ButcherTableau(setup.scheme.sub_step_order()).n_stages() *
      std::ceil(cfl / sub_step_cfl(setup.space.box(), setup.problem, setup.scheme));
  // Each stage streams its arrays, on a large mesh from the main memory.
  const auto values = static_cast<double>(setup.dofs + setup.record.size());
  return n_stages * (values * static_cast<double>(setup.mesh().n_global()) < 2e6 ? 18 : 34) *
         values / lanes;
}

/// Neither a stencil nor LIDG's series may predict the cells near a source that is not smooth, or
/// near one that meets a boundary or an interface.
CellFlags near_rough_sources(const LinearSetup &setup)
{
  const Mesh &mesh = setup.mesh();
  if (!setup.problem.has_source() && setup.problem.point_sources.locations.empty() &&
      !setup.problem.incident_wave)
    return CellFlags(mesh.n_local());
  const bool is_smooth = setup.problem.has_source() && !setup.problem.source_depends_on_state() &&
                         !setup.space.poles &&
                         is_source_smooth(setup.space, setup.problem, setup.support);

  // The near field of a point is singular, and a stencil's cut magnifies that by about 4^p.
  const bool is_long = setup.scheme.method == Method::RIDG;
  CellFlags flags =
      near_shares(mesh, setup.points, is_long ? std::clamp(setup.scheme.degree + 1, 3U, 6U) : 3, 1);
  if (!is_smooth || setup.problem.incident_wave)
  {
    CellFlags rough = setup.at_entry;
    if (!is_smooth)
      std::transform(rough.begin(), rough.end(), setup.support.begin(), rough.begin(),
                     [](const double a, const double b) { return std::max(a, b); });
    widen(mesh, rough, is_long ? 2 : 1);
    for (std::size_t cell = 0; cell < flags.size(); ++cell)
      flags[cell] = std::max(flags[cell], rough[cell]);
  }

  // LIDG's step is too short for a boundary to matter.
  if (!is_long)
    return flags;
  Neighborhood region(setup);
  for (int cell = 0; cell < static_cast<int>(mesh.n_owned()); ++cell)
    if (setup.support[cell] > 0)
    {
      region.look_at(cell);
      for (std::size_t i = 0; i < region.sources.size(); ++i)
        if (region.pattern.occupants[i] != setup.material(cell) || !region.sources[i].is_plain())
          flags[cell] = 1;
    }
  return flags;
}

/// A stencil needs a memory in all of its region or in none, and inflow data has none.
CellFlags spoilt_by_poles(const LinearSetup &setup)
{
  // In crossings of a cell. Beyond it, a stencil amplifies the ringing.
  const double fastest_ringing = 1.5;
  const Mesh &mesh = setup.mesh();
  const WaveForm &form = *setup.problem.wave_form;
  CellFlags with = setup.with_poles->has_memory;
  CellFlags without(with.size());
  for (int cell = 0; cell < static_cast<int>(mesh.n_owned()); ++cell)
  {
    const Moduli &moduli = setup.materials.moduli(form, cell);
    bool is_fit = with[cell] > 0 && moduli.has_poles() && setup.scheme.method == Method::RIDG &&
                  local_rates(form, moduli).oscillation <= fastest_ringing * setup.rate;
    for (unsigned int face = 0; face < 2 * mesh.box.dim; ++face)
      is_fit = is_fit && setup.beyond(cell, face) != occupant::inflow;
    without[cell] = is_fit ? 0 : 1;
    with[cell] = moduli.has_poles() ? 1 : with[cell];
  }
  widen(mesh, with);
  widen(mesh, without);
  std::transform(with.begin(), with.end(), without.begin(), with.begin(), std::multiplies<>());
  return with;
}

bool overlaps(const std::vector<Neighborhood::Source> &before,
              const std::vector<Neighborhood::Source> &sources)
{
  for (std::size_t row = 0; row < sources.size(); row += 3)
    if (!std::equal(&sources[row], &sources[row + 2], &before[row + 1]))
      return false;
  return true;
}
} // namespace

/// The patterns of this rank's cells.
struct StencilPlan::Census
{
  Census(const LinearSetup &setup, const CellFlags &excluded, std::vector<bool> &starts)
      : entries(starts.size(), counts.end())
  {
    Neighborhood region(setup);
    std::vector<Neighborhood::Source> before = region.sources;
    for (std::size_t cell = 0; cell < entries.size(); ++cell, before.swap(region.sources))
    {
      region.look_at(static_cast<int>(cell));
      const Occupants &occupants = region.pattern.occupants;
      if (excluded[cell] > 0 ||
          *std::max_element(occupants.begin(), occupants.end()) > setup.materials.n_common)
        continue;
      const bool repeats = cell > 0 && entries[cell - 1] != counts.end() &&
                           entries[cell - 1]->first == region.pattern.occupants;
      entries[cell] =
          repeats ? entries[cell - 1] : counts.try_emplace(region.pattern.occupants).first;
      ++entries[cell]->second;
      starts[cell] = !overlaps(before, region.sources);
    }
  }

  std::map<Occupants, double> counts;
  std::vector<std::map<Occupants, double>::iterator> entries; ///< by cell
};

/// Returns the work of a step in the cells that get a stencil.
double StencilPlan::choose(const LinearSetup &setup, const Census &census, bool &takes_all)
{
  struct Member
  {
    Occupants occupants;
    double count;
    std::vector<const Symmetry *> way;
  };
  const auto is_lossy = [&](const Occupants &occupants)
  {
    return setup.with_poles &&
           setup.with_poles->moduli[occupants[occupants.size() / 2]].has_poles();
  };
  const auto symmetries = [&](const Occupants &occupants) -> const std::vector<Symmetry> &
  { return is_lossy(occupants) ? setup.with_poles->symmetries : setup.symmetries; };
  Pattern pattern(setup.space.dim());
  std::map<Occupants, std::vector<Member>> members;
  for (const auto &[occupants, count] :
       frequent(census.counts, pattern.occupants.size(), setup.problem.has_materials() ? lanes : 1,
                setup.space.communicator()))
  {
    pattern.occupants = occupants;
    const std::vector<const Symmetry *> way = pattern.standardise(symmetries(occupants));
    members[pattern.occupants].push_back({occupants, count, way});
  }
  // Only a medium that is close to random has so many, and none of them is worth much.
  const auto cells_of = [](const std::vector<Member> &family)
  {
    return std::accumulate(family.begin(), family.end(), 0.0,
                           [](const double sum, const Member &member)
                           { return sum + member.count; });
  };
  for (int least = 16; members.size() > most_families; least *= 2)
    for (auto family = members.begin(); family != members.end();)
      family = cells_of(family->second) < least ? members.erase(family) : std::next(family);
  std::vector<Stencil> candidates;
  double all_setups = 0;
  for (const auto &entry : members)
  {
    pattern.occupants = entry.first;
    const bool is_own = is_lossy(entry.first);
    all_setups += candidates
                      .emplace_back(is_own ? setup.with_poles->medium : *setup.medium,
                                    is_own ? setup.with_poles->record : setup.record, pattern,
                                    symmetries(entry.first))
                      .setup_work();
  }
  takes_all = setup.scheme.path == Path::stencils ||
              (all_setups < free_work && !setup.problem.has_materials());

  const double sub_steps = sub_step_work(setup);
  const auto n_cells = static_cast<double>(setup.mesh().n_global());
  std::map<const Occupants *, int> kind_of;
  double stepping = 0;
  auto candidate = candidates.begin();
  for (const auto &[standard, family] : members)
  {
    const Stencil &solved = *candidate++;
    const double count = cells_of(family);
    // With few blocks, the weights come from memory for each. Poles would add to the sub-steps too.
    const double own =
        (count + 3 * lanes * static_cast<double>(family.size())) * stencil_work(solved) -
        (is_lossy(standard) ? count * sub_steps * static_cast<double>(setup.space.poles->size) /
                                  static_cast<double>(setup.dofs + setup.record.size())
                            : 0);
    // A thin layer of cells without a stencil would draw as many again into its rim.
    if (!takes_all &&
        setup.scheme.expected_steps * ((2 * count < n_cells ? 2 : 1) * count * sub_steps - own) <=
            solved.setup_work())
      continue;
    share += count;
    stepping += own;
    setup_work += solved.setup_work();
    const std::size_t before = stencils.size();
    for (const Member &member : family)
      if (const auto local = census.counts.find(member.occupants); local != census.counts.end())
      {
        kind_of[&local->first] = static_cast<int>(stencils.size());
        std::optional<Stencil> stencil = solved;
        for (const Symmetry *symmetry : member.way)
          stencil.emplace(stencil->image(*symmetry));
        stencils.push_back(*stencil);
        has_poles.push_back(is_lossy(standard));
      }
    if (stencils.size() > before)
      families.push_back({solved, stencils.size(), is_lossy(standard)});
  }
  for (std::size_t cell = 0; cell < kinds.size(); ++cell)
    if (const auto found = census.entries[cell] == census.counts.end()
                               ? kind_of.end()
                               : kind_of.find(&census.entries[cell]->first);
        found != kind_of.end())
      kinds[cell] = found->second;
  share /= n_cells;
  return stepping;
}

void StencilPlan::add_hem(const Mesh &mesh)
{
  widen(mesh, sub_stepped, 0);
  const CellFlags without_stencil = sub_stepped;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int face = 0; face < 2 * mesh.box.dim && sub_stepped[cell] == 0; ++face)
      if (const int other = mesh.neighbor(cell, face);
          other != Mesh::no_cell && without_stencil[other] > 0)
      {
        sub_stepped[cell] = 1;
        kinds[cell] += static_cast<int>(stencils.size());
      }
  widen(mesh, sub_stepped, 0);
}

StencilPlan::StencilPlan(const LinearSetup &setup)
    : kinds(setup.mesh().n_owned(), BlockGrid::absent), starts(kinds.size())
{
  if (setup.scheme.path == Path::horner || setup.scheme.path == Path::box_sub_steps)
    return;
  const Communicator &ranks = setup.space.communicator();
  const auto count = [&](const CellFlags &flags)
  {
    return ranks.sum(
        std::accumulate(flags.begin(), flags.begin() + std::min(flags.size(), kinds.size()), 0.0));
  };
  const auto n_cells = static_cast<double>(setup.mesh().n_global());
  sub_stepped = near_rough_sources(setup);
  const auto exclude = [&](const CellFlags &flags)
  {
    std::transform(flags.begin(), flags.end(), sub_stepped.begin(), sub_stepped.begin(),
                   [](const double a, const double b) { return std::max(a, b); });
  };
  if (setup.space.cuts)
  {
    CellFlags beside = setup.space.cuts->is_cut;
    widen(setup.mesh(), beside);
    exclude(beside);
  }
  if (setup.with_poles)
    exclude(spoilt_by_poles(setup));
  bool takes_all = false;
  if (setup.scheme.method == Method::RIDG)
  {
    saving_per_step = -choose(setup, Census(setup, sub_stepped, starts), takes_all);
    std::transform(kinds.begin(), kinds.end(), sub_stepped.begin(),
                   [](const int kind) { return kind == BlockGrid::absent ? 1 : 0; });
  }
  if (count(sub_stepped) > 0)
  {
    if (setup.scheme.method == Method::RIDG)
      add_hem(setup.mesh());
    with_rim = sub_stepped;
    // From degree 6 on, what a cut magnifies leaks through a rim of one cell.
    widen(setup.mesh(), with_rim,
          setup.scheme.method == Method::RIDG && setup.scheme.degree > 5 ? 2 : 1);
  }
  if (setup.scheme.method == Method::LIDG)
    return;
  saving_per_step += (n_cells - count(with_rim)) * sub_step_work(setup);
  if (share > 0 && (takes_all || pays(setup.scheme.expected_steps)))
    return;
  stencils.clear();
  has_poles.clear();
  families.clear();
  with_rim.clear();
  std::fill(kinds.begin(), kinds.end(), BlockGrid::absent);
  share = 0;
}
} // namespace ridg::internal
