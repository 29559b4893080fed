#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/block_product.h>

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

private:
  void raise_floors(const double *cell, double positive_share, Limits &limits) const;
  bool is_plainly_within(const double *cell, const Limits &limits);
  void evaluate(const double *cell);
  bool is_within(unsigned int count, const Limits &limits);
  bool holds_when_scaled(const double *cell, double factor, const Limits &limits);

  const Problem &problem;
  std::size_t m;
  std::size_t n_modes;
  std::size_t count = 0;
  std::vector<double> mode_bounds;
  std::vector<Vec> corner_signs;
  std::shared_ptr<const BlockProduct> evaluation;
  std::vector<std::uint32_t> components;
  std::vector<Vec> values;
  std::vector<Vec> trial;
};
} // namespace ridg::internal
