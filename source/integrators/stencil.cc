#include <ridg/integrators/stencil.h>

#include <ridg/base/threads.h>
#include <ridg/numerics/kronecker_sum.h>

#include <algorithm>

namespace ridg::internal
{
Stencil::Stencil(std::vector<LinearFlux> scaled_fluxes, Modes cell_modes, const bool is_regional)
    : fluxes(std::move(scaled_fluxes)), modes(std::move(cell_modes)), is_regional(is_regional),
      legendre(modes.n), n_components(fluxes.front().from[0].rows())
{
  add_volume_moments();
  for (unsigned int face = 0; face < 2 * modes.dim; ++face)
    add_face_moments(face);
}

void Stencil::add_volume_moments()
{
  for (unsigned int c = 0; c < n_components; ++c)
    for (const Index &mode : modes.list)
    {
      // The corrector tests with derivatives of the basis, which lack its highest modes.
      bool is_read = false;
      for (unsigned int k = 0; k < modes.dim; ++k)
        is_read = is_read || (modes.find(with(mode, k, mode[k] + 1)) >= 0 &&
                              fluxes[k].jacobian().block(0, c, n_components, 1).max_norm() > 0);
      if (is_read)
        moments.push_back({Matrix::identity(n_components).block(0, c, n_components, 1), mode, -1});
    }
}

void Stencil::add_face_moments(const unsigned int face)
{
  const unsigned int k = face / 2;
  const RankFactors waves = rank_factors(fluxes[k].from[1 - face % 2]);
  const unsigned int first = record_size();
  for (const Index &mode : modes.list)
    for (std::size_t wave = 0; wave < waves.right.rows() && mode[k] == 0; ++wave)
      moments.push_back(
          {waves.right.block(wave, 0, 1, n_components).transposed(), mode, static_cast<int>(face)});
  face_parts.push_back({first, record_size() - first, waves.left});
}

Matrix Stencil::volume_terms() const
{
  Matrix terms(std::size_t{n_components} * modes.size(), record_size());
  for (unsigned int column = 0; column < face_parts.front().first; ++column)
    for (unsigned int k = 0; k < modes.dim; ++k)
    {
      const Moment &moment = moments[column];
      const Matrix flux = fluxes[k].jacobian() * moment.weights;
      for (int degree = 0; degree < static_cast<int>(modes.n); ++degree)
        if (const int row = modes.find(with(moment.mode, k, degree)); row >= 0)
          for (unsigned int c = 0; c < n_components; ++c)
            terms(c * modes.size() + row, column) +=
                flux(c, 0) * legendre.gradient(degree, moment.mode[k]);
    }
  return terms;
}

/// What the waves in `part` do to a cell when they cross its face `face`.
Matrix Stencil::lifted(const unsigned int face, const FacePart &part) const
{
  const unsigned int k = face / 2;
  const double sign = face % 2 == 0 ? 1 : -1;
  Matrix terms(std::size_t{n_components} * modes.size(), part.size);
  for (unsigned int column = 0; column < part.size; ++column)
    for (int degree = 0; degree < static_cast<int>(modes.n); ++degree)
      if (const int row = modes.find(with(moments[part.first + column].mode, k, degree)); row >= 0)
        for (unsigned int c = 0; c < n_components; ++c)
          terms(c * modes.size() + row, column) =
              sign * legendre.end[face % 2](degree, 0) * part.flux(c, column % part.flux.columns());
  return terms;
}

std::vector<Stencil::Block> Stencil::corrector() const
{
  std::vector<Block> blocks{{{0, 0, 0}, 0, volume_terms()}};
  for (unsigned int face = 0; face < 2 * modes.dim; ++face)
  {
    blocks.front().matrix.add(lifted(face, face_parts[face]), 1.0, 0, face_parts[face].first);
    if (const FacePart &incoming = face_parts[opposite(face)]; incoming.size > 0)
      blocks.push_back({face_offset(face), incoming.first, lifted(face, incoming)});
  }
  return blocks;
}

/// The record as a function of the region's old state. With time matrix T and spatial operator L,
/// the prediction solves (T + L) w = phi(0) q. One transposed solve per moment gives that moment's
/// dependence on the whole region.
Matrix Stencil::response(const std::vector<RegionLine> &lines, const Index &position) const
{
  std::vector<Matrix> factors;
  std::size_t region_size = 1;
  for (const RegionLine &line : lines)
  {
    factors.push_back(line.derivative.transposed());
    region_size *= line.derivative.rows();
  }
  factors.push_back(legendre.upwind_derivative().transposed());
  const KroneckerSum transposed_system(factors);

  Matrix result(record_size(), region_size);
  const auto solve_batch = [&](const std::size_t batch, unsigned int /*worker*/)
  {
    const unsigned int first = batch * n_lanes;
    const unsigned int count = std::min(n_lanes, record_size() - first);
    std::vector<std::vector<Vec>> right_side;
    for (const Matrix &factor : factors)
      right_side.emplace_back(factor.rows(), Vec(0.0));
    for (unsigned int lane = 0; lane < count; ++lane)
    {
      const Moment &moment = moments[first + lane];
      for (unsigned int k = 0; k < modes.dim; ++k)
      {
        const bool is_normal = moment.face >= 0 && moment.face / 2 == static_cast<int>(k);
        Vec *const cell =
            &right_side[k][std::size_t{modes.n} * (position[k] - lines[k].first_cell)];
        for (int i = 0; i < static_cast<int>(modes.n); ++i)
          as_doubles(cell + i)[lane] = is_normal ? legendre.end[moment.face % 2](i, 0)
                                                 : static_cast<double>(i == moment.mode[k]);
      }
      as_doubles(right_side.back().data())[lane] = moment.weights(0, 0);
    }
    const std::vector<Vec> rows = transposed_system.solve(right_side, legendre.end[0]);
    for (std::size_t column = 0; column < region_size; ++column)
      store_first(&result(first, column), rows[column], count);
  };
  parallel_for(n_vectors(record_size()), useful_threads(record_size() * region_size), solve_batch);
  return result;
}

std::vector<Stencil::Block> Stencil::predictor(const Index &tile, const Index &position) const
{
  std::vector<RegionLine> lines;
  Index first_cell{0, 0, 0};
  Index n_cells{1, 1, 1};
  Index n_unknowns{1, 1, 1};
  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    lines.emplace_back(fluxes[k], legendre, tile[k], is_regional);
    first_cell[k] = lines[k].first_cell;
    n_cells[k] = lines[k].n_cells;
    n_unknowns[k] = n_cells[k] * static_cast<int>(modes.n);
  }
  const Matrix whole = response(lines, position);

  std::vector<Block> blocks;
  for_each_index(
      n_cells,
      [&](const Index &cell)
      {
        const int n = static_cast<int>(modes.n);
        const Index corner{cell[0] * n, cell[1] * n, cell[2] * n};
        const auto entry = [&](const std::size_t row, const std::size_t dof)
        {
          return whole(row, dof / modes.size() * volume(n_unknowns) +
                                flatten(corner + modes.list[dof % modes.size()], n_unknowns));
        };
        blocks.push_back({cell + first_cell - position, 0,
                          Matrix(record_size(), std::size_t{n_components} * modes.size(), entry)});
      });
  return blocks;
}
} // namespace ridg::internal
