#include <ridg/expressions/branches.h>

#include <algorithm>

namespace ridg::internal
{
Branches::Branches(const std::vector<Field> &fields)
{
  std::vector<Id> given(fields.size());
  std::transform(fields.begin(), fields.end(), given.begin(),
                 [&](const Field &field) { return add_to_graph(field, graph); });
  find_comparisons(given);
  for (const auto &[a, b] : compared)
  {
    ExpressionGraph own;
    const std::vector<Id> level = own.import(graph, {graph.apply("-", {a, b})});
    level_sets.emplace_back(std::move(own), level);
  }
}

void Branches::find_comparisons(const std::vector<Id> &given)
{
  std::vector<bool> is_outermost(graph.needed_by(given).size());
  for (const Id root : given)
    is_outermost[root] = true;
  std::map<Id, Id> images;
  const Id zero = graph.constant(0);
  for (Id id = static_cast<Id>(is_outermost.size()) - 1; id >= 0; --id)
  {
    const ExpressionGraph::Node node = graph[id];
    if (!is_outermost[id] || node.operation == nullptr || node.operation->data != nullptr)
      continue;
    const std::string name = node.operation->name;
    const auto [a, b, c] = node.operands;
    if (name == "<" || name == ">")
      images[id] = name == "<" ? is_below(a, b) : is_below(b, a);
    else if (name == "<=" || name == ">=")
      images[id] = graph.apply("==", {name == "<=" ? is_below(b, a) : is_below(a, b), zero});
    else if (name == "sign")
      images[id] = graph.apply("-", {is_below(zero, a), is_below(a, zero)});
    else
      is_outermost[a] = is_outermost[b] = is_outermost[c] = true;
  }
  roots = graph.import(graph, given, images);
}

Branches::Id Branches::is_below(const Id a, const Id b, const unsigned int depth)
{
  // Each level may double the surfaces.
  const unsigned int deepest = 6;
  const auto name_of = [&](const Id id) -> std::string
  { return graph[id].operation == nullptr || depth >= deepest ? "" : graph[id].operation->name; };
  const auto is_kink = [&](const Id id)
  { return name_of(id) == "abs" || name_of(id) == "min" || name_of(id) == "max"; };
  for (const bool is_left : {true, false})
  {
    const Id own = is_left ? a : b;
    const Id other = is_left ? b : a;
    const auto with_sides = [&](const Id mine, const Id theirs)
    { return is_left ? is_below(mine, theirs, depth + 1) : is_below(theirs, mine, depth + 1); };
    const auto [first, second, unused] = graph[own].operands;
    if (name_of(own) == "-" && is_kink(first))
      return with_sides(first, graph.apply("+", {other, second}));
    if (!is_kink(own))
      continue;
    const Id rival = name_of(own) == "abs" ? graph.apply("-", {graph.constant(0), first}) : second;
    return graph.apply((name_of(own) == "min") == is_left ? "||" : "&&",
                       {with_sides(first, other), with_sides(rival, other)});
  }
  if (graph[a].is_constant() && graph[b].is_constant())
    return graph.apply("<", {a, b});
  const std::pair<Id, Id> key = std::minmax(a, b);
  const std::size_t surface = std::find(compared.begin(), compared.end(), key) - compared.begin();
  if (surface == compared.size())
    compared.push_back(key);
  return switch_of(surface, a > b);
}

std::size_t Branches::outcome_of(const Choice &choice)
{
  if (const auto known = by_choice.find(choice); known != by_choice.end())
    return known->second;
  std::map<Id, Id> images;
  for (std::size_t surface = 0; surface < choice.size(); ++surface)
    for (const bool is_positive : {false, true})
      if (choice[surface] != 0)
        images[switch_of(surface, is_positive)] =
            graph.constant((choice[surface] > 0) == is_positive ? 1 : 0);
  std::vector<Id> forced = graph.import(graph, roots, images);
  // The first field is the solid, in which no other matters.
  if (graph[forced[0]].is_constant() && graph[forced[0]].value != 0)
    std::fill(forced.begin(), forced.end(), graph.constant(1));

  const auto [entry, is_new] = by_roots.try_emplace(forced, outcomes.size());
  if (is_new)
  {
    const std::vector<bool> needed = graph.needed_by(forced);
    std::set<unsigned int> open;
    for (Id id = 0; id < static_cast<Id>(needed.size()); ++id)
      if (needed[id] && graph[id].variable >= static_cast<int>(n_position_rows))
        open.insert((graph[id].variable - n_position_rows) / 2);
    outcomes.push_back({forced, {open.begin(), open.end()}});
  }
  return by_choice[choice] = entry->second;
}

const Expressions &Branches::values(const std::size_t outcome)
{
  Outcome &own = outcomes[outcome];
  if (!own.values.empty())
    return own.values;
  std::map<Id, Id> images;
  for (const unsigned int surface : own.open)
  {
    const auto [a, b] = compared[surface];
    images[switch_of(surface, false)] = graph.apply("<", {a, b});
    images[switch_of(surface, true)] = graph.apply("<", {b, a});
  }
  ExpressionGraph compact;
  const std::vector<Id> copies = compact.import(graph, graph.import(graph, own.roots, images));
  return own.values = Expressions(std::move(compact), copies);
}
} // namespace ridg::internal
