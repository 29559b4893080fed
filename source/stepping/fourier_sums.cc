#include <ridg/stepping/fourier_sums.h>

#include <ridg/base/threads.h>
#include <ridg/integrators/cfl_limits.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/widen.h>

namespace ridg::internal
{
namespace
{
/// Also those that only touch one, perhaps across a periodic face.
CellFlags cells_at(const Mesh &mesh, const std::vector<Section> &sections)
{
  const Box &box = mesh.box;
  CellFlags flags(mesh.n_local());
  for (const Section &section : sections)
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      bool touches = true;
      for (unsigned int k = 0; k < box.dim; ++k)
      {
        const double low = (section.lower[k] - box.lower[k]) / box.cell_size(k) - 1e-7;
        const double high = (section.upper[k] - box.lower[k]) / box.cell_size(k) + 1e-7;
        const auto overlaps = [&](const int place) { return place + 1 > low && place < high; };
        const int own = mesh.position(cell)[k];
        touches =
            touches && (overlaps(own) || (box.is_periodic(k) && (overlaps(own - box.cells[k]) ||
                                                                 overlaps(own + box.cells[k]))));
      }
      flags[cell] = touches ? 1 : flags[cell];
    }
  return flags;
}

/// From values at equal intervals, ends included, to the Legendre moments of what interpolates the
/// nearest of them.
Matrix moments_of_samples(const unsigned int n_moments, const int n_intervals)
{
  const int n_nodes = std::min(n_intervals + 1, 8);
  const GaussRule rule(n_moments / 2 + 5);
  Matrix result(n_moments, n_intervals + 1);
  for (int interval = 0; interval < n_intervals; ++interval)
    for (std::size_t q = 0; q < rule.points.size(); ++q)
    {
      const double place = interval + rule.points[q];
      const Matrix modes = legendre_values(n_moments, {place / n_intervals}).transposed();
      const int first = std::clamp(interval + 1 - n_nodes / 2, 0, n_intervals + 1 - n_nodes);
      for (int node = first; node < first + n_nodes; ++node)
      {
        double weight = rule.weights[q] / n_intervals;
        for (int other = first; other < first + n_nodes; ++other)
          weight *= other == node ? 1 : (place - other) / (node - other);
        result.add(modes, weight, 0, node);
      }
    }
  return result;
}

/// The integrals over a step from t = 0 of its Legendre modes, times the cosine and then the sine
/// of each frequency. Those are the columns.
Matrix waves_over(const double step_size, const std::vector<double> &frequencies,
                  const unsigned int n_moments)
{
  const double most_periods = step_size * *std::max_element(frequencies.begin(), frequencies.end());
  const GaussRule rule(n_moments + 2 + static_cast<unsigned int>(std::min(3 * most_periods, 40.0)));
  return legendre_values(n_moments, rule.points).transposed() *
         Matrix(rule.points.size(), 2 * frequencies.size(),
                [&](const std::size_t q, const std::size_t part)
                {
                  const double phase =
                      2 * M_PI * frequencies[part / 2] * rule.points[q] * step_size;
                  return step_size * rule.weights[q] *
                         (part % 2 == 0 ? std::cos(phase) : std::sin(phase));
                });
}

/// The same for a step that starts later.
Matrix delayed(Matrix waves, const std::vector<double> &frequencies, const double start)
{
  for (std::size_t i = 0; i < frequencies.size(); ++i)
  {
    const Complex turn = std::polar(1.0, 2 * M_PI * frequencies[i] * start);
    for (std::size_t j = 0; j < waves.rows(); ++j)
    {
      const Complex value = turn * Complex(waves(j, 2 * i), waves(j, 2 * i + 1));
      waves(j, 2 * i) = value.real();
      waves(j, 2 * i + 1) = value.imag();
    }
  }
  return waves;
}

/// sums += the combination of `count` arrays that follow each other.
void add_combination(const double *factors, const std::size_t count, const double *arrays,
                     const std::size_t size, double *sums)
{
  for (std::size_t i = 0; i < size; i += n_lanes)
  {
    const std::size_t width = std::min<std::size_t>(n_lanes, size - i);
    Vec sum = load_first(sums + i, width);
    for (std::size_t j = 0; j < count; ++j)
      sum = fma(Vec(factors[j]), load_first(arrays + j * size + i, width), sum);
    store_first(sums + i, sum, width);
  }
}

} // namespace

