#include <ridg/geometry/merging.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ridg::internal
{
namespace
{
/// Of a cell. From 0.3 on, the largest eigenvalue is about that of a plain cell.
constexpr double smallest_home = 0.4;
/// In cells. The slopes across a film this thin need about six times the sub-steps.
constexpr double thinnest_element = 1.0 / 24;

class Merger
{
public:
  Merger(CutGeometry &geometry, const std::function<int(const Index &)> &zone_of)
      : geometry(geometry), pieces(geometry.pieces), zone_of(zone_of), homes(pieces.size()),
        volumes(pieces.size()), links(pieces.size())
  {
    std::iota(homes.begin(), homes.end(), 0);
    for (std::size_t piece = 0; piece < pieces.size(); ++piece)
      volumes[piece] = pieces[piece].volume;
  }

  /// The pieces of a cell that touch and have one material.
  void join_within_cells()
  {
    for (const CutGeometry::Contact &contact : geometry.contacts)
      if (const auto [a, b] = contact.pieces;
          contact.direction == CutGeometry::none && may_join(contact) &&
          pieces[a].outcome == pieces[b].outcome && home_of(a) != home_of(b))
      {
        volumes[home_of(b)] += volumes[home_of(a)];
        homes[home_of(a)] = home_of(b);
      }
  }

  /// From large to small, so that a piece finds its fuller neighbours settled.
  void join_small_ones()
  {
    const std::map<int, std::map<int, double>> areas = areas_between(true);
    std::vector<int> order;
    order.reserve(areas.size());
    for (const auto &entry : areas)
      order.push_back(entry.first);
    std::stable_sort(order.begin(), order.end(),
                     [&](const int a, const int b)
                     { return rounded(volumes[a]) > rounded(volumes[b]); });
    for (const int own : order)
    {
      double best = 0;
      for (const auto &[other, area] : areas.at(own))
        if (const double score = area * volumes[other] / (1 + links[other]);
            rounded(volumes[own]) < rounded(smallest_home) && score > best * (1 + 1e-6) &&
            links[other] < geometry.surfaces.box.dim &&
            rounded(volumes[other]) > rounded(volumes[own]) &&
            volumes[home_of(other)] >= std::min(smallest_home, 2 * volumes[own]) * (1 - 1e-9))
        {
          best = score;
          homes[own] = home_of(other);
          links[own] = links[other] + 1;
        }
    }
  }

  /// The halves of a film that lies along a face.
  void join_thin_ones()
  {
    const std::vector<Shape> sizes = shapes();
    std::vector<bool> is_joined(pieces.size());
    for (const auto &[own, neighbours] : areas_between(true))
      for (const auto &[other, shared] : neighbours)
        if (is_thin(sizes[own]) && !is_joined[own] && !is_joined[other] &&
            !is_thin({sizes[own].volume + sizes[other].volume,
                      sizes[own].area + sizes[other].area - 2 * shared}) &&
            sizes[own].volume > 0.25 * sizes[other].volume)
        {
          homes[own] = other;
          is_joined[own] = is_joined[other] = true;
        }
  }

  void absorb_thin_ones()
  {
    const std::vector<Shape> sizes = shapes();

    for (const auto &[own, neighbours] : areas_between(false))
    {
      if (!is_thin(sizes[own]))
        continue;
      std::pair<double, int> best{0, own};
      for (const auto &[other, shared] : neighbours)
        if (const double score =
                shared * sizes[home_of(other)].volume * (is_thin(sizes[home_of(other)]) ? 1e-6 : 1);
            score > best.first * (1 + 1e-6) && home_of(other) != own)
          best = {score, home_of(other)};
      homes[own] = best.second;
      if (sizes[own].volume > 1e-7 && pieces[own].outcome != pieces[best.second].outcome)
        geometry.unresolved.push_back(pieces[own].cell);
    }
  }

  /// An uncut cell that nothing has joined stays plain.
  void make_elements()
  {
    std::map<int, CutGeometry::Element> by_home;
    for (int piece = 0; piece < static_cast<int>(pieces.size()); ++piece)
      if (!pieces[piece].is_solid)
      {
        CutGeometry::Element &element = by_home[home_of(piece)];
        element.insert(piece == home_of(piece) ? element.begin() : element.end(), piece);
      }
    for (const auto &[home, element] : by_home)
    {
      if (element.size() == 1 && !geometry.is_cut(pieces[home].cell))
        continue;
      for (const int piece : element)
      {
        pieces[piece].element = static_cast<int>(geometry.elements.size());
        pieces[piece].is_absorbed = pieces[piece].outcome != pieces[home].outcome;
      }
      geometry.elements.push_back(element);
    }
  }

private:
  struct Shape
  {
    double volume = 0;
    double area = 0;
  };

  /// Of the present groups, by their homes.
  std::vector<Shape> shapes() const
  {
    std::vector<Shape> result(pieces.size());
    for (int piece = 0; piece < static_cast<int>(pieces.size()); ++piece)
      result[home_of(piece)].volume += pieces[piece].volume;
    for (const CutGeometry::Contact &contact : geometry.contacts)
      for (const int side : {0, 1})
        if (const int own = contact.pieces[side], other = contact.pieces[1 - side];
            own != CutGeometry::none &&
            (other == CutGeometry::none || home_of(own) != home_of(other)))
          result[home_of(own)].area += contact.area();
    return result;
  }

  bool is_thin(const Shape &shape) const
  {
    const Box &box = geometry.surfaces.box;
    double shortest = HUGE_VAL;
    for (unsigned int k = 0; k < box.dim; ++k)
      shortest = std::min(shortest, box.cell_size(k));
    return 2 * shape.volume < thinnest_element * shortest * shape.area;
  }

  /// So that ties fall alike in all units.
  static double rounded(const double volume) { return std::round(1e6 * std::log(volume)); }

  int home_of(int piece) const
  {
    while (homes[piece] != piece)
      piece = homes[piece];
    return piece;
  }

  bool may_join(const CutGeometry::Contact &contact) const
  {
    const auto [a, b] = contact.pieces;
    return !contact.wraps && !pieces[a].is_solid && !pieces[b].is_solid &&
           zone_of(pieces[a].cell) == zone_of(pieces[b].cell);
  }

  /// Between the present groups that may join.
  std::map<int, std::map<int, double>> areas_between(const bool of_one_material) const
  {
    std::map<int, std::map<int, double>> areas;
    for (const CutGeometry::Contact &contact : geometry.contacts)
      if (const auto [a, b] = contact.pieces;
          may_join(contact) && home_of(a) != home_of(b) &&
          (!of_one_material || pieces[a].outcome == pieces[b].outcome))
        areas[home_of(b)][home_of(a)] = areas[home_of(a)][home_of(b)] += contact.area();
    return areas;
  }

  CutGeometry &geometry;
  std::vector<CutGeometry::Piece> &pieces;
  const std::function<int(const Index &)> &zone_of;
  std::vector<int> homes;
  std::vector<double> volumes;     ///< of each group within its cell
  std::vector<unsigned int> links; ///< how many faces lie between it and its home
};
} // namespace

void merge_pieces(CutGeometry &geometry, const std::function<int(const Index &)> &zone_of)
{
  Merger merger(geometry, zone_of);
  merger.join_within_cells();
  merger.join_small_ones();
  merger.join_thin_ones();
  merger.absorb_thin_ones();
  merger.make_elements();
}
} // namespace ridg::internal
