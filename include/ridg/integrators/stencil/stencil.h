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

  /// That of the pattern's image, which shares this one's solve. The pattern must have no inflow.
  Stencil image(const Symmetry &symmetry) const;

  /// The data that product() reads is ordered by row of the region (y fastest), cell along x and
  /// unknown. Where it is folded, its rows 2 and 0 hold the sum and the difference of the rim's.
  bool is_folded(const unsigned int direction) const
  {
    return !parts.front().parities[direction].empty();
  }
  bool reads(const Index &place) const { return is_read[flatten(place, pattern.extent)]; }

  /// Not for an image. `courant` is dt / dx, and `report` is told of each piece of setup_work() as
  /// it is done.
  std::vector<Matrix> solve(const Coordinates &courant,
                            const std::function<void(double)> &report) const;
  /// From the solve of this stencil, or of the one that it is an image of.
  template <typename Pack>
  FoldedProduct<Pack> product(const std::vector<Matrix> &solved, std::size_t row_stride) const;

  /// In operations on vectors.
  double setup_work() const;
  double multiplications() const;
  std::size_t n_inputs() const;

private:
  using Orbit = Folding::Orbit;

  /// One combination of parities. The odd part of a wave stands in the place of its image.
  struct Part
  {
    Parities parities;
    std::vector<Input> inputs;
    std::vector<Orbit> columns;
    std::vector<Orbit> rows;
    std::vector<Orbit> moments; ///< what those rows are parts of
    /// The part whose solve it takes, and the signs by which their weights differ.
    std::size_t original;
    std::vector<int> input_signs;
    std::vector<int> row_signs;
  };

  bool has(const Symmetry &symmetry) const;
  Orbit image_of_moment(const Symmetry &symmetry, unsigned int moment) const;
  std::pair<Input, int> image_of_input(const Symmetry &symmetry, const Input &input) const;
  Part image_of_part(const Symmetry &symmetry, const Part &part) const;
  int row_of(unsigned int moment, const Parities &parities) const;
  Part make_part(const Parities &parities) const;
  void find_reads();
  bool halve(Part &part, const Symmetry &swap) const;

  const LinearMedium &medium;
  const Record &record;
  Pattern pattern;
  const std::vector<Symmetry> &symmetries;
  std::vector<Symmetry> mirrors; ///< those that the pattern has
  std::vector<Part> parts;
  std::vector<bool> is_read;
};
} // namespace ridg::internal
