#include <ridg/integrators/runge_kutta/nodal_follower.h>

namespace ridg::internal
{
NodalFollower::NodalFollower(const Space &space, const Problem &problem, const Scheme &scheme,
                             const ProbePoints &probes)
    : shared(space, problem, scheme), probes(probes), plan(scheme.sub_step_order()), stage(shared),
      runs(shared), inflow(shared, shared.basis.n + 3),
      exchange(Exchange::of_cells(*space.mesh, space.dofs_per_cell())),
      tensor(shared.basis.cell_size), unknowns(space.dofs_per_cell())
{
  const Mesh &mesh = *space.mesh;
  std::map<Sides, std::vector<std::size_t>> by_sides;
  for (std::size_t probe = 0; probe < probes.cells.size(); ++probe)
    if (probes.cells[probe] != Mesh::no_cell)
      by_sides[mesh.box.sides_of(mesh.position(probes.cells[probe]), {1, 1, 1})].push_back(probe);
  for (const auto &[sides, members] : by_sides)
    for (std::size_t first = 0; first < members.size(); first += n_lanes)
    {
      Group &group = groups.emplace_back(Group{
          {{1, 1, 1}, {}, sides},
          {},
          {members.begin() + first, members.begin() + std::min(first + n_lanes, members.size())},
          {}});
      for (unsigned int k = 0; k < space.dim(); ++k)
      {
        group.centre[k] = sides[2 * k] ? 0 : 1;
        group.patch.extent[k] = group.centre[k] + (sides[2 * k + 1] ? 1 : 2);
      }
      group.cells.resize(group.patch.n_cells());
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
      {
        const int cell = probes.cells[group.probes[std::min(lane, group.probes.size() - 1)]];
        group.patch.first[lane] = mesh.position(cell) - group.centre;
        for (std::size_t i = 0; i < group.cells.size(); ++i)
        {
          const int found = mesh.walk(cell, unflatten(i, group.patch.extent) - group.centre);
          group.cells[i][lane] = found == Mesh::no_cell ? cell : found;
        }
      }
      if (mesh.has_gaps())
        group.obstacles.find(space.dim(), group.patch.extent,
                             [&](const unsigned int lane, const Index &place)
                             {
                               const bool is_solid =
                                   is_within(place, group.patch.extent) &&
                                   mesh.find(mesh.box.wrapped(group.patch.first[lane] + place)) ==
                                       Mesh::no_cell;
                               return is_solid ? Tiling::solid : Mesh::no_cell;
                             });
    }
}

void NodalFollower::read(const Group &group, const Vec *current, double *column)
{
  const Modes &modes = shared.space.modes;
  const Run &run = *std::find_if(runs.list.begin(), runs.list.end(),
                                 [&](const Run &each)
                                 {
                                   return each.holds(0, group.centre[0]) &&
                                          each.holds(1, group.centre[1]) &&
                                          each.holds(2, group.centre[2]);
                                 });
  for (std::size_t c = 0; c < shared.m; ++c)
  {
    copy_vectors(current + runs.start(run, c, group.centre[0] - run.place[0]), tensor.size(),
                 tensor.data());
    shared.basis.to_modes(tensor.data(), tensor.size(), shared.dim);
    for (unsigned int i = 0; i < modes.size(); ++i)
      unknowns[c * modes.size() + i] = tensor[modes.slots[i]];
  }
  for (std::size_t lane = 0; lane < group.probes.size(); ++lane)
    probes.evaluate(group.probes[lane], as_doubles(unknowns.data()) + lane, n_lanes,
                    column + group.probes[lane] * shared.m);
}

Matrix NodalFollower::follow(State &state, const Step &step, const unsigned int n_sub_steps)
{
  Traffic uncounted;
  exchange.start(state.data(), uncounted);
  exchange.finish(state.data());
  Matrix result(probes.cells.size() * shared.m, n_sub_steps + 1);
  const double share = 1.0 / n_sub_steps;
  stage.set_step_size(share * step.size);
  for (const Group &group : groups)
  {
    const std::size_t size = group.patch.n_cells() * shared.m * shared.basis.cell_size;
    values.resize(plan.n_registers * size);
    StageOperator::Registers registers{};
    for (unsigned int i = 0; i < plan.n_registers; ++i)
      registers[i] = &values[i * size];
    runs.place(group.patch);
    runs.obstacles = group.obstacles;
    stage.freeze(runs, nullptr, group.cells);
    runs.load(group.cells, state, registers[0]);
    inflow.sample(runs, step, stage.locator);
    read(group, registers[0], result.data());
    for (unsigned int i = 0; i < n_sub_steps; ++i)
    {
      stage.take_sub_step(runs, plan, step, i, n_sub_steps, inflow, registers,
                          [](const Vec * /*input*/) {});
      read(group, registers[0], &result(0, i + 1));
    }
  }
  return result;
}
} // namespace ridg::internal
