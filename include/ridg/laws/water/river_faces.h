#pragma once

#include <ridg/laws/water/cross_section.h>

namespace ridg::internal
{
/// The faces `discharge`, `level` and `normal depth`.
class RiverFaces : public FaceRules
{
public:
  /// Throws InputError, with the key first, for a face that cannot work. Collective.
  RiverFaces(const Space &space, const Problem &problem, const WaterForm &form);

  /// Divides each discharge along its face, for one step. Collective.
  void update(const Solution &solution, double time);

  PointState data(Boundary kind, unsigned int face, const Points &point) const override;
  PointState respond(Boundary kind, unsigned int face, const Points &point,
                     const FaceInterior &inside, const PointState &data) const override;

private:
  double slope_for_normal_depth(unsigned int face) const;

  double discharge_at(unsigned int face, double time) const;
  PointState let_in(unsigned int face, const Points &point, const Vec *inside,
                    const Vec &discharge) const;
  void match_flux(unsigned int face, const Points &point, const Vec *inside, const Vec &discharge,
                  PointState &beyond) const;

  const Space &space;
  const Problem &problem;
  const WaterForm &form;
  std::array<std::optional<CrossSection>, max_faces> inlets;
  std::array<double, max_faces> slopes{};
};
} // namespace ridg::internal
