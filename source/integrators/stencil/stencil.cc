#include <ridg/integrators/stencil/stencil.h>

#include <ridg/base/threads.h>
#include <ridg/numerics/kronecker_sum.h>

#include <ridg/numerics/resolvent_series.h>

#include <algorithm>
#include <optional>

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
  const std::size_t m = n_components;
  Matrix both(2 * m, m);
  both.add(fluxes[k].from[1 - face % 2]);
  both.add(fluxes[k].at_boundary(face % 2), 1.0, m, 0);
  const RankFactors waves = rank_factors(both);
  const std::size_t rank = waves.right.rows();
  const unsigned int first = record_size();
  for (const Index &mode : modes.list)
    for (std::size_t wave = 0; wave < rank && mode[k] == 0; ++wave)
      moments.push_back(
          {waves.right.block(wave, 0, 1, n_components).transposed(), mode, static_cast<int>(face)});
  face_parts.push_back({first, record_size() - first, waves.left.block(0, 0, m, rank),
                        waves.left.block(m, 0, m, rank)});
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
Matrix Stencil::lifted(const unsigned int face, const FacePart &part, const Matrix &flux) const
{
  const unsigned int k = face / 2;
  const double sign = face % 2 == 0 ? 1 : -1;
  Matrix terms(std::size_t{n_components} * modes.size(), part.size);
  for (unsigned int column = 0; column < part.size; ++column)
    for (int degree = 0; degree < static_cast<int>(modes.n); ++degree)
      if (const int row = modes.find(with(moments[part.first + column].mode, k, degree)); row >= 0)
        for (unsigned int c = 0; c < n_components; ++c)
          terms(c * modes.size() + row, column) =
              sign * legendre.end[face % 2](degree, 0) * flux(c, column % flux.columns());
  return terms;
}

Stencil::Block Stencil::moments_of_state() const
{
  const auto entry = [&](const std::size_t row, const std::size_t dof)
  {
    const Moment &moment = moments[row];
    const Index &mode = modes.list[dof % modes.size()];
    const double weight = moment.weights(dof / modes.size(), 0);
    if (moment.face < 0)
      return mode == moment.mode ? weight : 0;
    return with(mode, moment.face / 2, 0) == moment.mode
               ? weight * legendre.end[moment.face % 2](mode[moment.face / 2], 0)
               : 0;
  };
  return {{0, 0, 0}, 0, Matrix(record_size(), n_components * modes.size(), entry)};
}

/// What the inflow data of one mode in time does to the `tested` modes of a cell.
Matrix Stencil::inflow_forcing(const unsigned int face, const Modes &tested) const
{
  const unsigned int k = face / 2;
  const Index face_modes = with(cube(modes.dim, modes.n), k, 1);
  const Matrix lift(tested.size(), volume(face_modes),
                    [&](const std::size_t row, const std::size_t column)
                    {
                      const Index &mode = tested.list[row];
                      return flatten(with(mode, k, 0), face_modes) == column
                                 ? legendre.end[face % 2](mode[k], 0)
                                 : 0;
                    });
  return kronecker((face % 2 == 0 ? 1.0 : -1.0) * fluxes[k].from[face % 2], lift);
}

/// Spreads a matrix that acts on one mode in time over the columns of InflowMoments.
Matrix Stencil::on_time_mode(const Matrix &matrix, const unsigned int time_mode) const
{
  const std::size_t face_size = modes.tensor_size / modes.n;
  Matrix result(matrix.rows(), n_components * modes.tensor_size);
  for (std::size_t c = 0; c < n_components; ++c)
    result.add(matrix.block(0, c * face_size, matrix.rows(), face_size), 1.0, 0,
               (c * modes.n + time_mode) * face_size);
  return result;
}

std::vector<Stencil::Block> Stencil::corrector(const Sides &sides) const
{
  std::vector<Block> blocks{{{0, 0, 0}, 0, volume_terms()}};
  for (unsigned int face = 0; face < 2 * modes.dim; ++face)
  {
    const FacePart &outgoing = face_parts[face];
    const FacePart &incoming = face_parts[opposite(face)];
    blocks.front().matrix.add(
        lifted(face, outgoing, sides[face] ? outgoing.boundary_flux : outgoing.flux), 1.0, 0,
        outgoing.first);
    if (!sides[face] && incoming.size > 0)
      blocks.push_back({face_offset(face), incoming.first, lifted(face, incoming, incoming.flux)});
    if (sides[face] && has_inflow(face))
      blocks.push_back(
          {{0, 0, 0}, 0, on_time_mode(inflow_forcing(face, modes), 0), static_cast<int>(face)});
  }
  return blocks;
}

std::vector<Stencil::Block> Stencil::boundary_flux(const unsigned int face) const
{
  const FacePart &part = face_parts[face];
  std::vector<Block> blocks{{{0, 0, 0}, part.first, part.boundary_flux}};
  const Matrix mean =
      Matrix::identity(modes.tensor_size / modes.n).block(0, 0, 1, modes.tensor_size / modes.n);
  if (has_inflow(face))
    blocks.push_back({{0, 0, 0},
                      0,
                      on_time_mode(kronecker(fluxes[face / 2].from[face % 2], mean), 0),
                      static_cast<int>(face)});
  return blocks;
}

