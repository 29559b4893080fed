#include <ridg/expressions/branches.h>

#include <algorithm>
#include <cmath>

namespace ridg::internal
{
namespace
{
using Id = ExpressionGraph::Id;

std::string name_of(const ExpressionGraph &graph, const Id id)
{
  return graph[id].operation == nullptr ? "" : graph[id].operation->name;
}

bool is_sum_of_squares(const ExpressionGraph &graph, const Id id)
{
  const std::string name = name_of(graph, id);
  const auto [a, b, unused] = graph[id].operands;
  if (name == "*" && a == b)
    return true;
  if (name == "+" || name == "*" || name == "/")
    return is_sum_of_squares(graph, a) && is_sum_of_squares(graph, b);
  return graph[id].is_constant() && graph[id].value >= 0;
}

/// So that it is a multiple of a period only on surfaces, unlike a floor or a table.
bool varies_smoothly(const ExpressionGraph &graph, const Id root)
{
  const std::set<std::string> smooth{"", "+", "-", "*", "/", "sqrt", "sin", "cos", "atan2"};
  const std::vector<bool> needed = graph.needed_by({root});
  for (Id id = 0; id <= root; ++id)
    if (needed[id] && smooth.count(name_of(graph, id)) == 0)
      return false;
  return true;
}

/// Whether sums and constant factors lead to a kink or jump that a comparison can be rid of. For a
/// root or a remainder, all else in the comparison has to be constant.
bool leads_to_kink(const ExpressionGraph &graph, const Id id, const bool is_alone,
                   const unsigned int steps_left = 8)
{
  const std::string name = name_of(graph, id);
  const auto [a, b, unused] = graph[id].operands;
  if (name == "abs" || name == "min" || name == "max")
    return true;
  if (name == "sqrt")
    return is_alone && is_sum_of_squares(graph, a);
  if (name == "mod")
    return is_alone && graph[b].is_constant() && graph[b].value > 0 && varies_smoothly(graph, a);
  const bool is_sum = name == "+" || name == "-";
  const auto leads_on = [&](const Id next, const Id rest)
  {
    return steps_left > 0 && (is_sum || (graph[rest].is_constant() && graph[rest].value != 0)) &&
           leads_to_kink(graph, next, is_alone && graph[rest].is_constant(), steps_left - 1);
  };
  return ((is_sum || name == "*") && (leads_on(a, b) || leads_on(b, a))) ||
         (name == "/" && leads_on(a, b));
}
} // namespace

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
  if (depth < deepest && leads_to_kink(graph, a, graph[b].is_constant()))
    return unwrapped(a, b, true, depth);
  if (depth < deepest && leads_to_kink(graph, b, graph[a].is_constant()))
    return unwrapped(b, a, false, depth);
  if (graph[a].is_constant() && graph[b].is_constant())
    return graph.apply("<", {a, b});
  const std::pair<Id, Id> key = std::minmax(a, b);
  const std::size_t surface = std::find(compared.begin(), compared.end(), key) - compared.begin();
  if (surface == compared.size())
    compared.push_back(key);
  return switch_of(surface, a > b);
}

Branches::Id Branches::unwrapped(const Id own, const Id other, const bool is_less,
                                 const unsigned int depth)
{
  const std::string name = name_of(graph, own);
  const auto [first, second, unused] = graph[own].operands;
  const Id zero = graph.constant(0);
  const double bound = graph[other].value;
  const auto compare = [&](const Id mine, const Id theirs)
  { return is_less ? is_below(mine, theirs, depth + 1) : is_below(theirs, mine, depth + 1); };
  if (name == "abs" || name == "min" || name == "max")
    return graph.apply((name == "min") == is_less ? "||" : "&&",
                       {compare(first, other),
                        compare(name == "abs" ? graph.apply("-", {zero, first}) : second, other)});
  if (name == "sqrt")
    return compare(first, graph.constant(bound * std::abs(bound)));
  if (name == "mod")
  {
    // mod(u, m) < c just where sin(pi u / m) and sin(pi (u - c) / m) differ in sign.
    const double period = graph[second].value;
    if (bound <= 0 || bound >= period)
      return graph.constant((bound > 0) == is_less ? 1 : 0);
    const auto side = [&](const Id u)
    {
      return is_below(graph.apply("sin", {graph.apply("*", {u, graph.constant(M_PI / period)})}),
                      zero);
    };
    return graph.apply(is_less ? "!=" : "==",
                       {side(first), side(graph.apply("-", {first, other}))});
  }

  const bool is_first =
      leads_to_kink(graph, first, graph[other].is_constant() && graph[second].is_constant());
  const Id inner = is_first ? first : second;
  const Id rest = is_first ? second : first;
  if (name == "-" && !is_first)
    return unwrapped(inner, graph.apply("-", {rest, other}), !is_less, depth);
  const std::map<std::string, std::string> inverses{{"+", "-"}, {"-", "+"}, {"*", "/"}, {"/", "*"}};
  const bool flips = (name == "*" || name == "/") && graph[rest].value < 0;
  return unwrapped(inner, graph.apply(inverses.at(name), {other, rest}), is_less != flips, depth);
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
