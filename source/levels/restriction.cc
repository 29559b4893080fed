#include <ridg/levels/restriction.h>

#include <ridg/levels/datum_transfer.h>
#include <ridg/levels/pole_transfer.h>
#include <ridg/mesh/cut_cells.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
using Families = std::vector<const Kinship::Family *>;

class Restriction
{
public:
  explicit Restriction(const Kinship &kinship)
      : kinship(kinship), fine(kinship.fine), maps(kinship.maps), dofs(fine.space.dofs_per_cell()),
        count(maps.subcells.count), parcels(fine.space, 0), polynomials(n_lanes * dofs)
  {
  }

  void send_polynomials(const Families &families)
  {
    std::vector<Vec> own(dofs);
    std::vector<Vec> sum(dofs);
    for (std::size_t first = 0; first < families.size(); first += n_lanes)
    {
      const Kinship::Group group = Kinship::group(families, first);
      std::fill(sum.begin(), sum.end(), Vec(0.0));
      for (unsigned int child = 0; child < maps.n_children; ++child)
      {
        gather(fine.state.data(), record_offsets(group.cells(child), dofs), dofs, own.data());
        maps.add_to_parent(child, select(lane_mask(group.lanes_with(child)), Vec(1.0), Vec(0.0)),
                           own.data(), sum.data());
      }
      scatter(sum.data(), dofs, polynomials.data(), consecutive(0, n_lanes, dofs));
      for (unsigned int lane = 0; lane < group.n_filled; ++lane)
        parcels.add(group.families[lane]->rank,
                    {group.families[lane]->key, &polynomials[lane * dofs], nullptr, nullptr});
    }
  }

  void send_subcells(const Families &families, const bool keeps_level)
  {
    const std::size_t size = maps.subcells.record_size;
    const std::size_t datum = size - count;
    std::vector<Vec> own(size);
    std::vector<Vec> sum(size);
    std::vector<Vec> wet(2 * count); // the share of each subcell, and that times the sum
    std::vector<double> records(n_lanes * size);
    const Vec share(1.0 / maps.n_children);
    for (std::size_t first = 0; first < families.size(); first += n_lanes)
    {
      const Kinship::Group group = Kinship::group(families, first);
      std::fill(sum.begin(), sum.end(), Vec(0.0));
      std::fill(wet.begin(), wet.end(), Vec(0.0));
      for (unsigned int child = 0; child < maps.n_children; ++child)
      {
        fine.limiter()->read_subcells(fine.state, group.cells(child), own.data());
        const std::vector<unsigned int> &targets = maps.parent_subcells[child];
        for (std::size_t start = 0; start < size; start += count)
          for (std::size_t i = 0; i < count; ++i)
            sum[start + targets[i]] += share * own[start + i];
        for (std::size_t i = 0; i < count && keeps_level; ++i)
        {
          const Vec weight = select(own[i] > Vec(fine.vacuum()), share, Vec(0.0));
          wet[targets[i]] += weight;
          wet[count + targets[i]] += weight * (own[i] + own[datum + i]);
        }
      }
      for (std::size_t i = 0; i < count && keeps_level; ++i)
      {
        const Vec below_level = max(wet[count + i] / wet[i] - sum[datum + i], Vec(0.0));
        const Vec factor = select((wet[i] > Vec(0.0)) & (wet[i] < Vec(1.0)),
                                  min(below_level / sum[i], Vec(1.0)), Vec(1.0));
        for (std::size_t start = 0; start < datum; start += count)
          sum[start + i] *= factor;
      }
      scatter(sum.data(), size, records.data(), consecutive(0, n_lanes, size));
      for (unsigned int lane = 0; lane < group.n_filled; ++lane)
        parcels.add(group.families[lane]->rank, {group.families[lane]->key, polynomials.data(),
                                                 &records[lane * size], nullptr});
    }
  }

  void receive()
  {
    Level &coarse = kinship.coarse;
    const std::size_t n_modes = coarse.space.modes.size();
    const std::size_t end = coarse.setup.problem.has_datum ? dofs - n_modes : dofs;
    std::vector<Vec> modes(2 * n_modes);
    RecordEdits edits;
    parcels.deliver();
    parcels.for_each(
        [&](const int rank, const Parcel &parcel)
        {
          const int cell = kinship.parents[rank][parcel.key];
          if (cell == Mesh::no_cell || is_cut(coarse.space, cell))
            return;
          if (parcel.record != nullptr)
          {
            edits.cells.push_back(cell);
            edits.values.insert(edits.values.end(), parcel.record,
                                parcel.record + maps.subcells.record_size);
            return;
          }
          edits.dropped.push_back(cell);
          double *const own = coarse.polynomial(cell);
          std::copy_n(parcel.polynomial, end, own);
          // The datum stays, and the first variable makes up for what that differs by.
          if (end == dofs || *own <= coarse.vacuum())
            return;
          std::copy_n(parcel.polynomial, n_modes, modes.begin());
          std::copy_n(parcel.polynomial + end, n_modes, modes.begin() + n_modes);
          const double weight = largest_lane(datum_weight(modes.data(), &modes[n_modes], n_modes));
          for (std::size_t i = 1; i < n_modes; ++i)
            own[i] += weight * (parcel.polynomial[end + i] - own[end + i]);
        });
    if (coarse.limiter() == nullptr)
      return;
    coarse.limiter()->take_bounds(*fine.limiter(), false);
    coarse.limiter()->edit(edits, coarse.state, true);
  }

  /// Also if only some of the children are empty, or solid.
  bool needs_subcells(const Kinship::Family &family) const
  {
    if (fine.limiter() == nullptr)
      return false;
    const SubcellRecords &limited = fine.limiter()->snapshot().limited;
    const auto is_empty = [&, vacuum = fine.vacuum()](const int cell)
    { return fine.state[cell * dofs] <= vacuum; };
    return std::any_of(family.children.begin(), family.children.begin() + maps.n_children,
                       [&](const int cell)
                       {
                         return cell == Mesh::no_cell ||
                                (limited.slot(cell) >= 0 ||
                                 is_empty(cell) != is_empty(family.any_child));
                       });
  }

private:
  const Kinship &kinship;
  const Level &fine;
  const ChildMaps &maps;
  std::size_t dofs;
  std::size_t count;
  Parcels parcels;
  std::vector<double> polynomials;
};
} // namespace

void restrict_to_parents(const Kinship &kinship, const Keep keep)
{
  Restriction restriction(kinship);
  Families smooth;
  Families rough;
  for (const Kinship::Family &family : kinship.families)
    if (kinship.fine.core[family.any_child] > 0)
      (restriction.needs_subcells(family) ? rough : smooth).push_back(&family);
  restriction.send_polynomials(smooth);
  restriction.send_subcells(rough, keep == Keep::level && kinship.fine.setup.problem.has_datum);
  restriction.receive();
  restrict_memory(kinship);
}
} // namespace ridg::internal
