#pragma once

#include <ridg/mesh/cut_cells.h>
#include <ridg/stepping/section.h>

namespace ridg::internal
{
/// The part of the SectionFluxes that passes through cut cells, from each element's own polynomial.
class ElementSections
{
public:
  ElementSections(const Space &space, const WaveForm &form, const std::vector<Section> &sections);

  /// Adds this rank's flux of each variable and then the power, for one section after the other.
  void add_to(const State &state, std::vector<double> &sums) const;

private:
  /// Where a section meets a piece.
  struct Slice
  {
    std::size_t section;
    unsigned int direction;
    std::size_t element;
    std::vector<double> areas;
    Matrix values;
    std::vector<Moduli> moduli;
  };

  void add_slice(const Section &section, std::size_t number, std::size_t element, int piece);

  const Space &space;
  const WaveForm &form;
  std::vector<Slice> slices;
};
} // namespace ridg::internal
