#pragma once

#include <ridg/levels/kinship.h>

namespace ridg::internal
{
/// Gives the coarse cells along a core the fine level's flux in place of their own (Berger and
/// Colella, 1989). It keeps the whole polynomial on each face: with the means alone, modes at rest
/// would drift.
///
/// The fine flux is that which the padding took, since that lies on the coarse cell's side of the
/// face.
class FluxRegister
{
public:
  using Faces = std::vector<std::pair<unsigned int, unsigned int>>;

  explicit FluxRegister(const Kinship &kinship);

  /// After each step of the fine level.
  void add_fine_step();
  /// Once that has caught up with the coarse level. Collective.
  void settle();

  /// Those that the ledgers must watch.
  Faces coarse_faces;
  Faces fine_faces;

private:
  /// A face of a family in the padding, with the core beyond it.
  struct Edge
  {
    const Kinship::Family *family;
    unsigned int face;
  };
  /// A coarse cell's face, and the fine side's transfers less its own.
  struct Difference
  {
    unsigned int cell;
    unsigned int face;
    const double *modes;
  };

  void correct(const Difference *first, const Difference *end, std::vector<double> &remainders);
  void lift(const Difference &difference);
  double return_to_children(const double *remainder);
  /// Of the first variable, as a change to the mean of one fine cell. Collective.
  void spread(double amount);
  /// Adds `left` times the means to the cells, and returns the multiple that they cannot take.
  double share_among(const std::vector<unsigned int> &cells, double left, const double *means);

  const Kinship &kinship;
  std::size_t m;
  std::size_t size; ///< of the transfers of a face
  std::vector<Edge> edges;
  std::vector<double> sums; ///< by edge
};
} // namespace ridg::internal
