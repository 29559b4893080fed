#include <ridg/analysis/wave_energy.h>
#include <ridg/equations/wave_compliance.h>
#include <ridg/mesh/element_sampler.h>

namespace ridg::internal
{
WaveEnergy::WaveEnergy(const Space &space, const Problem &problem, const Materials *materials)
    : space(space), form(*problem.wave_form), materials(materials), m(space.n_components),
      basis(space.modes), locator(space.box(), problem, basis.rule.points),
      weights(n_weights() * basis.cell_size)
{
  const Compliance typical(form, form.material);
  for (std::size_t c = 0; c < m; ++c)
  {
    conducts.push_back(form.is_damped(c));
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

bool WaveEnergy::prepare(const CellGroup &group, const Vec *&a, const Vec *&b)
{
  Offsets rows{};
  PerLane<bool> is_smooth{};
  for (unsigned int lane = 0; lane < n_lanes && materials != nullptr; ++lane)
  {
    rows[lane] = materials->of(static_cast<int>(group.cells[lane])) * n_weights();
    is_smooth[lane] = materials->is_smooth(static_cast<int>(group.cells[lane]));
  }
  if (is_smooth == PerLane<bool>{})
  {
    gather(table.data(), rows, n_weights(), weights.data());
    return false;
  }

  std::vector<Moduli> found(basis.cell_size * n_lanes);
  form.evaluate(locator.in_cells(group, {0}), found.data());
  std::vector<double> own;
  for (std::size_t i = 0; i < found.size(); ++i)
  {
    own.clear();
    append_weights(is_smooth[i % n_lanes] ? found[i]
                                          : moduli(static_cast<int>(group.cells[i % n_lanes])),
                   own);
    double share = 1;
    for (std::size_t k = 0, node = i / n_lanes; k < basis.dim; ++k, node /= basis.n)
      share *= basis.rule.weights[node % basis.n];
    for (std::size_t w = 0; w < own.size(); ++w)
      as_doubles(&weights[i / n_lanes * own.size() + w])[i % n_lanes] = share * own[w];
  }
  const auto to_nodes = [&](const Vec *modes, std::vector<Vec> &values)
  {
    values.assign(m * basis.cell_size, Vec(0.0));
    for (std::size_t c = 0; c < m; ++c)
      for (const unsigned int slot : basis.modes.slots)
        values[c * basis.cell_size + slot] = *modes++;
    basis.to_nodes(values.data(), values.size(), basis.dim);
    return values.data();
  };
  a = to_nodes(a, nodal[0]);
  b = to_nodes(b, nodal[1]);
  return true;
}

Vec WaveEnergy::integrate(const CellGroup &group, const Vec *a, const Vec *b, const bool is_heat)
{
  const bool is_nodal = prepare(group, a, b);
  const std::size_t size = is_nodal ? basis.cell_size : basis.modes.size();
  const std::size_t stride = is_nodal ? n_weights() : 0;
  Vec sum(0.0);
  for (std::size_t c = 0; c < m; ++c)
    for (std::size_t i = 0; i < size && (!is_heat || conducts[c]); ++i)
      sum += weights[i * stride + (is_heat ? m + 1 : c)] * a[c * size + i] * b[c * size + i];
  for (std::size_t i = 0; i < size && !is_heat && !trace.empty(); ++i)
  {
    std::array<Vec, 2> traces{Vec(0.0), Vec(0.0)};
    for (const std::size_t c : trace)
      traces = {traces[0] + a[c * size + i], traces[1] + b[c * size + i]};
    sum += weights[i * stride + m] * traces[0] * traces[1];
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
  return result;
}
} // namespace ridg::internal
