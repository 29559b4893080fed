#pragma once

#include <ridg/mesh/locator.h>
#include <ridg/mesh/patch.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/transpose.h>

namespace ridg::internal
{
/// Finds the cells that hold a discontinuity. A cell is rough if its highest modes or the jumps on
/// its faces are large in two ways: against the variation around it, which spares steep but
/// resolved data, and against the variable's size, which spares faint ripples.
/// That size is the local one for a density or the like, and otherwise the largest in the domain.
class Detector
{
public:
  Detector(const Space &space, const Problem &problem);

  /// Before a step; needs the ghost cells. Writes the flags of the owned cells. Collective.
  void find_rough_cells(const State &state, double time, CellFlags &flags);

  /// Takes note of cells whose data is known to be smooth, however coarse the mesh. Only the
  /// roughness that they gain from now on counts. `is_smooth` may be empty. Collective.
  void tolerate(const State &state, double time, const CellFlags &is_smooth);
  /// After a step: flags the cells that turned rough unforeseen, as at a wall or an inflow face.
  void add_newly_rough_cells(const State &state, CellFlags &flags) const;

  /// The size that a conserved variable is judged against, where its least mean nearby is
  /// `low_side`.
  Vec scale(const std::size_t c, const Vec &low_side) const
  {
    return is_positive[c] ? min(Vec(scales[c]), max(abs(low_side), Vec(1e-12 * scales[c])))
                          : Vec(scales[c]);
  }

  /// Takes the scales of another level, below which its own will not fall.
  void follow(const Detector &leader)
  {
    least_scales = scales = leader.scales;
    is_positive = leader.is_positive;
  }

  /// The size of each conserved variable at the last find_rough_cells().
  std::vector<double> scales;
  std::array<double, 2> range{}; ///< of the first variable, roughly

private:
  /// Of one component.
  struct Spectrum
  {
    Vec highest;
    Vec variation;
  };

  Spectrum spectrum(const Vec *coefficients) const;
  void load(const State &state, const Offsets &cells, std::size_t c, Vec *coefficients) const;
  void describe(const State &state, std::size_t first, unsigned int worker);
  /// Also writes the roughness of each component.
  void judge(std::size_t first, CellFlags &flags, Vec *roughness) const;
  Vec allowance(std::size_t c, std::size_t first) const;

  const Space &space;
  const Problem &problem;
  std::size_t m;
  std::size_t n_faces;
  std::size_t n_features; ///< per component: the mean on each face, the mean, and the Spectrum
  double faintest;        ///< the share of a variable's scale below which nothing is rough
  std::vector<unsigned int> highest_modes;
  std::array<std::vector<unsigned int>, max_dimension> axis_modes;
  std::vector<double> features;
  std::vector<double> allowances; ///< by owned cell and component; may be empty
  std::vector<std::vector<Vec>> extremes_by_worker;
  std::vector<Locator> locators;
  std::vector<double> instant;
  Matrix end_values;
  std::vector<double> reduced;
  std::vector<double> least_scales; ///< may be empty
  std::array<bool, max_components> is_positive{};
};
} // namespace ridg::internal
