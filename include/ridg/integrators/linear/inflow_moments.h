#pragma once

#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/mesh/locator.h>
#include <ridg/numerics/nodal_basis.h>

#include <map>
#include <optional>

namespace ridg::internal
{
/// The inflow data over a step, on each inflow face of the local cells. It has the form of a cell's
/// unknowns, with time in place of the direction across the face.
class InflowMoments
{
public:
  explicit InflowMoments(const LinearSetup &setup);

  /// Does nothing for the step that it has already.
  void update(double time, double step_size);
  const double *at(const int cell, const unsigned int face) const
  {
    return &records[starts.at({face, cell})];
  }

private:
  struct Group
  {
    Patch cells;
    unsigned int face;
    Offsets offsets;
  };

  const LinearSetup &setup;
  NodalBasis basis;
  Locator locator;
  std::map<std::pair<unsigned int, int>, std::size_t> starts;
  std::vector<Group> groups;
  std::array<std::vector<unsigned int>, max_dimension>
      slots; ///< of each unknown among the modes in time and on the face
  std::vector<double> records;
  std::vector<double> times;
  std::vector<Vec> values;
  std::vector<Vec> kept;
  std::optional<std::array<double, 2>> known_step; ///< its start and its size
};
} // namespace ridg::internal
