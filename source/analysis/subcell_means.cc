#include <algorithm>
#include <ridg/analysis/subcell_means.h>
#include <ridg/limiter/admissibility.h>
#include <ridg/numerics/legendre.h>

namespace ridg::internal
{
SubcellMeans::SubcellMeans(const Space &space, const Problem &problem, Field field,
                           const double time, const PerVariable &sizes)
    : subcells(space), space(space), problem(problem), field(std::move(field)), time(time),
      sizes(sizes), count(n_vectors(power(3, space.dim()))), unit_points(max_dimension * count),
      weights(count), position(n_position_rows * count, Vec(time)),
      values(space.n_components * count)
{
  const GaussRule rule(3);
  const Index extent = cube(space.dim(), 3);
  for (std::size_t i = 0; i < count * n_lanes; ++i)
  {
    const Index point = unflatten(std::min(i, volume(extent) - 1), extent);
    double &weight = as_doubles(weights.data())[i] = i < volume(extent) ? 1 : 0;
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      as_doubles(&unit_points[k * count])[i] = rule.points[point[k]];
      weight *= rule.weights[point[k]];
    }
  }
}

double SubcellMeans::share(const Piece &piece) const
{
  double result = 1;
  for (unsigned int k = 0; k < space.dim(); ++k)
    result *= piece.size[k] / (space.box().upper[k] - space.box().lower[k]);
  return result;
}

void SubcellMeans::enclose(Piece &piece, const Interval *sampled) const
{
  std::array<Interval, max_components> bounds{};
  std::copy_n(sampled, space.n_components, bounds.begin());
  if (!field.formulas.empty())
  {
    // A jump on a face of the box is none of its business.
    std::array<Interval, n_position_rows> box{};
    box[time_row] = {time, time};
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      const double margin =
          std::min(1e-9 * piece.size[k] + 1e-14 * std::abs(piece.lower[k]), piece.size[k] / 4);
      box[k] = {piece.lower[k] + margin, piece.lower[k] + piece.size[k] - margin};
    }
    field.formulas.enclose(box.data(), bounds.data());
  }
  for (std::size_t c = 0; c < space.n_components; ++c)
  {
    const double beyond =
        std::max(bounds[c].high - sampled[c].high, sampled[c].low - bounds[c].low);
    piece.spread[c] = sampled[c].high - sampled[c].low;
    // Gauss points miss the ends, and intervals overestimate, so that even smooth data passes its
    // samples. Only what exceeds twice their spread counts as unseen.
    piece.unseen[c] = std::isfinite(beyond) ? std::max(0.0, beyond - 2 * piece.spread[c]) : 0;
    if (const double width = piece.spread[c] + piece.unseen[c]; width > 0)
      piece.priority =
          std::max(piece.priority, share(piece) * width / std::max(sizes[c], 1e-30 * width));
  }
}

SubcellMeans::Piece SubcellMeans::measure(const Coordinates &lower, const Coordinates &size)
{
  const std::size_t m = space.n_components;
  for (unsigned int k = 0; k < space.dim(); ++k)
    for (std::size_t i = k * count; i < (k + 1) * count; ++i)
      position[i] = lower[k] + size[k] * unit_points[i];
  field(count, {position.data(), count}, values.data());

  // Differences from the first sample keep a constant exact.
  const auto mean = [&](const std::size_t c)
  {
    const double first = *as_doubles(&values[c * count]);
    Vec sum(0.0);
    for (std::size_t i = 0; i < count; ++i)
      sum += weights[i] * (values[c * count + i] - first);
    return first + sum_of_lanes(sum);
  };
  Piece piece{lower, size};
  std::array<Interval, max_components> sampled{};
  for (std::size_t c = 0; c < m; ++c)
  {
    const auto ends = std::minmax_element(as_doubles(&values[c * count]),
                                          as_doubles(&values[c * count]) + count * n_lanes);
    sampled[c] = {*ends.first, *ends.second};
    piece.mean[c] = mean(c);
  }
  enclose(piece, sampled.data());
  problem.to_conserved(count, values.data());
  for (std::size_t c = 0; c < m; ++c)
    piece.conserved[c] = mean(c);
  piece.is_admissible = all(is_admissible(problem, count, values.data()));
  if (piece.is_admissible)
    range = {std::min(range[0], sampled[0].low), std::max(range[1], sampled[0].high)};
  return piece;
}

SubcellMeans::Piece SubcellMeans::whole_cell(const unsigned int cell)
{
  Coordinates lower{};
  Coordinates size{};
  for (unsigned int k = 0; k < space.dim(); ++k)
  {
    lower[k] = space.box().coordinate(k, space.mesh->position(cell)[k]);
    size[k] = space.box().cell_size(k);
  }
  return measure(lower, size);
}

