#pragma once

#include <ridg/equations/wave_medium.h>
#include <ridg/mesh/space.h>

#include <map>

namespace ridg::internal
{
/// The material of each local cell. Within a cell it is constant, smooth, or else replaced by its
/// mean: that of the density and of the compliances, which is exact for waves across fine layers.
struct Materials
{
  /// Collective. Throws MaterialError.
  Materials(const Space &space, const Problem &problem);

  Occupant of(const int cell) const { return numbers.empty() ? occupant::typical : numbers[cell]; }
  bool is_smooth(const int cell) const
  {
    return of(cell) != occupant::typical && list[numbers[cell] - 1].is_smooth;
  }

  /// In a smooth material, the largest in the cell.
  const Moduli &moduli(const WaveForm &form, const int cell) const
  {
    return of(cell) == occupant::typical ? form.material : list[numbers[cell] - 1].moduli;
  }

  std::vector<WaveMedium::Material> list; ///< from number 1 on
  std::vector<Occupant> numbers;          ///< empty if the material does not vary
  /// Up to this number, materials fill many cells and are numbered alike on all ranks.
  Occupant n_common = 0;
  std::string warning; ///< of the cells that got a mean
  /// For an owned cell's face with an element behind it.
  std::map<std::pair<int, unsigned int>, Occupant> behind;
  Occupant n_plain = 0; ///< the materials after these only stand for elements

private:
  void sample_cells(const Space &space, const Problem &problem);
  void add_elements(const Space &space);
};
} // namespace ridg::internal
