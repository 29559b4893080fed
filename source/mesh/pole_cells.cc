#include <ridg/mesh/pole_cells.h>

#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/material_weights.h>

#include <unordered_map>

namespace ridg::internal
{
Holder Holder::of_cell(const Space &space, const unsigned int cell)
{
  return {cell * space.dofs_per_cell(), cell, space.mesh->global_number(cell)};
}

Holder Holder::of_element(const Space &space, const std::size_t element)
{
  const CutElement &own = space.cuts->elements[element];
  return {space.cuts->start(element), static_cast<unsigned int>(own.home),
          volume(space.box().cells) + own.number};
}

PoleCells::PoleCells(const Space &space, const Problem &problem)
    : size(std::size_t{problem.wave_form->n_memories()} * space.modes.size()),
      of_cells(space.mesh->n_owned(), none), form(problem.wave_form), n_modes(space.modes.size()),
      n_strengths(form->n_names() - Moduli::first_strength),
      first_value(space.dofs_per_cell() * space.mesh->n_local() + space.n_extra_values)
{
  const GaussRule rule = MaterialWeights::rule(space.modes, false);
  MaterialSamples samples(space, problem, rule.points);
  std::vector<double> weights;
  for_each_index(cube(space.dim(), rule.points.size()),
                 [&](const Index &node)
                 {
                   double &weight = weights.emplace_back(1);
                   for (unsigned int k = 0; k < space.dim(); ++k)
                     weight *= rule.weights[node[k]];
                 });
  for (const CellGroup &group : group_cells(*space.mesh, plain_cells(space, of_cells.size())))
  {
    if (form->varies())
      samples.take(group);
    for (unsigned int lane = 0; lane < group.n_filled; ++lane)
    {
      Moduli mean = form->varies() ? Moduli() : form->material;
      for (std::size_t i = 0; i < weights.size() && form->varies(); ++i)
        for (unsigned int name = Moduli::first_strength; name < samples.n_names; ++name)
          mean.values[name] += weights[i] * samples.at(i, lane).values[name];
      of_cells[group.cells[lane]] =
          add(Holder::of_cell(space, group.cells[lane]), &mean.values[Moduli::first_strength]);
    }
  }
  n_cells = holders.size();
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
  {
    const CutElement &element = space.cuts->elements[e];
    Moduli mean = element.moduli;
    for (unsigned int name = Moduli::first_strength; name < samples.n_names; ++name)
      mean.values[name] = element.is_uniform() ? mean.values[name] : element.material[name](0, 0);
    of_elements.push_back(add(Holder::of_element(space, e), &mean.values[Moduli::first_strength]));
  }
}

int PoleCells::add(const Holder &holder, const double *strengths)
{
  if (*std::max_element(strengths, strengths + n_strengths) == 0)
    return none;
  holders.push_back(holder);
  means.insert(means.end(), strengths, strengths + n_strengths);
  return static_cast<int>(holders.size()) - 1;
}

void PoleCells::settle(State &state) const
{
  const auto [first, count] = form->forces();
  for (std::size_t slot = 0; slot < holders.size(); ++slot)
  {
    const double *const forces = &state[holders[slot].unknowns + first * n_modes];
    double *memory = &state[start(slot)];
    for (const Filter &filter : form->filters)
      for (std::size_t i = 0; i < filter.size * count * n_modes; ++i)
        *memory++ = i < count * n_modes ? filter.at_rest * forces[i] : 0;
  }
}

std::vector<double> PoleCells::pack(const State &state) const
{
  std::vector<double> list;
  for (std::size_t slot = 0; slot < holders.size(); ++slot)
  {
    list.push_back(static_cast<double>(holders[slot].key));
    list.insert(list.end(), &state[start(slot)], &state[start(slot)] + size);
  }
  return list;
}

void PoleCells::unpack(const std::vector<double> &list, State &state) const
{
  for_own_records(holders, list, size,
                  [&](const std::size_t slot, const double *values)
                  { std::copy_n(values, size, &state[start(slot)]); });
}

void for_own_records(const std::vector<Holder> &holders, const std::vector<double> &list,
                     const std::size_t size,
                     const std::function<void(std::size_t, const double *)> &visit)
{
  std::unordered_map<std::size_t, std::size_t> numbers;
  for (std::size_t i = 0; i < holders.size(); ++i)
    numbers[holders[i].key] = i;
  for (std::size_t first = 0; first + size < list.size(); first += 1 + size)
    if (const auto found = numbers.find(static_cast<std::size_t>(list[first]));
        found != numbers.end())
      visit(found->second, &list[first + 1]);
}
} // namespace ridg::internal
