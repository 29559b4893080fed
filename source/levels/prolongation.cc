#include <ridg/levels/prolongation.h>

#include <ridg/levels/datum_transfer.h>
#include <ridg/levels/pole_transfer.h>

#include <algorithm>
#include <numeric>

namespace ridg::internal
{
namespace
{
class Prolongation
{
public:
  explicit Prolongation(const Kinship &kinship)
      : fine(kinship.fine), maps(kinship.maps), has_datum(fine.setup.problem.has_datum),
        m(fine.space.n_components), n_modes(fine.space.modes.size()), dofs(m * n_modes),
        count(maps.subcells.count), size(m * count), parent(dofs),
        polynomials(maps.n_children * dofs)
  {
    if (fine.limiter() == nullptr)
      return;
    parent_record.resize(size);
    records.resize(maps.n_children * size);
    if (has_datum)
      over_datum.emplace(maps, fine.space.dim(), m);
  }

  /// `parcels` has one for each family of the group.
  void fill(const Kinship::Group &group, const Parcel *parcels)
  {
    unsigned int with_subcells = 0;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      const Parcel &parcel = parcels[std::min(lane, group.n_filled - 1)];
      for (std::size_t i = 0; i < dofs; ++i)
        as_doubles(&parent[i])[lane] = parcel.polynomial[i];
      with_subcells |= parcel.record != nullptr ? 1U << lane : 0;
    }
    const Mask is_unfit = make_polynomials(group);
    if (has_datum)
      with_subcells |= lane_bits(is_unfit);
    else
      flatten_polynomials(is_unfit);
    for (unsigned int child = 0; child < maps.n_children; ++child)
    {
      const Offsets cells = group.cells(child);
      const unsigned int lanes = group.lanes_with(child) & ~with_subcells;
      scatter(&polynomials[child * dofs], dofs, fine.state.data(), record_offsets(cells, dofs),
              false, lanes);
      for (unsigned int lane = 0; lane < n_lanes; ++lane)
        if ((lanes >> lane & 1U) != 0)
          edits.dropped.push_back(cells[lane]);
    }
    if (with_subcells == 0)
      return;
    load_subcells(group, parcels);
    if (has_datum)
      level_subcells(group);
    else
      copy_subcells();
    for (unsigned int child = 0; child < maps.n_children; ++child)
      for (unsigned int lane = 0, lanes = group.lanes_with(child) & with_subcells; lane < n_lanes;
           ++lane)
        if ((lanes >> lane & 1U) != 0)
          keep_subcells(group.families[lane]->children[child],
                        as_doubles(&records[child * size]) + lane);
  }

  RecordEdits edits;

private:
  /// Returns the lanes in which a child cannot have its polynomial. Over a datum, it leaves the
  /// children's old subcells in `records`.
  Mask make_polynomials(const Kinship::Group &group)
  {
    Mask is_unfit = no_lanes();
    const Vec weight =
        has_datum ? datum_weight(parent.data(), &parent[dofs - n_modes], n_modes) : Vec(0.0);
    for (unsigned int child = 0; child < maps.n_children; ++child)
    {
      Vec *const own = &polynomials[child * dofs];
      maps.to_child(child, parent.data(), own);
      if (!has_datum)
      {
        is_unfit = is_unfit | !fine.allows(state_at(m, own, n_modes));
        continue;
      }
      Vec *const datum = own + dofs - n_modes;
      for (std::size_t i = 0; i < n_modes; ++i)
        own[i] += weight * datum[i];
      gather(&fine.state[dofs - n_modes], record_offsets(group.cells(child), dofs), n_modes, datum);
      for (std::size_t i = 0; i < n_modes; ++i)
        own[i] -= weight * datum[i];
      maps.subcells.sample(own, m, parent_record.data(), scratch);
      fine.limiter()->read_subcells(fine.state, group.cells(child), &records[child * size]);
      is_unfit = is_unfit | (parent[0] <= Vec(fine.vacuum()));
      for (std::size_t i = 0; i < count; ++i)
        is_unfit =
            is_unfit | (parent_record[i] + weight * (parent_record[size - count + i] -
                                                     records[(child + 1) * size - count + i]) <=
                        Vec(fine.vacuum()));
    }
    return is_unfit;
  }

  void flatten_polynomials(const Mask &lanes)
  {
    for (std::size_t i = 0; i < polynomials.size() && any(lanes); ++i)
      polynomials[i] =
          select(lanes, i % n_modes == 0 ? parent[i % dofs] : Vec(0.0), polynomials[i]);
  }

  void load_subcells(const Kinship::Group &group, const Parcel *parcels)
  {
    maps.subcells.sample(parent.data(), m, parent_record.data(), scratch);
    for (unsigned int lane = 0; lane < group.n_filled; ++lane)
      for (std::size_t i = 0; i < size && parcels[lane].record != nullptr; ++i)
        as_doubles(&parent_record[i])[lane] = parcels[lane].record[i];
  }

