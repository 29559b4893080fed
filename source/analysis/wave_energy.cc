#include <ridg/analysis/pole_energy.h>
#include <ridg/analysis/wave_energy.h>
#include <ridg/equations/wave_compliance.h>
#include <ridg/mesh/element_sampler.h>
#include <ridg/numerics/lane_cholesky.h>

namespace ridg::internal
{
WaveEnergy::WaveEnergy(const Space &space, const Problem &problem, const Materials *materials)
    : space(space), form(*problem.wave_form), materials(materials), m(space.n_components),
      n(space.modes.size()), weights(n_weights())
{
  const Compliance typical(form, form.material);
  for (std::size_t c = 0; c < m; ++c)
  {
    conducts.push_back(form.is_damped(c));
    is_weighted.push_back(form.is_weighted(c));
    if (typical.is_in_trace[c])
      trace.push_back(c);
  }
  append_weights(form.material, table);
  if (materials != nullptr)
    for (const WaveMedium::Material &material : materials->list)
      append_weights(material.moduli, table);
}

void WaveEnergy::append_weights(const Moduli &moduli, std::vector<double> &result) const
{
  const Compliance compliance(form, moduli);
  result.insert(result.end(), compliance.diagonal.begin(), compliance.diagonal.begin() + m);
  result.insert(result.end(), {compliance.of_trace, moduli.values[Moduli::conductivity]});
}

/// As in Compliance, with matrices for numbers.
Vec WaveEnergy::varying_product(const CellGroup &group, const Vec *a, const Vec *b) const
{
  const std::vector<std::vector<Vec>> matrices =
      materials->matrices_of(group.numbers(), group.n_filled);
  const std::vector<Moduli::Name> &names = materials->weights->names;
  std::map<std::vector<double>, LaneCholesky> known;
  // Of a row's diagonal entry, plus a multiple of the one that joins the normal stresses.
  const auto inverse = [&](const std::size_t row, const double besides) -> const LaneCholesky &
  {
    std::vector<double> multiples;
    for (const Moduli::Name name : names)
    {
      Moduli unit;
      unit.values[name] = 1;
      multiples.push_back(form.stiffness(unit, row, row) +
                          (besides == 0 ? 0 : besides * form.stiffness(unit, trace[0], trace[1])));
    }
    if (const auto found = known.find(multiples); found != known.end())
      return found->second;
    std::vector<Vec> sum(matrices[0].size(), Vec(0.0));
    for (std::size_t name = 0; name < names.size(); ++name)
      for (std::size_t i = 0; i < sum.size() && multiples[name] != 0; ++i)
        sum[i] += multiples[name] * matrices[name][i];
    return known.try_emplace(multiples, n, std::move(sum)).first->second;
  };
  Vec sum(0.0);
  for (std::size_t c = 0; c < m; ++c)
    if (is_weighted[c])
      sum += inverse(c, std::count(trace.begin(), trace.end(), c) > 0 ? -1 : 0)
                 .product(a + c * n, b + c * n);
  if (trace.empty())
    return sum;
  std::vector<Vec> traces(2 * n, Vec(0.0));
  for (const std::size_t c : trace)
    for (std::size_t i = 0; i < n; ++i)
    {
      traces[i] += a[c * n + i];
      traces[n + i] += b[c * n + i];
    }
  const auto count = static_cast<double>(trace.size());
  return sum + (inverse(trace[0], count - 1).product(traces.data(), &traces[n]) -
                inverse(trace[0], -1).product(traces.data(), &traces[n])) /
                   count;
}

Vec WaveEnergy::varying_heat(const CellGroup &group, const Vec *values) const
{
  const std::vector<Vec> conductivity =
      materials->matrices_of(group.numbers(), group.n_filled).back();
  Vec sum(0.0);
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = 0; i < n && conducts[c]; ++i)
      for (std::size_t j = 0; j <= i; ++j)
        sum += (j < i ? 2.0 : 1.0) * conductivity[LaneCholesky::place(i, j)] * values[c * n + i] *
               values[c * n + j];
  return sum;
}

Vec WaveEnergy::integrate(const CellGroup &group, const Vec *a, const Vec *b, const bool is_heat)
{
  Offsets rows{};
  unsigned int varying = 0;
  for (unsigned int lane = 0; lane < n_lanes && materials != nullptr; ++lane)
  {
    rows[lane] = materials->of(static_cast<int>(group.cells[lane])) * n_weights();
    varying |= materials->varies(group.cells[lane]) ? 1U << lane : 0;
  }
  gather(table.data(), rows, n_weights(), weights.data());
  Vec sum(0.0);
  if (varying != 0)
  {
    sum = is_heat ? varying_heat(group, a) : varying_product(group, a, b);
    for (std::size_t w = 0; w < n_weights(); ++w)
      if (w >= m || is_weighted[w])
        weights[w] = select(lane_mask(varying), Vec(0.0), weights[w]);
  }
  for (std::size_t c = 0; c < m; ++c)
  {
    Vec own(0.0);
    for (std::size_t i = c * n; i < (c + 1) * n && (!is_heat || conducts[c]); ++i)
      own = fma(weights[is_heat ? m + 1 : c] * a[i], b[i], own);
    sum += own;
  }
  for (std::size_t i = 0; i < n && !is_heat && !trace.empty(); ++i)
  {
    std::array<Vec, 2> traces{Vec(0.0), Vec(0.0)};
    for (const std::size_t c : trace)
      traces = {traces[0] + a[c * n + i], traces[1] + b[c * n + i]};
    sum += weights[m] * traces[0] * traces[1];
  }
  return select(lane_mask((1U << group.n_filled) - 1), space.box().cell_volume() * sum, Vec(0.0));
}

Vec WaveEnergy::product(const CellGroup &group, const Vec *a, const Vec *b)
{
  return integrate(group, a, b, false);
}

Vec WaveEnergy::heat(const CellGroup &group, const Vec *values)
{
  return integrate(group, values, values, true);
}

std::vector<double> WaveEnergy::by_cell(const State &state)
{
  std::vector<double> result(space.mesh->n_owned());
  std::vector<Vec> values(space.dofs_per_cell());
  for (std::size_t first = 0; first < result.size(); first += n_lanes)
  {
    const CellGroup group = CellGroup::consecutive(*space.mesh, first, result.size());
    gather(state.data(), record_offsets(group.numbers(), values.size()), values.size(),
           values.data());
    store_first(&result[first], 0.5 * product(group, values.data(), values.data()), group.n_filled);
  }
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
    result[space.cuts->elements[e].home] +=
        squared_energy_norm(space, form, space.cuts->elements[e], &state[space.cuts->start(e)]) / 2;
  if (!space.poles)
    return result;
  PoleEnergy poles(space, form);
  for (std::size_t slot = 0; slot < space.poles->holders.size(); ++slot)
    result[space.poles->holders[slot].home] += poles.stored(slot, state);
  return result;
}
} // namespace ridg::internal
