#include <ridg/numerics/line_sum.h>

#include <ridg/numerics/legendre.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace ridg::internal
{
namespace
{
/// Offsets in bytes save a shift for each access.
const Vec &at_byte(const Vec &first, const std::size_t offset)
{
  return *reinterpret_cast<const Vec *>(reinterpret_cast<const char *>(&first) + offset);
}

Vec &at_byte(Vec &first, const std::size_t offset)
{
  return *reinterpret_cast<Vec *>(reinterpret_cast<char *>(&first) + offset);
}
} // namespace

/// With r_i = sqrt(2 i + 1), the ends are (-1)^i r_i and r_i, and
///
///     (gradient x)_i = 2 r_i (r_(i-1) x_(i-1) + r_(i-3) x_(i-3) + ...).
template <unsigned int n>
struct LineSum::Kernel
{
  using Lines = std::array<Vec, width>;

  static constexpr bool has(const int parity, const unsigned int i)
  {
    return parity != (i % 2 == 0 ? -1 : 1);
  }
  static constexpr unsigned int place(const int parity, const unsigned int i)
  {
    return parity == 0 ? i : i / 2;
  }
  static double root(const unsigned int i) { return std::sqrt(2.0 * i + 1); }

  template <int parity>
  [[gnu::always_inline]] static void read(const Bundle &bundle, const std::size_t stride,
                                          const Vec &x, Lines *ends)
  {
#pragma GCC unroll 1
    for (std::size_t l = 0; l < bundle.count; ++l)
    {
      const Vec &source = at_byte(x, bundle.starts[l]);
      std::array<Vec, 2> sums{Vec(0.0), Vec(0.0)};
#pragma GCC unroll 10
      for (unsigned int i = 0; i < n; ++i)
        if (has(parity, i))
          sums[i % 2] = fma(Vec(root(i)), at_byte(source, place(parity, i) * stride), sums[i % 2]);
      ends[0][l] = sums[0] - sums[1];
      ends[1][l] = sums[0] + sums[1];
    }
  }

  [[gnu::always_inline]] static Lines combine(const std::vector<Term> &terms, const Lines *ends)
  {
    Lines sums;
#pragma GCC unroll 8
    for (Vec &sum : sums)
      sum = 0.0;
    for (const Term &term : terms)
#pragma GCC unroll 8
      for (std::size_t l = 0; l < width; ++l)
        sums[l] = fma(Vec(term.factor), at_byte((*ends)[l], term.offset), sums[l]);
    return sums;
  }

  template <int parity>
  [[gnu::always_inline]] static void write(const Bundle &bundle, const std::size_t stride,
                                           const double factor, const double gradient, const Vec &x,
                                           const std::array<Lines, 2> &lifts, Vec &y)
  {
#pragma GCC unroll 1
    for (std::size_t l = 0; l < bundle.count; ++l)
    {
      const Vec &source = at_byte(x, bundle.starts[l]);
      Vec &target = at_byte(y, bundle.starts[l]);
      std::array<Vec, 2> sums{lifts[0][l], lifts[1][l]};
#pragma GCC unroll 10
      for (unsigned int i = 0; i < n; ++i)
        if (has(parity, i))
        {
          if (i > 0)
            sums[i % 2] = fma(Vec(gradient) * root(i - 1),
                              at_byte(source, place(parity, i - 1) * stride), sums[i % 2]);
          Vec &entry = at_byte(target, place(parity, i) * stride);
          entry = fma(Vec(factor * root(i)), sums[i % 2], entry);
        }
    }
  }

  static void add(const Bundle bundle, const Operator &op, const double factor, const Vec &x,
                  Lines *ends, Vec &y)
  {
    const std::size_t stride = op.stride;
    Lines *own = ends;
    for (const auto &[offset, parity] : op.reads)
    {
      if (parity == 0)
        read<0>(bundle, stride, at_byte(x, offset), own);
      else if (parity > 0)
        read<1>(bundle, stride, at_byte(x, offset), own);
      else
        read<-1>(bundle, stride, at_byte(x, offset), own);
      own += 2;
    }
    for (const auto &[offset, parity, gradient, terms] : op.writes)
    {
      const Lines low = combine(terms[0], ends);
      const Lines high = combine(terms[1], ends);
      std::array<Lines, 2> lifts;
#pragma GCC unroll 8
      for (std::size_t l = 0; l < width; ++l)
      {
        lifts[0][l] = high[l] + low[l];
        lifts[1][l] = high[l] - low[l];
      }
      const Vec &source = at_byte(x, gradient.offset);
      if (parity == 0)
        write<0>(bundle, stride, factor, gradient.factor, source, lifts, at_byte(y, offset));
      else if (parity > 0)
        write<1>(bundle, stride, factor, gradient.factor, source, lifts, at_byte(y, offset));
      else
        write<-1>(bundle, stride, factor, gradient.factor, source, lifts, at_byte(y, offset));
    }
  }
};

LineSum::LineSum(const unsigned int n_modes, const unsigned int n_variables, const Index &extent)
    : n_modes(n_modes), n_variables(n_variables), extent(extent)
{
}

LineSum::Operator LineSum::operator_of(const unsigned int direction, const Line &line) const
{
  Operator op{direction == 0, offset_of(with({0, 0, 0}, direction, 1)), {}, {}, {}};
  const std::size_t size = line.segments.size();
  const auto offset = [&](const std::size_t i)
  { return line.segments[i].variable * sizeof(Vec) + line.segments[i].start * op.stride; };
  std::vector<std::vector<Term>> at_ends(2 * size);
  for (std::size_t j = 0; j < size; ++j)
    if (line.faces.block(0, 2 * j, 2 * size, 2).max_norm() > 0)
    {
      for (std::size_t i = 0; i < 2 * size; ++i)
        for (const unsigned int side : {0, 1})
          if (const double entry = line.faces(i, 2 * j + side); entry != 0)
            at_ends[i].push_back({(2 * op.reads.size() + side) * width * sizeof(Vec), entry});
      op.reads.push_back({offset(j), line.segments[j].parity});
    }
  for (std::size_t i = 0; i < size; ++i)
  {
    const Segment &segment = line.segments[i];
    // The first write takes the terms at the ends.
    const auto add_write = [&](const Term &gradient)
    {
      op.writes.push_back(
          {offset(i),
           segment.parity,
           gradient,
           {std::exchange(at_ends[2 * i], {}), std::exchange(at_ends[2 * i + 1], {})}});
    };
    for (std::size_t j = 0; j < size; ++j)
      if (line.jacobian(i, j) != 0)
        add_write({offset(j), 2 * line.jacobian(i, j)});
    if (!at_ends[2 * i].empty() || !at_ends[2 * i + 1].empty())
      add_write({offset(i), 0});
    const unsigned int n_own = segment.parity == 0 ? n_modes : (n_modes + 1) / 2;
    for (std::size_t j = 0; j < size; ++j)
      for (unsigned int mode = 0; mode < n_own && line.coupling(i, j) != 0; ++mode)
        op.couplings.push_back(
            {offset(i) + mode * op.stride, {offset(j) + mode * op.stride, line.coupling(i, j)}});
  }
  return op;
}

void LineSum::add_lines(const unsigned int direction, const Line &line,
                        const std::vector<Index> &starts)
{
  const Operator &op = operators.emplace_back(operator_of(direction, line));
  most_reads = std::max(most_reads, op.reads.size());
  std::vector<std::size_t> offsets(starts.size());
  std::transform(starts.begin(), starts.end(), offsets.begin(),
                 [&](const Index &start) { return offset_of(start); });
  std::sort(offsets.begin(), offsets.end());
  for (std::size_t first = 0; first < offsets.size(); first += width)
  {
    Bundle bundle{operators.size() - 1, std::min(width, offsets.size() - first), {}};
    std::copy_n(&offsets[first], bundle.count, bundle.starts.begin());
    // Direction 0 starts the sums, and so must come to each unknown before the others do.
    const std::size_t last = bundle.starts[bundle.count - 1] + (extent[direction] - 1) * op.stride;
    bundles.emplace(op.is_first ? bundle.starts[0] : last + 1, bundle);
  }
}

void LineSum::euler_step(const double factor, const std::vector<Vec> &x, std::vector<Vec> &y) const
{
  static constexpr std::array kernels{
      Kernel<1>::add, Kernel<2>::add, Kernel<3>::add, Kernel<4>::add, Kernel<5>::add,
      Kernel<6>::add, Kernel<7>::add, Kernel<8>::add, Kernel<9>::add, Kernel<10>::add};
  static_assert(kernels.size() == max_degree + 1);
  std::vector<std::array<Vec, width>> ends(2 * most_reads);
  for (const auto &[due, bundle] : bundles)
  {
    const Operator &op = operators[bundle.number];
    for (std::size_t l = 0; l < bundle.count; ++l)
    {
      const Vec &source = at_byte(x[0], bundle.starts[l]);
      Vec &target = at_byte(y[0], bundle.starts[l]);
      if (op.is_first)
        std::copy_n(&source, n_variables * extent[0], &target);
      for (const auto &[offset, term] : op.couplings)
        at_byte(target, offset) += factor * term.factor * at_byte(source, term.offset);
    }
    kernels[n_modes - 1](bundle, op, factor, x[0], ends.data(), y[0]);
  }
}
} // namespace ridg::internal
