#pragma once

#include <ridg/equations/problem.h>
#include <ridg/geometry/cut_geometry.h>
#include <ridg/mesh/cut_element.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// The elements whose home this rank owns, and how they meet the plain cells. A cell that belongs
/// to elements keeps zeros in the State, which has theirs after those of the cells.
class CutCells
{
public:
  /// A face of a plain cell with an element behind it.
  struct Link
  {
    Index position;
    unsigned int face;
    int element;              ///< its global number
    int cell = Mesh::no_cell; ///< if this rank owns it
    int rank = 0;             ///< that owns it
  };

  /// A point source that has a CutDelta.
  struct Source
  {
    Index home;
    Moduli moduli; ///< there
    double wave_number;
    /// The integrals of its delta against the basis, over a cell's volume: by element of this rank,
    /// and by owned plain cell.
    std::map<int, Matrix> in_elements{};
    std::map<int, Matrix> in_cells{};
  };

  /// Collective. Throws MaterialError.
  CutCells(const Space &space, const Problem &problem, CutGeometry given);
  CutCells(const CutCells &) = delete;
  CutCells &operator=(const CutCells &) = delete;
  ~CutCells() = default;

  /// Of an element's unknowns in the State. What layers remember of it follows them.
  std::size_t start(const std::size_t element) const
  {
    return first_unknown + element * record_size;
  }
  /// With a column for each variable.
  Matrix unknowns_of(std::size_t element, const State &state) const;
  /// Of a point in space, in cells from the lower corner.
  Coordinates place_of(const Coordinates &point) const;
  /// The global number of the element with a point in space, or -1.
  int element_at(const Coordinates &point) const;
  bool is_in_solid(const Coordinates &point) const;
  /// Those of the basis that are constant along a direction: the "points" of a link.
  std::vector<Index> face_modes(unsigned int k) const;

  const Modes modes;
  CutGeometry geometry; ///< without its rules and contacts
  std::vector<CutElement> elements;
  std::vector<Link> links;               ///< of all ranks
  std::map<std::size_t, Source> sources; ///< by number
  std::vector<int> owners;               ///< by global number
  std::vector<int> local;                ///< the same: its place in `elements`, or -1
  std::vector<Moduli> moduli;            ///< the same
  CellFlags is_cut;                      ///< by local cell
  std::size_t n_cut_cells = 0;           ///< on all ranks
  std::size_t record_size;
  double speed = 0;          ///< the largest of all ranks' elements
  double stiffness = 1;      ///< by which they shorten the sub-steps for that speed
  std::vector<Index> spoilt; ///< the homes of this rank's that are too thin even so

private:
  void make_elements(const Space &space, const Problem &problem);
  void spread_source(const Space &space, const Problem &problem, std::size_t number);
  void make_facets(const Space &space, const Problem &problem);
  void add_facet(const Problem &problem, std::size_t number, unsigned int side,
                 std::map<std::pair<int, unsigned int>, std::size_t> &link_numbers);
  void add_traces(CutElement &element, CutFacet facet, const PointRule &rule,
                  const Matrix &reduction) const;

  std::size_t first_unknown;
  std::size_t n_components;
};

/// Those before `end` that belong to no element.
std::vector<unsigned int> plain_cells(const Space &space, unsigned int end);

inline bool is_cut(const Space &space, const int cell)
{
  return space.cuts && space.cuts->is_cut[cell] > 0;
}
} // namespace ridg::internal
