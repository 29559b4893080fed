#include <ridg/equations/local_waves.h>

#include <algorithm>
#include <set>

namespace ridg::internal
{
namespace
{
/// By Cholesky. In a fluid, some columns are zero.
Matrix square_root_factor(Matrix c)
{
  const Matrix given = c;
  Matrix factor(c.rows(), c.rows());
  for (std::size_t j = 0; j < c.rows(); ++j)
    if (c(j, j) > 1e-12 * given(j, j))
    {
      const Matrix column = 1 / std::sqrt(c(j, j)) * c.block(0, j, c.rows(), 1);
      factor.add(column, 1, 0, j);
      c.add(column * column.transposed(), -1);
    }
  return factor;
}

/// Side by side, each with a largest entry of 1, and without those that are zero.
Matrix scaled_columns(const std::vector<Matrix> &parts, const std::size_t n_rows)
{
  std::vector<Matrix> columns;
  for (const Matrix &part : parts)
    for (std::size_t j = 0; j < part.columns(); ++j)
      if (const Matrix column = part.block(0, j, n_rows, 1); column.max_norm() > 0)
        columns.push_back(1 / column.max_norm() * column);
  return {n_rows, columns.size(), [&](std::size_t i, std::size_t j) { return columns[j](i, 0); }};
}
} // namespace

LocalWaves::LocalWaves(const WaveForm &form, const Strata &strata, const Coordinates &cell_size,
                       const HermiteBasis &basis)
    : form(form), strata(strata), basis(basis)
{
  const std::size_t m = form.names.size();
  std::set<unsigned int> of_forces;
  for (const std::vector<WaveForm::Pair> &pairs : form.pairs)
    for (const WaveForm::Pair &pair : pairs)
      of_forces.insert(pair.force);
  for (unsigned int c = 0; c < m; ++c)
    variables[of_forces.count(c) > 0 ? forces : motions].push_back(c);

  const double unit = *std::min_element(cell_size.begin(), cell_size.begin() + form.pairs.size()) /
                      strata.slabs[strata.home].speed();
  for (const Moduli &moduli : strata.slabs)
  {
    const Matrix &factor = factors.emplace_back(square_root_factor(form.stiffness_matrix(moduli)));
    couplings.emplace_back();
    for (unsigned int k = 0; k < form.pairs.size(); ++k)
    {
      Matrix signs(m, m);
      for (const WaveForm::Pair &pair : form.pairs[k])
        signs(pair.force, pair.motion) = signs(pair.motion, pair.force) = pair.sign;
      couplings.back().push_back(unit / cell_size[k] * (factor.transposed() * signs * factor));
    }
  }
}

bool LocalWaves::has_constraint(const Side side) const
{
  const auto count = [&](const Side of)
  {
    return std::count_if(variables[of].begin(), variables[of].end(),
                         [&](const unsigned int c) { return factors[strata.home](c, c) > 0; });
  };
  return count(side) >= count(other(side));
}

/// Calls `visit(first row on this side, first on the other, factor)`.
template <typename Visitor>
void LocalWaves::for_each_coupling(const Side side, const unsigned int k,
                                   const Visitor &visit) const
{
  for (std::size_t slab = 0; slab < couplings.size(); ++slab)
    for (std::size_t i = 0; i < variables[side].size(); ++i)
      for (std::size_t j = 0; j < variables[other(side)].size(); ++j)
        if (const double factor = couplings[slab][k](variables[side][i], variables[other(side)][j]);
            factor != 0)
          visit(row(side, slab, i), row(other(side), slab, j), factor);
}

Matrix LocalWaves::fluxes(const Side side, const unsigned int k, const Matrix &columns) const
{
  Matrix result(row(other(side), factors.size(), 0), columns.columns());
  for_each_coupling(
      side, k,
      [&](const std::size_t from, const std::size_t to, const double factor)
      { result.add(columns.block(from, 0, basis.size(), columns.columns()), factor, to, 0); });
  return result;
}

Matrix LocalWaves::apply(const Side side, const Matrix &columns, const bool is_transposed) const
{
  Matrix result(row(other(side), factors.size(), 0), columns.columns());
  for (unsigned int k = 0; k < form.pairs.size(); ++k)
  {
    std::vector<std::pair<std::size_t, double>> derivatives(basis.size());
    for (std::size_t i = 0; i < basis.size(); ++i)
      derivatives[i] = basis.derivative(i, k);
    for_each_coupling(side, k,
                      [&](const std::size_t from, const std::size_t to, const double factor)
                      {
                        for (std::size_t j = 0; j < columns.columns(); ++j)
                          for (std::size_t i = 0; i < basis.size(); ++i)
                          {
                            const auto [lower, slope] = derivatives[i];
                            result(to + (is_transposed ? i : lower), j) +=
                                factor * slope * columns(from + (is_transposed ? lower : i), j);
                          }
                      });
  }
  return result;
}

/// Columns whose products with a field of this side must vanish: the coefficients of what is
/// continuous across a plane, or zero on it.
Matrix LocalWaves::jumps(const Side side) const
{
  std::vector<Matrix> parts;
  const std::size_t n_rows = row(side, factors.size(), 0);
  for (const Strata::Plane &plane : strata.planes)
    for (const WaveForm::Pair &pair : form.pairs[plane.direction])
    {
      const auto acts = [&](const int slab)
      { return slab < 0 || strata.slabs[slab].values[pair.modulus] > 0; };
      const bool holds_motion = plane.beyond == Strata::wall && form.walls_hold_motion;
      if (side == forces
              ? holds_motion
              : !((plane.beyond >= 0 || holds_motion) && acts(plane.slab) && acts(plane.beyond)))
        continue;
      const std::vector<double> traces = basis.line(plane.place);
      Matrix &part = parts.emplace_back(n_rows, basis.size());
      for (const int slab : {plane.slab, plane.beyond})
        for (std::size_t j = 0; j < variables[side].size() && slab >= 0; ++j)
          for (std::size_t i = 0; i < basis.size(); ++i)
          {
            const Index &mode = basis.modes.list[i];
            part(row(side, slab, j) + i, basis.modes.find(with(mode, plane.direction, 0))) =
                (slab == plane.slab ? 1 : -1) * traces[mode[plane.direction]] *
                factors[slab](side == forces ? pair.force : pair.motion, variables[side][j]);
          }
    }
  return scaled_columns(parts, n_rows);
}

Matrix LocalWaves::fields(const Side side) const
{
  // The powers of A whose conditions hold. Only those on u are free of the material. Across a
  // conductor's face, E and H are continuous, but their rates are no longer A times them.
  unsigned int first = 0;
  unsigned int last = strata.is_uniform ? basis.modes.degree : 0;
  if (strata.slabs.size() > 1 && strata.conducts())
  {
    first = side == forces ? 1 : 0;
    last = first + 1;
  }
  std::vector<Matrix> conditions;
  for (unsigned int power = 0; power <= last; ++power)
    conditions.push_back(power > 1
                             ? apply(side, apply(other(side), conditions[power - 2], true), true)
                             : (power == 0 ? jumps(other(side)) : apply(side, jumps(side), true)));
  conditions.erase(conditions.begin(), conditions.begin() + first);
  const double level = 1e-10;
  const Matrix potentials =
      complement_of(scaled_columns(conditions, conditions.front().rows()), level);
  return range_of(rates(other(side), potentials), level);
}
} // namespace ridg::internal