/// A vector's worth of moments from `first` on, each as a product of one factor per direction and
/// one for the components.
std::vector<std::vector<Vec>> Stencil::right_sides(const std::vector<RegionLine> &lines,
                                                   const Index &position,
                                                   const unsigned int first) const
{
  std::vector<std::vector<Vec>> factors;
  factors.reserve(lines.size() + 1);
  for (const RegionLine &line : lines)
    factors.emplace_back(line.n_cells * modes.n, Vec(0.0));
  factors.emplace_back(n_components, Vec(0.0));
  for (unsigned int lane = 0; lane < std::min(n_lanes, record_size() - first); ++lane)
  {
    const Moment &moment = moments[first + lane];
    for (unsigned int k = 0; k < modes.dim; ++k)
    {
      const bool is_normal = moment.face >= 0 && moment.face / 2 == static_cast<int>(k);
      Vec *const cell = &factors[k][modes.n * (position[k] - lines[k].first_cell)];
      for (int i = 0; i < static_cast<int>(modes.n); ++i)
        as_doubles(cell + i)[lane] = is_normal ? legendre.end[moment.face % 2](i, 0)
                                               : static_cast<double>(i == moment.mode[k]);
    }
    for (std::size_t c = 0; c < n_components; ++c)
      as_doubles(&factors.back()[c])[lane] = moment.weights(c, 0);
  }
  return factors;
}

/// The record's response to a forcing of the region, for each column of `time_weights` as its
/// course in time. With time matrix T and spatial operator L, the prediction solves (T + L) w =
/// forcing. One transposed solve per moment gives that moment's dependence on the whole region.
Matrix Stencil::response(const std::vector<RegionLine> &lines, const Index &position,
                         const Matrix &time_weights) const
{
  std::vector<Matrix> operators;
  std::size_t size = n_components * time_weights.columns();
  double speeds = 0;
  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    operators.push_back(lines[k].derivative.transposed());
    size *= lines[k].n_cells * modes.n;
    speeds += fluxes[k].speed;
  }
  const Matrix in_time = legendre.upwind_derivative().transposed();
  const ResolventSeries series(operators, n_components, in_time,
                               1 + speeds * modes.n * (modes.n + 1) / 2);
  operators.push_back(in_time);
  const std::optional<KroneckerSum> direct =
      n_components == 1 ? std::optional(KroneckerSum(operators)) : std::nullopt;

  Matrix result(record_size(), size);
  const auto solve_batch = [&](const std::size_t batch, unsigned int /*worker*/)
  {
    const unsigned int first = batch * n_lanes;
    std::vector<std::vector<Vec>> factors = right_sides(lines, position, first);
    // A scalar's one component can stand for the mean in time, which is the first mode.
    if (direct)
      factors.back().resize(modes.n, Vec(0.0));
    const std::vector<Vec> rows =
        direct ? direct->solve(factors, time_weights) : series.solve(factors, time_weights);
    for (std::size_t column = 0; column < size; ++column)
      store_first(&result(first, column), rows[column], std::min(n_lanes, record_size() - first));
  };
  parallel_for(n_vectors(record_size()), useful_threads(record_size() * size), solve_batch);
  return result;
}

std::vector<Stencil::Block> Stencil::predictor(const Sides &all_sides, const Index &tile,
                                               const Index &position) const
{
  const Sides sides = is_regional ? all_sides : Sides{};
  std::vector<RegionLine> lines;
  Index first_cell{0, 0, 0};
  Index n_cells{1, 1, 1};
  Index n_unknowns{1, 1, 1};
  for (unsigned int k = 0; k < modes.dim; ++k)
  {
    lines.emplace_back(fluxes[k], legendre, tile[k], is_regional,
                       std::array{sides[2 * k], sides[2 * k + 1]});
    first_cell[k] = lines[k].first_cell;
    n_cells[k] = lines[k].n_cells;
    n_unknowns[k] = n_cells[k] * static_cast<int>(modes.n);
  }

  // The old state forces with phi(0), and inflow data with each mode in time.
  bool is_fed = false;
  for (unsigned int face = 0; face < 2 * modes.dim; ++face)
    is_fed = is_fed || (sides[face] && has_inflow(face));
  Matrix time_weights(modes.n, is_fed ? 1 + modes.n : 1);
  time_weights.add(legendre.end[0]);
  if (is_fed)
    time_weights.add(Matrix::identity(modes.n), 1.0, 0, 1);
  const Matrix whole = response(lines, position, time_weights);
  const auto part = [&](const Index &cell, const std::size_t course, const Modes &forced)
  {
    const int n = static_cast<int>(modes.n);
    const Index corner{cell[0] * n, cell[1] * n, cell[2] * n};
    Matrix columns(record_size(), n_components * forced.size());
    for (std::size_t dof = 0; dof < columns.columns(); ++dof)
    {
      const std::size_t column =
          (course * n_components + dof / forced.size()) * volume(n_unknowns) +
          flatten(corner + forced.list[dof % forced.size()], n_unknowns);
      std::copy_n(whole.data() + column * record_size(), record_size(),
                  columns.data() + dof * record_size());
    }
    return columns;
  };

  const Modes tensor(modes.dim, modes.degree, Basis::Q);
  std::vector<Block> blocks;
  for_each_index(n_cells,
                 [&](const Index &cell)
                 {
                   const Index offset = cell + first_cell - position;
                   blocks.push_back({offset, 0, part(cell, 0, modes)});
                   for (unsigned int face = 0; face < 2 * modes.dim; ++face)
                   {
                     if (!sides[face] || !has_inflow(face) ||
                         is_within(cell + face_offset(face), n_cells))
                       continue;
                     const Matrix forcing = inflow_forcing(face, tensor);
                     Matrix sum(record_size(), n_components * modes.tensor_size);
                     for (unsigned int j = 0; j < modes.n; ++j)
                       sum.add(on_time_mode(part(cell, 1 + j, tensor) * forcing, j));
                     blocks.push_back({offset, 0, sum, static_cast<int>(face)});
                   }
                 });
  return blocks;
}
} // namespace ridg::internal
