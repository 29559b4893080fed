#pragma once

#include <ridg/numerics/dense.h>
#include <ridg/numerics/multi_index.h>
#include <ridg/numerics/simd.h>

#include <map>
#include <vector>

namespace ridg::internal
{
/// A sum L of operators on the lines of a tensor of Legendre modes. Each has the form
///
///     L x = jacobian gradient x + ends faces ends^T x + coupling x,
///
/// with the matrices of Legendre. The gradient is a running sum and the ends have rank one, so that
/// a product takes a few operations per unknown at any degree.
class LineSum
{
public:
  /// The modes of one variable in one cell of a line.
  struct Segment
  {
    unsigned int variable;
    int start;
    int parity; ///< 1 or -1 if it has only the even or the odd modes, and otherwise 0
  };
  struct Line
  {
    std::vector<Segment> segments;
    Matrix jacobian; ///< by segment. It must join only opposite parities.
    Matrix faces;    ///< by segment, and within that the low and the high end
    Matrix coupling; ///< by segment. It must join only equal parities.
  };

  /// A cell has `n_modes` along each direction. The variables run fastest, and then direction 0.
  LineSum(unsigned int n_modes, unsigned int n_variables, const Index &extent);

  /// Those along direction 0 must cover the tensor.
  void add_lines(unsigned int direction, const Line &line, const std::vector<Index> &starts);

  /// y = x + factor L x.
  void euler_step(double factor, const std::vector<Vec> &x, std::vector<Vec> &y) const;

private:
  /// So many lines share the reading of their terms, and still fit the first-level cache.
  static constexpr std::size_t width = 3;

  /// Offsets count bytes, from the start of a line or of the values at its ends.
  struct Term
  {
    std::size_t offset;
    double factor;
  };
  struct Coupling
  {
    std::size_t target;
    Term source;
  };
  struct Read
  {
    std::size_t offset;
    int parity;
  };
  /// What a segment takes from the gradient of one other, and at its low and its high end.
  struct Write
  {
    std::size_t offset;
    int parity;
    Term gradient;
    std::array<std::vector<Term>, 2> ends;
  };
  struct Operator
  {
    bool is_first;
    std::size_t stride;
    std::vector<Coupling> couplings;
    std::vector<Read> reads;
    std::vector<Write> writes;
  };
  struct Bundle
  {
    std::size_t number; ///< of the operator
    std::size_t count;
    std::array<std::size_t, width> starts;
  };
  template <unsigned int n>
  struct Kernel;

  std::size_t offset_of(const Index &position) const
  {
    return flatten(position, extent) * n_variables * sizeof(Vec);
  }
  Operator operator_of(unsigned int direction, const Line &line) const;

  unsigned int n_modes;
  unsigned int n_variables;
  Index extent;
  std::vector<Operator> operators;
  std::size_t most_reads = 0;
  /// By the unknown at which they are due, so that a plane is still in the cache for its second
  /// direction.
  std::multimap<std::size_t, Bundle> bundles;
};
} // namespace ridg::internal