std::vector<SubcellMeans::Piece> SubcellMeans::divide(const Piece &whole, const int parts)
{
  std::vector<Piece> result;
  for_each_index(cube(space.dim(), parts),
                 [&](const Index &place)
                 {
                   Coordinates lower{};
                   Coordinates size{};
                   for (unsigned int k = 0; k < space.dim(); ++k)
                   {
                     size[k] = whole.size[k] / parts;
                     lower[k] = whole.lower[k] + place[k] * size[k];
                   }
                   result.push_back(measure(lower, size));
                 });
  return result;
}

bool SubcellMeans::is_resolved(const unsigned int cell, const double *means)
{
  const Piece whole = whole_cell(cell);
  const auto agree =
      [&](const std::vector<Piece> &pieces, const double tolerance, const double hidden)
  {
    for (std::size_t c = 0; c < space.n_components; ++c)
    {
      const double faint = 1e-3 * sizes[c];
      double mean = 0;
      for (const Piece &piece : pieces)
      {
        if (piece.unseen[c] > hidden * whole.spread[c] + faint)
          return false;
        mean += piece.mean[c] / static_cast<double>(pieces.size());
      }
      if (std::abs(mean - means[c]) > tolerance * whole.spread[c] + faint)
        return false;
    }
    return true;
  };
  // A pulse that the polynomials resolve may be too much for three points and for one interval.
  return agree({whole}, 0.01, 0) || (!field.may_jump && agree(divide(whole, 4), 1e-4, 0.5));
}

bool SubcellMeans::integrate(const unsigned int cell, const std::size_t most_pieces, double *record)
{
  // The share of a variable's total over the box that a piece may leave in doubt.
  const double negligible = 1e-6;
  const std::size_t m = space.n_components;
  std::vector<std::pair<Piece, std::size_t>> heap; // each with its subcell
  const auto is_less = [](const auto &a, const auto &b)
  { return a.first.priority < b.first.priority; };
  const Piece whole = whole_cell(cell);
  for (const Piece &piece : divide(whole, subcells.side))
    heap.emplace_back(piece, heap.size());
  std::make_heap(heap.begin(), heap.end(), is_less);

  // Pieces that rank alike, to 0.1 %, are split alike, so that symmetric data stays symmetric. That
  // may take up to four times the budget.
  for (double level = HUGE_VAL;
       heap.front().first.priority > negligible &&
       (heap.size() < most_pieces ||
        (heap.front().first.priority > 0.999 * level && heap.size() < 4 * most_pieces));)
  {
    std::pop_heap(heap.begin(), heap.end(), is_less);
    const auto [parent, subcell] = heap.back();
    heap.pop_back();
    level = heap.size() < most_pieces ? parent.priority : level;
    std::vector<Piece> children = divide(parent, 2);
    PerVariable change = parent.mean;
    for (const Piece &child : children)
      for (std::size_t c = 0; c < m; ++c)
        change[c] -= child.mean[c] / static_cast<double>(children.size());
    for (Piece &child : children)
    {
      for (std::size_t c = 0; c < m; ++c)
        child.error[c] = std::min(std::abs(change[c]), child.spread[c]) / 2;
      // Without a jump, a mean that the bisection has hardly changed is right.
      bool has_converged = !field.may_jump;
      for (std::size_t c = 0; c < m; ++c)
        has_converged = has_converged && std::abs(change[c]) <= 1e-5 * parent.spread[c] &&
                        child.unseen[c] <= 0.5 * whole.spread[c];
      child.priority = has_converged ? 0 : child.priority;
      // Thirty bisections end the search around a singular point.
      child.priority = child.size[0] < 1e-9 * whole.size[0] ? 0 : child.priority;
      heap.emplace_back(child, subcell);
      std::push_heap(heap.begin(), heap.end(), is_less);
    }
  }
  if (!std::all_of(heap.begin(), heap.end(),
                   [](const auto &entry) { return entry.first.is_admissible; }))
    return false;

  std::fill_n(record, subcells.record_size, 0.0);
  for (const auto &[piece, subcell] : heap)
  {
    const double part =
        std::exp2(std::round(std::log2(subcells.count * share(piece) / share(whole))));
    for (std::size_t c = 0; c < m; ++c)
    {
      record[c * subcells.count + subcell] += part * piece.conserved[c];
      magnitude[c] += share(piece) * std::abs(piece.mean[c]);
      // Most of what no sample has seen is a sliver. The sixteenth is a guess, and only bears on a
      // warning.
      uncertainty[c] += share(piece) * (piece.error[c] + piece.unseen[c] / 16);
    }
  }
  return true;
}
} // namespace ridg::internal
