#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/locator.h>
#include <ridg/mesh/space.h>
#include <ridg/numerics/nodal_basis.h>

#include <map>

namespace ridg::internal
{
/// The inflow data over a step on each inflow face of the local cells, as a record of Legendre
/// coefficients ordered by component, mode in time, and mode on the face.
class InflowMoments
{
public:
  InflowMoments(const Space &space, const Problem &problem);

  void update(double time, double step_size);

  std::uint32_t record_of(const int cell, const unsigned int face) const
  {
    return record_numbers.at({face, cell});
  }

  std::size_t record_size;
  std::vector<double> records;

private:
  struct Group
  {
    Patch cells;
    unsigned int face;
    Offsets offsets;
  };

  const Problem &problem;
  NodalBasis basis;
  Locator locator;
  std::map<std::pair<unsigned int, int>, std::uint32_t> record_numbers;
  std::vector<Group> groups;
  std::vector<double> times;
  std::vector<Vec> values;
};
} // namespace ridg::internal
