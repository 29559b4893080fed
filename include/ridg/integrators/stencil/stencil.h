#pragma once

#include <ridg/equations/symmetry.h>
#include <ridg/integrators/stencil/region_solver.h>
#include <ridg/numerics/folded_product.h>

#include <functional>

namespace ridg::internal
{
/// RIDG's predictor for the cells of one Pattern: a matrix from the region's unknowns to the
/// Record.
///
/// Each mirror symmetry halves its operations and its set-up, since the even and the odd part of
/// the data do not mix. Within such a part, a swap of two axes halves them again.
class Stencil
{
public:
  /// It takes those of the medium's `symmetries` that the pattern has too.
  Stencil(const LinearMedium &medium, const Record &record, Pattern pattern,
          const std::vector<Symmetry> &symmetries);

  /// The data that product() reads is ordered by row of the region (y fastest), cell along x and
  /// unknown. Where it is folded, its rows 2 and 0 hold the sum and the difference of the rim's.
  bool is_folded(const unsigned int direction) const
  {
    return !parts.front().parities[direction].empty();
  }
  bool reads(const Index &place) const { return is_read[flatten(place, pattern.extent)]; }

  /// `courant` is dt / dx. `report` is told of each piece of setup_work() as it is done.
  FoldedProduct product(const Coordinates &courant, std::size_t row_stride,
                        const std::function<void(double)> &report) const;

  /// In operations on vectors.
  double setup_work() const;
  double multiplications() const;
  std::size_t n_inputs() const;

private:
  using Orbit = FoldedProduct::Orbit;

  /// One combination of parities. The odd part of a wave stands in the place of its image.
  struct Part
  {
    Parities parities;
    std::vector<Input> inputs;
    std::vector<Orbit> columns;
    std::vector<Orbit> rows;
    std::vector<unsigned int> moments; ///< what the first of each orbit of rows is a part of
  };

  bool has(const Symmetry &symmetry) const;
  Orbit image_of_moment(const Symmetry &symmetry, unsigned int moment) const;
  Part make_part(const Index &is_odd) const;
  bool halve(Part &part, const Symmetry &swap) const;

  const LinearMedium &medium;
  const Record &record;
  Pattern pattern;
  std::vector<Symmetry> mirrors;
  std::vector<Part> parts;
  std::vector<bool> is_read;
};
} // namespace ridg::internal
