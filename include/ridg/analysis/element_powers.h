#pragma once

#include <ridg/analysis/wave_powers.h>
#include <ridg/mesh/element_sampler.h>
#include <ridg/mesh/element_shares.h>

namespace ridg::internal
{
/// The part of the WavePowers that belongs to the elements of cut cells.
class ElementPowers
{
public:
  /// An element is near the points if its home is. Collective.
  ElementPowers(const Space &space, const Problem &problem, const CellFlags &near_points);

  void measure(const State &state, double time, WavePowers::Entries &sums) const;

  /// Of each element on all ranks.
  std::vector<double> is_near_points;

private:
  /// A facet through which energy leaves, or leaves the cells near the points.
  struct Gate
  {
    std::size_t element;
    const CutFacet *facet;
    bool leaves;
  };

  void measure_gate(const Gate &gate, const State &state, double time,
                    WavePowers::Entries &sums) const;
  void measure_inside(std::size_t element, const ElementSampler &sampler, const State &state,
                      double time, WavePowers::Entries &sums) const;

  const Space &space;
  const Problem &problem;
  const CutCells &cuts;
  std::vector<Gate> gates;
  std::vector<ElementShare> points;
  std::map<std::size_t, ElementSampler>
      samplers; ///< of the elements with a source or a conductivity
};
} // namespace ridg::internal
