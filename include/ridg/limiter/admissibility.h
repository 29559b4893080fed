#pragma once

#include <ridg/equations/problem.h>
#include <ridg/limiter/subcells.h>
#include <ridg/numerics/block_product.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// The interval in which each physical variable may lie.
struct Limits
{
  Limits();

  std::array<double, max_components> lowest;
  std::array<double, max_components> highest;
};

/// Whether states are finite, and positive where they must be. Converts them to physical variables.
Mask is_admissible(const Problem &problem, unsigned int count, Vec *states);

/// Scales a cell's subcells towards their mean until they are admissible, and a scalar is within
/// `range`. Returns the lanes whose mean is not admissible itself. `scratch` holds a record.
Mask repair_subcells(const Problem &problem, const SubcellWeights &weights,
                     const std::array<Vec, 2> &range, Vec *record, Vec *scratch);

/// Checks a cell's polynomial at every point at which the solver or the output evaluates it. Each
/// thread needs a copy.
class PointCheck
{
public:
  PointCheck(const Space &space, const Problem &problem);

  /// `positive_share` is the least fraction of its mean that a positive variable may fall to.
  bool holds(const double *cell, Limits limits, double positive_share);

  /// Scales the polynomial towards its mean until the check holds (Zhang and Shu, 2010).
  void enforce(double *cell, Limits limits, double positive_share);

  /// Of one vector of cells from `first` on, calls `visit` with those for which a cheap bound
  /// cannot show that the check holds.
  template <typename Visitor>
  void for_each_doubtful(const State &state, const std::size_t first, const std::size_t end,
                         const Limits &limits, const double positive_share, const Visitor &visit)
  {
    const Mask is_plain =
        are_plainly_within(state, consecutive(first, end, m * n_modes), limits, positive_share);
    if (all(is_plain))
      return;
    const PerLane<double> doubts = lanes_of(select(is_plain, Vec(0.0), Vec(1.0)));
    for (std::size_t cell = first; cell < std::min(end, first + n_lanes); ++cell)
      if (doubts[cell - first] > 0)
        visit(cell);
  }

private:
  void raise_floors(const double *cell, double positive_share, Limits &limits) const;
  Mask are_plainly_within(const State &state, const Offsets &cells, const Limits &limits,
                          double positive_share);
  void evaluate(const double *cell);

  bool holds_when_scaled(const double *cell, double factor, const Limits &limits);

  const Problem &problem;
  std::size_t m;
  std::size_t n_modes;
  std::size_t count = 0;
  std::vector<double> mode_bounds;

  std::shared_ptr<const BlockProduct> evaluation;
  std::vector<std::uint32_t> components;
  std::vector<Vec> values;
  std::vector<Vec> trial;
};
} // namespace ridg::internal
