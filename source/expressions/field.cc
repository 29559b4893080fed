#include <ridg/expressions/field.h>

#include <cassert>

namespace ridg::internal
{
std::vector<std::string> position_names(const unsigned int dim)
{
  return {"x", dim > 1 ? "y" : "", dim > 2 ? "z" : "", "t"};
}

std::vector<std::string> steady_position_names(const unsigned int dim)
{
  std::vector<std::string> names = position_names(dim);
  names[time_row].clear();
  return names;
}

std::vector<double> scattered_point(const unsigned int number)
{
  const auto multiple = [&](const double prime)
  { return std::fmod(number * std::sqrt(prime), 1.0); };
  return {multiple(2), multiple(3), multiple(5), multiple(7)};
}

Field::Field(const Expressions &formulas)
    : size(formulas.size()),
      depends_on_space(formulas.depends_on(0) || formulas.depends_on(1) || formulas.depends_on(2)),
      depends_on_time(formulas.depends_on(time_row)),
      depends_on_state(formulas.n_variables() > n_position_rows), may_jump(formulas.may_jump()),
      formulas(formulas),
      evaluator(
          [formulas](const unsigned int count, const Rows &position, const Rows &state, Vec *values)
          { formulas.evaluate(count, position, values, n_position_rows, state); })
{
}

Field::Field(const unsigned int size, Evaluator evaluator, const bool depends_on_state)
    : size(size), depends_on_space(true), depends_on_time(true), depends_on_state(depends_on_state),
      may_jump(true), evaluator(std::move(evaluator))
{
  const auto apply = [evaluate = this->evaluator](const Vec *x, const Vec *y, const Vec *z,
                                                  Vec *result, const unsigned int count)
  {
    std::vector<Vec> rows(std::size_t{n_position_rows} * count, Vec(0.0));
    Vec *row = rows.data();
    for (const Vec *coordinates : {x, y, z})
      row = std::copy_n(coordinates, count, row);
    evaluate(count, {rows.data(), count}, {}, result);
  };
  if (size == 1 && !depends_on_state)
    as_operation = std::make_shared<Operation>(Operation{"(callable)", 3, apply, "0"});
}

std::vector<double> Field::at(const std::vector<double> &position) const
{
  assert(position.size() == n_position_rows && !depends_on_state);
  const std::vector<Vec> rows(position.begin(), position.end());
  std::vector<Vec> vectors(size);
  (*this)(1, {rows.data(), 1}, vectors.data());
  std::vector<double> values(size);
  for (unsigned int v = 0; v < size; ++v)
    values[v] = lanes_of(vectors[v])[0];
  return values;
}

ExpressionGraph::Id add_to_graph(const Field &field, ExpressionGraph &graph)
{
  if (!field.formulas.empty())
    return graph.import(field.formulas.graph(), field.formulas.roots()).front();
  if (!field.as_operation)
    return graph.constant(0);
  graph.callables.insert(field.as_operation);
  return graph.apply(field.as_operation.get(),
                     {graph.variable(0), graph.variable(1), graph.variable(2)});
}

Field field_by_side(const Field &level_set, const Field &inside, const Field &outside)
{
  ExpressionGraph graph;
  const ExpressionGraph::Id is_inside =
      graph.apply("<", {add_to_graph(level_set, graph), graph.constant(0)});
  const ExpressionGraph::Id root =
      graph.apply("if", {is_inside, add_to_graph(inside, graph), add_to_graph(outside, graph)});
  return Field(Expressions(std::move(graph), {root}));
}

Field constant_field(const double value)
{
  return Field(Expressions({"value"}, {}, {{"value", value}}));
}
} // namespace ridg::internal
