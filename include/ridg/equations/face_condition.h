#pragma once

#include <ridg/equations/boundary.h>
#include <ridg/equations/equation.h>
#include <ridg/equations/face_parts.h>

#include <algorithm>
#include <memory>
#include <optional>

namespace ridg::internal
{
/// Whether data drives a face of this kind.
inline bool is_driven(const Boundary kind)
{
  return kind == Boundary::inflow || kind == Boundary::discharge || kind == Boundary::level;
}

inline bool is_open(const Boundary kind)
{
  return kind == Boundary::outflow || kind == Boundary::outlet;
}

/// What holds on one face of the box.
struct FaceCondition
{
  FaceCondition() = default;
  explicit FaceCondition(const Boundary kind) : kinds{kind} {}

  /// Takes a single kind if all parts have the same.
  void divide(FaceParts table);
  /// Throws InputError if the equation cannot have one of the kinds.
  void require_fit(const Equation &equation) const;
  bool has(const Boundary sought) const
  {
    return std::count(kinds.begin(), kinds.end(), sought) > 0;
  }
  bool has(bool (*is_sought)(Boundary)) const
  {
    return std::any_of(kinds.begin(), kinds.end(), is_sought);
  }

  std::vector<Boundary> kinds{Boundary::periodic}; ///< all that occur on it
  Field inflow = {};                           ///< the physical variables beyond its inflow parts
  std::shared_ptr<const FaceParts> parts = {}; ///< if there are several kinds
  Field discharge = {}; ///< into the box, through all its parts of that kind together
  Field level = {};
  std::optional<double> slope = {}; ///< for the normal depth; by default that of the bed
};

/// The conserved variables inside a face of the box.
struct FaceInterior
{
  const Vec *trace;
  const Vec *normal_mean; ///< the cell's mean along the normal
  /// Only on subcells: the difference between the cell's outermost and its innermost one.
  const Vec *subcell_change = nullptr;
};

/// The conditions that only one law has. Both calls take one vector of points.
class FaceRules
{
public:
  FaceRules() = default;
  FaceRules(const FaceRules &) = delete;
  FaceRules &operator=(const FaceRules &) = delete;
  virtual ~FaceRules() = default;

  /// The data of a driven face, as a conserved state with about the speeds that it brings.
  virtual PointState data(Boundary kind, unsigned int face, const Points &point) const = 0;
  /// The state beyond the face. `data` may have been interpolated in time.
  virtual PointState respond(Boundary kind, unsigned int face, const Points &point,
                             const FaceInterior &inside, const PointState &data) const = 0;
};
} // namespace ridg::internal
