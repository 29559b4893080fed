#include <ridg/integrators/linear/stencil_plan.h>

#include <ridg/integrators/butcher.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/integrators/linear/neighborhood.h>
#include <ridg/mesh/block_grid.h>
#include <ridg/mesh/exchange.h>

#include <cstring>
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

/// Per cell and step. The factors are those that the kernels were measured at.
double stencil_work(const Stencil &stencil)
{
  return (stencil.multiplications() + 12.0 * static_cast<double>(stencil.n_inputs())) / lanes;
}

double sub_step_work(const LinearSetup &setup)
{
  const double cfl = cfl_limits(setup.space.box(), setup.problem, setup.scheme).automatic;
  const double n_stages =
      ButcherTableau(setup.scheme.sub_step_order()).n_stages() *
      std::ceil(cfl / sub_step_cfl(setup.space.box(), setup.problem, setup.scheme));
  // Each stage streams its arrays, on a large mesh from the main memory.
  const auto values = static_cast<double>(setup.dofs + setup.record.size());
  return n_stages *
         (values * static_cast<double>(volume(setup.space.box().cells)) < 2e6 ? 18 : 34) * values /
         lanes;
}

/// Sums the counts over the ranks, for the patterns that some rank has at least `least` of.
std::map<Occupants, double> global_counts(const std::map<Occupants, double> &counts,
                                          const double least, const std::size_t size,
                                          const Communicator &ranks)
{
  std::string own;
  for (const auto &[occupants, count] : counts)
    if (count >= least)
      own.append(reinterpret_cast<const char *>(occupants.data()), size * sizeof(Occupant));
  std::string all;
  ranks.collect(own, [&](const std::string &text) { all += text; });
  all = ranks.broadcast(all);
  std::map<Occupants, double> result;
  Occupants occupants(size);
  for (std::size_t first = 0; first < all.size(); first += size * sizeof(Occupant))
  {
    std::memcpy(occupants.data(), &all[first], size * sizeof(Occupant));
    result[occupants] = counts.count(occupants) > 0 ? counts.at(occupants) : 0;
  }
  std::vector<double> sums;
  sums.reserve(result.size());
  for (const auto &entry : result)
    sums.push_back(entry.second);
  ranks.sum(sums);
  auto sum = sums.begin();
  for (auto &entry : result)
    entry.second = *sum++;
  return result;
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

void widen(const Mesh &mesh, CellFlags &flags)
{
  Exchange exchange = Exchange::of_cells(mesh, 1);
  const auto fill_ghosts = [&]
  {
    Traffic uncounted;
    exchange.start(flags.data(), uncounted);
    exchange.finish(flags.data());
  };
  fill_ghosts();
  const CellFlags before = flags;
  for (int cell = 0; cell < static_cast<int>(mesh.n_local()); ++cell)
    if (before[cell] > 0)
      mesh.for_each_touching(cell, [&](const int other) { flags[other] = 1; });
  fill_ghosts();
}

/// The patterns of this rank's cells.
struct StencilPlan::Census
{
  Census(const LinearSetup &setup, std::vector<bool> &starts) : entries(starts.size())
  {
    Neighborhood region(setup);
    std::vector<Neighborhood::Source> before = region.sources;
    for (std::size_t cell = 0; cell < entries.size(); ++cell, before.swap(region.sources))
    {
      region.look_at(static_cast<int>(cell));
      const bool repeats = cell > 0 && entries[cell - 1]->first == region.pattern.occupants;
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
  Pattern pattern(setup.space.dim());
  std::map<Occupants, std::vector<Member>> members;
  for (const auto &[occupants, count] :
       global_counts(census.counts, 0, pattern.occupants.size(), setup.space.communicator()))
  {
    pattern.occupants = occupants;
    const std::vector<const Symmetry *> way = pattern.standardise(setup.symmetries);
    members[pattern.occupants].push_back({occupants, count, way});
  }
  std::vector<Stencil> candidates;
  double all_setups = 0;
  for (const auto &entry : members)
  {
    pattern.occupants = entry.first;
    all_setups += candidates.emplace_back(*setup.medium, setup.record, pattern, setup.symmetries)
                      .setup_work();
  }
  takes_all = !setup.scheme.planned_steps || all_setups < free_work;

  const double sub_steps = sub_step_work(setup);
  const auto n_cells = static_cast<double>(volume(setup.space.box().cells));
  std::map<const Occupants *, int> kind_of;
  double stepping = 0;
  auto candidate = candidates.begin();
  for (const auto &[standard, family] : members)
  {
    const Stencil &solved = *candidate++;
    double count = 0;
    double own = 0;
    for (const Member &member : family)
    {
      count += member.count;
      // With few blocks, the weights come from memory for each.
      own += (member.count + 3 * lanes) * stencil_work(solved);
    }
    // A thin layer of cells without a stencil would draw as many again into its rim.
    if (!takes_all &&
        *setup.scheme.planned_steps * ((2 * count < n_cells ? 2 : 1) * count * sub_steps - own) <=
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
      }
    if (stencils.size() > before)
      families.push_back({solved, stencils.size()});
  }
  for (std::size_t cell = 0; cell < kinds.size(); ++cell)
    if (const auto found = kind_of.find(&census.entries[cell]->first); found != kind_of.end())
      kinds[cell] = found->second;
  share /= n_cells;
  return stepping;
}

StencilPlan::StencilPlan(const LinearSetup &setup)
    : kinds(setup.mesh().n_owned(), BlockGrid::absent), starts(kinds.size())
{
  const std::optional<double> &n_steps = setup.scheme.planned_steps;
  if (setup.scheme.method != Method::RIDG || n_steps == 0.0)
    return;
  bool takes_all = false;
  double stepping = choose(setup, Census(setup, starts), takes_all);
  const Communicator &ranks = setup.space.communicator();
  const double sub_steps = sub_step_work(setup);
  const auto n_cells = static_cast<double>(volume(setup.space.box().cells));

  if (share < 1)
  {
    sub_stepped.resize(setup.mesh().n_local());
    std::transform(kinds.begin(), kinds.end(), sub_stepped.begin(),
                   [](const int kind) { return kind == BlockGrid::absent ? 1 : 0; });
    widen(setup.mesh(), sub_stepped);
    stepping += sub_steps * ranks.sum(std::accumulate(sub_stepped.begin(),
                                                      sub_stepped.begin() + kinds.size(), 0.0));
  }
  saving_per_step = n_cells * sub_steps - stepping;
  if (share > 0 && (takes_all || pays(*n_steps)))
    return;
  stencils.clear();
  families.clear();
  sub_stepped.clear();
  std::fill(kinds.begin(), kinds.end(), BlockGrid::absent);
  share = 0;
}
} // namespace ridg::internal
