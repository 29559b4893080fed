#pragma once

#include <ridg/limiter/subcell_groups.h>
#include <ridg/limiter/subcell_sheets.h>
#include <ridg/mesh/locator.h>

namespace ridg::internal
{
enum class Slopes
{
  central, ///< van Leer's monotonised central ones
  minmod,  ///< for a law that is not convex, where steeper ones find shocks that break the entropy
           ///< condition
  none
};

struct SubStep
{
  double start;
  double size;
  double end_of_step;
  Slopes slopes;
  bool checks_faces; ///< whether a subcell with an inadmissible state on a face loses its slopes
  double negligible; ///< that of the LimiterRules
  std::array<double, 2> range;    ///< which a scalar is to stay within
  bool takes_last_resort = false; ///< see SubcellRules
};

/// The arrays that all parts of a sub-step share, so that they stay in the cache. They are ordered
/// by component, then subcell, x fastest. One per thread.
class SubcellWorkspace
{
public:
  /// By direction: the states on the low and the high face of each subcell.
  using FaceStates = std::array<std::array<std::vector<Vec>, 2>, max_dimension>;

  SubcellWorkspace(const Subcells &subcells, const Problem &problem);

  /// Sets `factors` and `weights`.
  void load_walls(const SubcellGroups &groups, std::size_t g);
  void load_physical(const Vec *record);
  /// The subcells of a record that lie at a face.
  void read_layer(const Vec *record, unsigned int face, Vec *layer) const;
  /// Fills `padded` from `physical` and the neighbours' borders. It uses the first scratch array.
  void pad(SubcellGroups &groups, std::size_t g, unsigned int k);
  /// Replaces the conserved state `outside` a face at a solid or a boundary. It uses the last
  /// scratch array.
  void apply_conditions(SubcellGroups &groups, std::size_t g, unsigned int face, const Vec *inside,
                        Vec *outside);
  /// The faces across k in `n_layers` layers from the `first`, at `instant`. Where a wall cuts one,
  /// its point is the centroid of what is open.
  Points openings(const SubcellGroup &group, unsigned int k, int first, int n_layers);
  Points openings(const SubcellGroup &group, const unsigned int face)
  {
    return openings(group, face / 2, face % 2 == 0 ? 0 : subcells.side, 1);
  }
  /// Where a wall closes a face, the data beyond need not be valid. It becomes the state `inside`.
  void close(const SubcellGroups &groups, unsigned int face, const Vec *inside, Vec *beyond) const;
  /// The centres of a group's subcells, at `instant`.
  Points centres(const SubcellGroup &group) { return locator.in_cells(group.subcells, instant); }

  const Subcells &subcells;
  const Problem &problem;
  const std::size_t m;
  const std::size_t side;
  const std::size_t count;
  Locator locator;
  std::vector<double> instant;
  std::vector<Vec> physical;
  std::vector<Vec> padded; ///< with one more subcell at each end of a direction
  FaceStates states;
  std::array<std::vector<Vec>, 4> scratch;
  const Vec *factors = nullptr; ///< see WallBatches
  SubcellWeights weights;
  std::array<double, 2> entered{}; ///< widened by the first variable beyond inflow faces

private:
  void extrapolate(const SubcellGroup &group, unsigned int face, Vec *beyond) const;
  void shift_to_openings(unsigned int along, Vec *row);

  const WallBatches::Ties *ties = nullptr;
  /// Of the last openings.
  struct
  {
    unsigned int normal = 0;
    int first = 0;
    Index extent{};
  } layers;
  std::vector<Vec> shifts;
  Locator::Shift shifter;
};
} // namespace ridg::internal
