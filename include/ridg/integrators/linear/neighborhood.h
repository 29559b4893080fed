#pragma once

#include <ridg/integrators/linear/linear_setup.h>
#include <ridg/integrators/stencil/pattern.h>

namespace ridg::internal
{
/// Finds what fills the region of a cell. A plane reflector that acts like a mirror is replaced by
/// the images of the cells before it. That is the scheme of the doubled box, and needs no stencil
/// of its own.
class Neighborhood
{
public:
  /// Where the data of one of the region's places comes from.
  struct Source
  {
    bool operator==(const Source &other) const
    {
      return std::tie(cell, inflow_face, mirrors) ==
             std::tie(other.cell, other.inflow_face, other.mirrors);
    }
    bool is_plain() const { return inflow_face < 0 && mirrors == 0; }

    int cell = Mesh::no_cell;
    int inflow_face = -1;     ///< if set, it is the inflow data on that face of the cell
    unsigned int mirrors = 0; ///< two bits per direction: for a wall and for a free surface
  };

  explicit Neighborhood(const LinearSetup &setup);

  void look_at(int cell);
  /// The factor of each unknown in an image, with or without the memory of poles.
  std::vector<double> signs(unsigned int mirrors, bool has_poles) const;

  Pattern pattern;
  std::vector<Source> sources; ///< ordered like the pattern

private:
  bool find_whole(int cell);
  void explore(const Index &place, int cell);
  void mirror(unsigned int face);

  const LinearSetup &setup;
  Index centre;
  std::array<std::vector<int>, max_faces> signs_by_bit; ///< empty for a reflector that is no mirror
};
} // namespace ridg::internal