FourierSums::FourierSums(const Space &space, const Problem &problem, const Scheme &scheme,
                         Integrator &integrator, std::vector<double> given,
                         const std::vector<Section> &sections, const bool has_fields)
    : space(space), frequencies(std::move(given)), has_fields(has_fields),
      n_parts(2 * frequencies.size()), n_moments(std::max(scheme.degree + 1, 3U)),
      sub_step_cfl(0.9 * internal::sub_step_cfl(space.box(), problem, scheme) /
                   integrator.stiffness()),
      shown(space.zero_state())
{
  const Mesh &mesh = *space.mesh;
  CellFlags cells = has_fields ? CellFlags(mesh.n_local(), 1) : cells_at(mesh, sections);
  for (const unsigned int cell : plain_cells(space, mesh.n_owned()))
    if (cells[cell] > 0)
      holders.push_back(Holder::of_cell(space, cell));
  // An element reaches up to two cells from its home.
  CellFlags homes = cells;
  widen(mesh, homes, 2);
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
    if (const Holder holder = Holder::of_element(space, e); homes[holder.home] > 0)
    {
      holders.push_back(holder);
      cells[holder.home] = 1;
    }
  follower = integrator.make_cell_follower(cells);
  moments.resize(holders.size() * n_moments * space.dofs_per_cell());
  sums.resize(holders.size() * n_parts * space.dofs_per_cell());
}

void FourierSums::add_step(const State &state, const Step &step, const double cfl)
{
  const std::size_t dofs = space.dofs_per_cell();
  const auto for_each_holder = [&](const auto &work)
  {
    const std::size_t chunk = 64;
    parallel_for((holders.size() + chunk - 1) / chunk, useful_threads(sums.size()),
                 [&](const std::size_t i, unsigned int /*worker*/)
                 {
                   for (std::size_t h = i * chunk; h < std::min(holders.size(), (i + 1) * chunk);
                        ++h)
                     work(h);
                 });
  };
  // Two intervals give fourth order.
  const unsigned int n_sub_steps = std::max(SubStepRule::count(cfl / sub_step_cfl), 2U);
  if (weights.columns() != n_sub_steps + 1)
    weights = moments_of_samples(n_moments, static_cast<int>(n_sub_steps));
  if (std::exchange(last_step_size, step.size) != step.size)
    first_waves = waves_over(step.size, frequencies, n_moments);
  std::fill(moments.begin(), moments.end(), 0.0);
  std::size_t sample = 0;
  follower->follow(state, step, n_sub_steps, shown,
                   [&]
                   {
                     for_each_holder(
                         [&](const std::size_t h)
                         {
                           for (std::size_t j = 0; j < n_moments; ++j)
                             add_combination(&weights(j, sample), 1, &shown[holders[h].unknowns],
                                             dofs, &moments[(h * n_moments + j) * dofs]);
                         });
                     ++sample;
                   });
  const Matrix waves = delayed(first_waves, frequencies, step.start);
  for_each_holder(
      [&](const std::size_t h)
      {
        for (std::size_t part = 0; part < n_parts; ++part)
          add_combination(&waves(0, part), n_moments, &moments[h * n_moments * dofs], dofs,
                          &sums[(h * n_parts + part) * dofs]);
      });
}

void FourierSums::show(const std::size_t part)
{
  const std::size_t dofs = space.dofs_per_cell();
  for (std::size_t h = 0; h < holders.size(); ++h)
    std::copy_n(&sums[(h * n_parts + part) * dofs], dofs, &shown[holders[h].unknowns]);
}

/// The power is a quadratic form, and so that of a complex field is the sum over its two parts. The
/// negative frequency adds as much.
std::vector<double> FourierSums::spectra(SectionFluxes &sections)
{
  const std::size_t n_values = sections.names().size();
  std::vector<double> result;
  for (std::size_t part = 0; part < n_parts; ++part)
  {
    show(part);
    const std::vector<double> fluxes = sections.measure(shown, nullptr, 0, false);
    const std::size_t n_sections = fluxes.size() / n_values;
    result.resize(frequencies.size() * n_sections);
    for (std::size_t s = 0; s < n_sections; ++s)
      result[part / 2 * n_sections + s] += 2 * fluxes[(s + 1) * n_values - 1];
  }
  return result;
}

std::vector<State> FourierSums::fields()
{
  std::vector<State> result;
  for (std::size_t part = 0; part < n_parts && has_fields; ++part)
  {
    show(part);
    result.push_back(shown);
  }
  return result;
}

std::vector<double> FourierSums::pack() const
{
  const std::size_t size = n_parts * space.dofs_per_cell();
  std::vector<double> list;
  for (std::size_t h = 0; h < holders.size(); ++h)
  {
    list.push_back(static_cast<double>(holders[h].key));
    list.insert(list.end(), &sums[h * size], &sums[h * size] + size);
  }
  return list;
}

void FourierSums::unpack(const std::vector<double> &list)
{
  const std::size_t size = n_parts * space.dofs_per_cell();
  for_own_records(holders, list, size,
                  [&](const std::size_t h, const double *values)
                  { std::copy_n(values, size, &sums[h * size]); });
}
} // namespace ridg::internal
