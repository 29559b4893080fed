#pragma once

#include <ridg/equations/problem.h>
#include <ridg/laws/water/water_form.h>
#include <ridg/limiter/subcell_records.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
/// The ground along the parts of a face that have one condition. Every rank holds all of it, for
/// each line of subcells that ends there.
class CrossSection
{
public:
  /// Collective.
  CrossSection(const Space &space, const Problem &problem, const WaterForm &form, unsigned int face,
               Boundary kind);

  /// Of the parts together; 1 in 1D. It is zero if they are all solid.
  double width() const { return line_width * n_open_lines; }
  /// How steeply the lowest ground falls towards the face, over the last cell.
  double outward_slope() const { return slope; }

  /// Divides a discharge as a uniform river would: by h^(5/3) / n, or without friction by h. The
  /// depths h are those under a level surface, since the present ones would feed back on
  /// themselves. That surface holds the water that is there, and can carry the discharge.
  /// Collective.
  void divide(const Solution &solution, double discharge);
  /// The discharge per width at some points, over its mean.
  Vec shares(const Points &point, bool is_on_subcells) const;
  double greatest_share() const { return greatest; }

private:
  /// On the face. Heights count from the lowest.
  struct Place
  {
    double height;
    double smoothness;   ///< 1 / n
    double aperture = 1; ///< the share that no solid covers
  };

  /// `depth` cells into the box, and so many cells along the face.
  std::vector<double> position(double depth, double along) const;
  Place place_at(double along) const;
  double wetted_area(const Solution &solution) const;
  double level_for(double area, double discharge) const;
  double conveyance(const Place &place, double level) const;

  const Space &space;
  const WaterForm &form;
  unsigned int face;
  unsigned int side; ///< lines per cell
  double line_width;
  GaussRule rule;
  std::vector<unsigned int> owned_cells;
  std::vector<int> cells;   ///< of all ranks: their places along the face
  std::vector<Place> lines; ///< of those
  std::vector<Place> nodes;
  double n_open_lines = 0;
  double lowest = 0;
  double slope = 0;
  double greatest = 1;
  /// At the nodes and on the subcells. Both are stored by the line that holds them, for the whole
  /// face.
  std::array<std::vector<double>, 2> all_shares;
};
} // namespace ridg::internal
