#pragma once

#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// All that one cell holds, on its way to another rank, level or file.
struct Parcel
{
  std::size_t key;
  const double *polynomial;
  const double *record; ///< its subcells, or null
  const double *extra;
};

/// A list of parcels for each rank or, once they are delivered, from each. In a list, a parcel is
/// its key, 1 if it has a record and else 0, the polynomial, the extra values, and the record.
class Parcels
{
public:
  Parcels(const Space &space, const std::size_t n_extra)
      : lists(space.communicator().size()), ranks(space.communicator()),
        dofs(space.dofs_per_cell()), n_extra(n_extra),
        record_size(std::size_t{space.n_components} *
                    power(Subcells::side_of(space.modes), space.dim()))
  {
  }

  void add(const int rank, const Parcel &parcel)
  {
    std::vector<double> &list = lists[rank];
    list.insert(list.end(),
                {static_cast<double>(parcel.key), parcel.record != nullptr ? 1.0 : 0.0});
    list.insert(list.end(), parcel.polynomial, parcel.polynomial + dofs);
    list.insert(list.end(), parcel.extra, parcel.extra + n_extra);
    if (parcel.record != nullptr)
      list.insert(list.end(), parcel.record, parcel.record + record_size);
  }

  /// Collective.
  void deliver() { lists = ranks.trade(std::move(lists)); }

  /// Calls `visit(rank, parcel)`.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    for (std::size_t rank = 0; rank < lists.size(); ++rank)
      for (const double *next = lists[rank].data(), *end = next + lists[rank].size(); next < end;)
      {
        const double *const rest = next + 2 + dofs + n_extra;
        visit(static_cast<int>(rank), Parcel{static_cast<std::size_t>(*next), next + 2,
                                             next[1] > 0 ? rest : nullptr, next + 2 + dofs});
        next = rest + (next[1] > 0 ? record_size : 0);
      }
  }

  std::vector<std::vector<double>> lists;

private:
  Communicator ranks;
  std::size_t dofs;
  std::size_t n_extra;
  std::size_t record_size;
};
} // namespace ridg::internal
