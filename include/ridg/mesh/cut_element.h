#pragma once

#include <ridg/equations/face_condition.h>
#include <ridg/equations/wave_system.h>
#include <ridg/geometry/box.h>
#include <ridg/mesh/element_basis.h>

namespace ridg::internal
{
/// A part of an element's boundary with one thing beyond it.
struct CutFacet
{
  enum class Beyond
  {
    element,
    plain_cell,
    boundary
  };

  Beyond beyond;
  std::size_t key;  ///< the same on both sides: of the contact, or for a plain cell of the link
  bool is_below;    ///< the contact
  int face;         ///< of the cells, or -1 on a surface
  int element = -1; ///< the global number of the one beyond
  Index cell{};     ///< the position of the cell beyond, or at the boundary its own
  Boundary kind = Boundary::wall;
  Moduli moduli{}; ///< beyond

  /// Its vectors among the element's. On a plane, the "points" are polynomials that are orthonormal
  /// there, which are fewer.
  std::size_t first = 0;
  std::size_t count = 0;

  /// Inflow or an incident wave adds this multiple of itself to the state beyond.
  double data_sign = 0;
  std::vector<Coordinates> data_points{};
  Matrix from_data{}; ///< takes values at those to the "points"
};

/// The mass that an element has gained to keep the step.
struct Taming
{
  Matrix scaling; ///< G, where G G^T is the inverse mass. Empty for the identity.
  Matrix inverse_scaling;
  double stiffness = 0;   ///< a bound on its rates, over that of a plain cell
  bool is_spoilt = false; ///< whether its mean or its slopes were slowed
};

/// Pieces of cells with one polynomial. Places are in cells from the box's lower corner, and
/// measures over a cell's volume.
struct CutElement
{
  bool is_uniform() const { return point_moduli.empty(); }
  /// The rows x, y, z and t for some places, each of n_vectors(points.size()). Spare lanes repeat
  /// points.
  static std::vector<Vec> position_rows(const Box &box, const std::vector<Coordinates> &points,
                                        double time);

  int number; ///< among all ranks'
  int home;   ///< an owned cell
  PointRule rule;
  ElementBasis basis;
  double root_volume; ///< the integral of its first function

  /// Where they vary, the largest that a polynomial can feel.
  Moduli moduli{};
  double speed = 0; ///< the largest, but for films that it has absorbed
  std::vector<Moduli> point_moduli{};
  /// Where they vary: by modulus, the inverse of the mass matrix of its inverse. For a
  /// loss, its own mass matrix.
  std::array<Matrix, Moduli::n_names> material{};

  std::vector<CutFacet> facets{};
  std::vector<Vec>
      traces{}; ///< by vector and function: its value, times the root of the point's weight
  std::vector<Vec> normals{}; ///< by vector and direction, outwards
  Taming taming{};
};
} // namespace ridg::internal