  void copy_subcells()
  {
    for (unsigned int child = 0; child < maps.n_children; ++child)
      for (std::size_t start = 0; start < size; start += count)
        for (std::size_t i = 0; i < count; ++i)
          records[child * size + start + i] = parent_record[start + maps.parent_subcells[child][i]];
  }

  /// An empty subcell tells nothing of the level. Padding therefore keeps what it had there, or
  /// else a lake would drain into it.
  void level_subcells(const Kinship::Group &group)
  {
    const std::size_t datum = size - count;
    const Mask is_core = pick(fine.core.data(), group.cells(0)) > Vec(0.0);
    Vec mean(0.0);
    over_datum->load(parent_record.data(), fine.vacuum());
    for (unsigned int child = 0; child < maps.n_children; ++child)
    {
      Vec *const own = &records[child * size];
      over_datum->write(child, is_core, own);
      mean += std::accumulate(own, own + count, Vec(0.0)) /
              static_cast<double>(count * maps.n_children);
    }
    const Vec factor =
        select(is_core & (mean > Vec(0.0)), max(parent[0], Vec(0.0)) / mean, Vec(1.0));
    for (unsigned int child = 0; child < maps.n_children; ++child)
      for (std::size_t i = 0; i < datum; ++i)
        records[child * size + i] *= factor;
  }

  /// An empty cell needs none.
  void keep_subcells(const unsigned int cell, const double *lane)
  {
    const std::size_t first = edits.values.size();
    for (std::size_t i = 0; i < size; ++i)
      edits.values.push_back(lane[i * n_lanes]);
    const double *const record = &edits.values[first];
    if (*std::max_element(record, record + count) > fine.vacuum())
      return edits.cells.push_back(cell);
    double *const own = fine.polynomial(cell);
    std::fill_n(own, has_datum ? dofs - n_modes : dofs, 0.0);
    *own = std::accumulate(record, record + count, 0.0) / static_cast<double>(count);
    edits.values.resize(first);
    edits.dropped.push_back(cell);
  }

  Level &fine;
  const ChildMaps &maps;
  bool has_datum;
  std::size_t m;
  std::size_t n_modes;
  std::size_t dofs;
  std::size_t count; ///< subcells per cell
  std::size_t size;  ///< of a record
  std::vector<Vec> parent;
  std::vector<Vec> polynomials; ///< of one child after the other, like the records
  std::vector<Vec> parent_record;
  std::vector<Vec> records;
  std::vector<Vec> scratch;
  std::optional<DatumSubcells> over_datum;
};

void inherit_tracked(const Kinship &kinship, const Kinship::Family &family, const double *tracked)
{
  const std::size_t size = kinship.fine.n_tracked();
  const std::size_t count = kinship.maps.subcells.count;
  for (unsigned int child = 0; child < kinship.maps.n_children; ++child)
    for (std::size_t i = 0; i < size && family.children[child] != Mesh::no_cell; ++i)
      kinship.fine.diagnostics->tracked[family.children[child] * size + i] =
          tracked[i - i % count + kinship.maps.parent_subcells[child][i % count]];
}

/// Without an old core, it fills the padding.
void prolong(const Kinship &kinship, const CellFlags *old_core)
{
  Level &coarse = kinship.coarse;
  const std::size_t n_tracked = old_core != nullptr ? coarse.n_tracked() : 0;
  const Solution solution = coarse.solution();
  Parcels parcels(coarse.space, n_tracked);
  for (std::size_t rank = 0; rank < kinship.parents.size(); ++rank)
    for (std::size_t key = 0; key < kinship.parents[rank].size(); ++key)
      if (const int cell = kinship.parents[rank][key];
          cell != Mesh::no_cell && (old_core != nullptr || coarse.covered[cell] == 0))
        parcels.add(static_cast<int>(rank),
                    {key, coarse.polynomial(cell), solution.subcells(cell),
                     n_tracked > 0 ? &coarse.diagnostics->tracked[cell * n_tracked] : nullptr});
  parcels.deliver();

  std::vector<const Kinship::Family *> families;
  std::vector<Parcel> wanted;
  parcels.for_each(
      [&](const int rank, const Parcel &parcel)
      {
        const Kinship::Family &family = kinship.family(rank, parcel.key);
        if (old_core != nullptr && (*old_core)[family.any_child] > 0)
          return;
        families.push_back(&family);
        wanted.push_back(parcel);
        if (n_tracked > 0)
          inherit_tracked(kinship, family, parcel.extra);
      });
  Limiter *const limiter = kinship.fine.limiter();
  if (limiter != nullptr)
    limiter->take_bounds(*coarse.limiter(), false);
  Prolongation prolongation(kinship);
  for (std::size_t first = 0; first < families.size(); first += n_lanes)
    prolongation.fill(Kinship::group(families, first), &wanted[first]);
  if (limiter != nullptr)
    limiter->edit(prolongation.edits, kinship.fine.state, true);
  prolong_memory(kinship, old_core);
}
} // namespace

void fill_padding(const Kinship &kinship)
{
  prolong(kinship, nullptr);
}

void fill_new_cells(const Kinship &kinship, const CellFlags &old_core)
{
  prolong(kinship, &old_core);
}
} // namespace ridg::internal
