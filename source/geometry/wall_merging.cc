#include <ridg/geometry/wall_merging.h>

#include <algorithm>

namespace ridg::internal
{
WallMerging::WallMerging(const WallPieces &pieces) : pieces(pieces)
{
  const Box &box = pieces.box;
  for (const auto &entry : pieces.cut_cells)
    for_each_index(cube(box.dim, pieces.side),
                   [&](const Index &place)
                   {
                     const Index subcell =
                         pieces.first_subcell(unflatten(entry.first, box.cells)) + place;
                     add_group(subcell);
                     // A wall may lie on a part of the face to a cell that is not cut.
                     for (unsigned int face = 0; face < 2 * box.dim; ++face)
                       if (!is_within(place + face_offset(face), cube(box.dim, pieces.side)) &&
                           !pieces.is_outer(subcell, face))
                         add_group(subcell + face_offset(face));
                   });

  // All choose at once, so that a symmetric shape gets symmetric groups.
  for (unsigned int round = 0; round <= box.dim; ++round)
  {
    std::vector<Link> links;
    for (const Group &group : groups)
      if (const std::optional<Link> link = choose_partner(group))
        links.push_back(*link);
    for (const Link &link : links)
      join(link);
  }
  for (Group &group : groups)
    std::stable_sort(group.begin(), group.end(),
                     [&](const Index &a, const Index &b)
                     { return pieces.at(a).volume > pieces.at(b).volume; });
}

void WallMerging::add_group(const Index &subcell)
{
  if (pieces.has_wall(subcell) && numbers.try_emplace(pieces.number(subcell), groups.size()).second)
    groups.push_back({subcell});
}

const WallMerging::Group *WallMerging::group_of(const Index &subcell) const
{
  const auto found = numbers.find(pieces.number(subcell));
  return found == numbers.end() ? nullptr : &groups[found->second];
}

WallMerging::Group WallMerging::around(const Index &subcell) const
{
  const Group *const known = group_of(subcell);
  if (known == nullptr)
    return {subcell};
  Group group = *known;
  const Index shift =
      subcell - *std::find_if(group.begin(), group.end(),
                              [&](const Index &member)
                              { return pieces.number(member) == pieces.number(subcell); });
  for (Index &member : group)
    member = member + shift;
  return group;
}

double WallMerging::volume_of(const Group &group) const
{
  double sum = 0;
  for (const Index &member : group)
    sum += pieces.at(member).volume;
  return sum;
}

double WallMerging::widest_opening(const Group &group, const bool counts_outer_faces) const
{
  Coordinates sums{};
  for (const Index &member : group)
    for (unsigned int face = 0; face < 2 * pieces.box.dim; ++face)
      if (std::count(group.begin(), group.end(), member + face_offset(face)) == 0 &&
          (counts_outer_faces || !pieces.is_outer(member, face)))
        sums[face / 2] += pieces.aperture(member, face);
  return *std::max_element(sums.begin(), sums.end());
}

/// The one behind the widest face. Along a thin gap at an outer face, joining would not help.
std::optional<WallMerging::Link> WallMerging::choose_partner(const Group &group) const
{
  const double opening = widest_opening(group, true);
  if (opening <= 2 * stiffest * volume_of(group))
    return std::nullopt;
  // Rounding must not decide between equal faces.
  const double margin = 1 + 1e-9;
  double widest = 0.05 * opening;
  std::optional<Link> best;
  for (unsigned int face = 0; face < 2 * pieces.box.dim; ++face)
    for (const Index &member : group)
      if (const double aperture = pieces.aperture(member, face);
          aperture > margin * widest && !pieces.is_outer(member, face) &&
          group_of(member + face_offset(face)) != &group)
      {
        widest = aperture;
        best = {member, face};
      }
  return best;
}

void WallMerging::join(const Link &link)
{
  const Index beyond = link.first + face_offset(link.second);
  if (group_of(beyond) == group_of(link.first))
    return;
  Group both = around(link.first);
  const Group other = around(beyond);
  both.insert(both.end(), other.begin(), other.end());
  for (unsigned int k = 0; k < pieces.box.dim; ++k)
    if (const auto [first, last] = std::minmax_element(
            both.begin(), both.end(), [&](const Index &a, const Index &b) { return a[k] < b[k]; });
        pieces.cell_of(*last)[k] > pieces.cell_of(*first)[k] + 1)
      return;
  if (group_of(beyond) != nullptr)
    groups[numbers.at(pieces.number(beyond))].clear();
  const std::size_t number = numbers.at(pieces.number(link.first));
  for (const Index &member : other)
    numbers[pieces.number(member)] = number;
  groups[number] = std::move(both);
}
} // namespace ridg::internal
