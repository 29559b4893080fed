#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/mesh/pole_cells.h>
#include <ridg/stepping/section_fluxes.h>

namespace ridg::internal
{
/// The integrals of the solution times exp(2 pi i f t) over the run, in the cells at some sections
/// or in all. A step may be half a period long, and so those cells take sub-steps of their own
/// through it. All calls but pack() are collective.
class FourierSums
{
public:
  /// A frame has room for the fields at so many frequencies.
  static constexpr std::size_t most_fields = 8;

  FourierSums(const Space &space, const Problem &problem, const Scheme &scheme,
              Integrator &integrator, std::vector<double> frequencies,
              const std::vector<Section> &sections, bool has_fields);

  void clear() { std::fill(sums.begin(), sums.end(), 0.0); }
  void add_step(const State &state, const Step &step, double cfl);

  /// The energy per frequency that has passed, by frequency and then by section. Its integral over
  /// the frequencies above 0 is that of the power over time.
  std::vector<double> spectra(SectionFluxes &sections);
  /// The real and then the imaginary part at each frequency. None without fields.
  std::vector<State> fields();

  /// Each holder's key, and then its sums.
  std::vector<double> pack() const;
  void unpack(const std::vector<double> &list);

private:
  /// Writes a real or an imaginary part to `shown`.
  void show(std::size_t part);

  Space space;
  std::vector<double> frequencies;
  bool has_fields;
  std::size_t n_parts;
  unsigned int n_moments; ///< in time, per step
  double sub_step_cfl;
  std::vector<Holder> holders;
  std::unique_ptr<CellFollower> follower;
  State shown;
  double last_step_size = 0;
  Matrix weights;              ///< of the samples in the moments
  Matrix first_waves;          ///< of the moments in the parts, for such a step from t = 0
  std::vector<double> moments; ///< by holder, moment and unknown
  std::vector<double> sums;    ///< by holder, part and unknown
};
} // namespace ridg::internal
