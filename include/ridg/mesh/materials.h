#pragma once

#include <ridg/mesh/material_weights.h>

#include <map>

namespace ridg::internal
{
/// The material of each local cell. Within a cell it is constant, or has MaterialWeights. Where
/// those cannot stand for it, it is replaced by its mean.
struct Materials
{
  /// Collective. Throws MaterialError.
  Materials(const Space &space, const Problem &problem);

  Occupant of(const int cell) const { return numbers.empty() ? occupant::typical : numbers[cell]; }
  Variation variation(const std::size_t cell) const
  {
    return of(static_cast<int>(cell)) == occupant::typical ? Variation::none
                                                           : list[numbers[cell] - 1].variation;
  }
  bool varies(const std::size_t cell) const { return variation(cell) != Variation::none; }

  /// In a material that varies, the largest in the cell.
  const Moduli &moduli(const WaveForm &form, const int cell) const
  {
    return of(cell) == occupant::typical ? form.material : list[numbers[cell] - 1].moduli;
  }

  /// For each of the weights' names: a triangle by rows, which is zero in the lanes whose material
  /// is constant.
  std::vector<std::vector<Vec>> matrices_of(const Offsets &cells, unsigned int n_filled) const;

  std::vector<WaveMedium::Material> list; ///< from number 1 on
  std::vector<Occupant> numbers;          ///< empty if the material does not vary
  /// Up to this number, materials fill many cells and are numbered alike on all ranks.
  Occupant n_common = 0;
  std::string warning;                    ///< of the cells in which it jumps
  std::optional<MaterialWeights> weights; ///< none if the material does not vary
  /// For an owned cell's face with an element behind it.
  std::map<std::pair<int, unsigned int>, Occupant> behind;
  Occupant n_plain = 0; ///< the materials after these only stand for elements

private:
  void sample_cells(const Space &space, const Problem &problem);
  void add_elements(const Space &space);
};
} // namespace ridg::internal
