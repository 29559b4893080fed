#pragma once

#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// What changed each cell's mean in the last step: dt / dx times the mean flux through each face,
/// counted in the direction of the axis, and dt times the mean source.
class Ledger
{
public:
  Ledger() = default;
  explicit Ledger(const Space &space);

  bool is_kept() const { return !entries.empty(); }

  /// The entry of the source comes after those of the faces.
  unsigned int source_entry() const { return n_entries - 1; }
  std::size_t record_size() const { return n_entries * n_components; }
  double *data() { return entries.data(); }

  /// One value per component.
  double *at(const std::size_t cell, const unsigned int entry)
  {
    return &entries[cell * record_size() + entry * n_components];
  }

  /// Adds to `totals` what entered this rank's cells through the boundary and from sources.
  void add_inputs(bool has_source, std::vector<double> &totals);

private:
  std::size_t n_entries = 0;
  std::size_t n_components = 0;
  double cell_volume = 0;
  std::vector<std::pair<unsigned int, unsigned int>> boundary_faces;
  std::vector<double> entries;
};
} // namespace ridg::internal
