#pragma once

#include <ridg/integrators/ledger.h>
#include <ridg/limiter/subcell_records.h>
#include <ridg/mesh/exchange.h>
#include <ridg/mesh/patch.h>
#include <ridg/stepping/element_sections.h>

namespace ridg::internal
{
/// The fluxes through sections, along their axes. On a face they are the numerical ones. A limited
/// cell gives what its subcells let through in the last step, since their values alone do not tell.
class SectionFluxes
{
public:
  /// `ledger` is null without a limiter.
  SectionFluxes(const Space &space, const Problem &problem, const std::vector<Section> &sections,
                Ledger *ledger);

  /// Those of the conserved variables and, for waves, of the energy.
  std::vector<std::string> names() const;
  /// One section after the other. It fills some ghost cells of `state`. Collective.
  std::vector<double> measure(State &state, const SubcellRecords *limited, double time,
                              bool has_stepped);

private:
  enum class Beyond
  {
    same_cell,
    neighbor,
    boundary,
    solid
  };

  /// Cells that a section cuts alike.
  struct Cut
  {
    std::size_t section;
    unsigned int face; ///< the one that it lies on, or else the low one
    double place;      ///< along the normal, in the unit cell
    Beyond beyond;
    std::vector<CellGroup> groups = {};
    /// From a cell's modes to the nodes of the cut, in this cell and in the neighbour.
    std::array<Matrix, 2> traces = {};
    Matrix normal_means = {};
    std::vector<Coordinates> nodes = {};
  };

  void add_cuts(std::size_t number, std::vector<int> &slots);
  void complete(Cut &cut) const;
  void evaluate(const Matrix &matrix, const State &state, const Offsets &cells, Vec *values);
  void find_sides(const Cut &cut, const CellGroup &group, const Points &points, const State &state);
  void read_subcells(const Cut &cut, const CellGroup &group, const Solution &solution);
  void find_fluxes(const Cut &cut, const Points &points, bool takes_own_side);
  void find_wave_fluxes(const Cut &cut, const Points &points);
  /// The integral of each mode of a face over a cell's part of the section.
  std::vector<double> mode_weights(const Cut &cut, unsigned int cell) const;
  double pressure_in(unsigned int cell, unsigned int k, const State &state) const;
  void add_up(const Cut &cut, const CellGroup &group, const Solution &solution, bool has_stepped,
              double *sums);

  const Space &space;
  const Problem &problem;
  EquationPointer bare_law; ///< over a datum: the same without one, whose flux is whole
  std::vector<Section> sections;
  Ledger *ledger;
  NodalBasis basis;
  std::size_t n_values; ///< per section
  std::vector<Cut> cuts;
  std::optional<Exchange> exchange;
  std::optional<ElementSections> of_elements;
  std::vector<Vec> modes;
  std::array<std::vector<Vec>, 2> sides; ///< the cell's own, and the other
  std::vector<Vec> fluxes;
  std::vector<Vec> scratch;
};
} // namespace ridg::internal
