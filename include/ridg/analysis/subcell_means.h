#pragma once

#include <ridg/equations/problem.h>
#include <ridg/limiter/subcells.h>

namespace ridg::internal
{
/// Integrates rough initial data over the subcells of a cell. It bisects the boxes in which the
/// data can vary most. For formulas that is known from interval arithmetic, which also finds what
/// lies between all samples.
class SubcellMeans
{
public:
  using PerVariable = std::array<double, max_components>;

  /// A box, with the figures of its Gauss points. All are of the physical variables but the first.
  struct Piece
  {
    Coordinates lower;
    Coordinates size;
    PerVariable conserved = {};
    PerVariable mean = {};
    PerVariable spread = {}; ///< of the samples
    PerVariable unseen = {}; ///< how far the data may lie beyond what the samples suggest
    PerVariable error = {};  ///< of the mean, from the last bisection
    double priority = 0;
    bool is_admissible = true;
  };

  /// `sizes` has the mean magnitude of each physical variable over the whole box.
  SubcellMeans(const Space &space, const Problem &problem, Field field, double time,
               const PerVariable &sizes);

  /// Whether these means of the physical variables, from other samples, have missed nothing.
  bool is_resolved(unsigned int cell, const double *means);

  /// Writes a record of Subcells. Returns false if a sample is no state of the equation.
  bool integrate(unsigned int cell, std::size_t most_pieces, double *record);

  const Subcells subcells;

  /// Summed over the calls of integrate(), as shares of the whole box.
  PerVariable uncertainty{};
  PerVariable magnitude{};
  std::array<double, 2> range{HUGE_VAL, -HUGE_VAL}; ///< of the first variable

private:
  Piece whole_cell(unsigned int cell);
  std::vector<Piece> divide(const Piece &whole, int parts);
  Piece measure(const Coordinates &lower, const Coordinates &size);
  void enclose(Piece &piece, const Interval *sampled) const;
  double share(const Piece &piece) const;

  Space space;
  Problem problem;
  Field field;
  double time;
  PerVariable sizes;
  std::size_t count;
  std::vector<Vec> unit_points;
  std::vector<Vec> weights;
  std::vector<Vec> position;
  std::vector<Vec> values;
};
} // namespace ridg::internal
