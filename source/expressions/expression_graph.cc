#include <ridg/expressions/expression_graph.h>

#include <ridg/base/errors.h>
#include <ridg/expressions/data_function.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

namespace ridg::internal
{
namespace
{
const char *derivative_of(const Operation &operation)
{
  if (operation.data != nullptr)
    throw InputError("the data function '" + operation.data->name +
                     "' has no derivative, which is needed here. Give it only x, y, z and t.");
  return operation.derivative;
}
} // namespace

ExpressionGraph::Id ExpressionGraph::insert(const Node &node)
{
  std::uint64_t bits = 0;
  std::memcpy(&bits, &node.value, sizeof(bits));
  const auto [entry, is_new] = known.try_emplace(
      {node.operation, node.operands, node.variable, bits}, static_cast<Id>(nodes.size()));
  if (is_new)
    nodes.push_back(node);
  return entry->second;
}

ExpressionGraph::Id ExpressionGraph::constant(const double value)
{
  return insert({nullptr, {}, -1, value});
}

ExpressionGraph::Id ExpressionGraph::variable(const unsigned int index)
{
  return insert({nullptr, {}, static_cast<int>(index), 0});
}

ExpressionGraph::Id ExpressionGraph::integer_power(const Id base, const int exponent)
{
  if (exponent < 0)
    return apply("/", {constant(1), integer_power(base, -exponent)});
  if (exponent == 0)
    return constant(1);
  const Id half = integer_power(base, exponent / 2);
  const Id square = apply("*", {half, half});
  return exponent % 2 == 0 ? square : apply("*", {square, base});
}

/// A cheaper node with the same value, or -1.
ExpressionGraph::Id ExpressionGraph::simplified(const std::string &operation,
                                                const std::vector<Id> &operands)
{
  if (operation == "if" && nodes[operands[0]].is_constant())
    return operands[nodes[operands[0]].value != 0 ? 1 : 2];
  if (operation == "if" && operands[1] == operands[2])
    return operands[1];
  if (operands.size() != 2)
    return -1;
  const Id a = operands[0];
  const Id b = operands[1];
  const auto is = [&](const Id id, const double value)
  { return nodes[id].is_constant() && nodes[id].value == value; };

  if (operation == "&&" && (is(a, 0) || is(b, 0)))
    return constant(0);
  const auto is_true = [&](const Id id) { return nodes[id].is_constant() && nodes[id].value != 0; };
  if (operation == "||" && (is_true(a) || is_true(b)))
    return constant(1);
  const bool is_sum = operation == "+" || operation == "-";
  const bool is_times = operation == "*" || operation == "0*";
  const bool is_product = is_times || operation == "/";
  if ((is_sum && is(b, 0)) || (is_product && (is(a, 0) || is(b, 1))))
    return a;
  if ((operation == "+" && is(a, 0)) || (is_times && (is(a, 1) || is(b, 0))))
    return b;
  if (!nodes[b].is_constant())
    return -1;

  const double value = nodes[b].value;
  int binary_exponent = 0;
  // Only a power of two has an exact reciprocal.
  if (operation == "/" && std::frexp(value, &binary_exponent) == 0.5)
    return apply("*", {a, constant(1 / value)});
  if (operation == "pow" && value == 0.5)
    return apply("sqrt", {a});
  // Products vectorise, unlike pow, but their rounding grows with the exponent.
  if (operation == "pow" && std::abs(value) <= 32 && value == std::round(value))
    return integer_power(a, static_cast<int>(value));
  return -1;
}

const Operation *ExpressionGraph::operation_named(const std::string &name) const
{
  for (const auto &[key, function] : data)
    if (name == key || name == function->test_name)
      return name == key ? &function->operation : &function->test;
  return find_operation(name);
}

ExpressionGraph::Id ExpressionGraph::apply(const std::string &operation,
                                           const std::vector<Id> &operands)
{
  return apply(operation_named(operation), operands);
}

std::vector<ExpressionGraph::Id> ExpressionGraph::import(const ExpressionGraph &from,
                                                         std::vector<Id> roots,
                                                         const std::map<Id, Id> &images)
{
  if (&from != this)
  {
    data.insert(from.data.begin(), from.data.end());
    callables.insert(from.callables.begin(), from.callables.end());
  }
  const std::vector<bool> needed = from.needed_by(roots);
  std::vector<Id> copies(needed.size());
  for (Id id = 0; id < static_cast<Id>(needed.size()); ++id)
  {
    if (!needed[id])
      continue;
    const Node node = from[id];
    if (const auto image = images.find(id); image != images.end())
      copies[id] = image->second;
    else if (node.operation == nullptr)
      copies[id] = insert(node);
    else
    {
      std::vector<Id> operands(node.operation->arity);
      for (std::size_t i = 0; i < operands.size(); ++i)
        operands[i] = copies[node.operands[i]];
      copies[id] = apply(node.operation, operands);
    }
  }
  for (Id &root : roots)
    root = copies[root];
  return roots;
}

ExpressionGraph::Id ExpressionGraph::apply(const Operation *operation,
                                           const std::vector<Id> &operands)
{
  Node node{operation, {}, -1, 0};
  node.operands.fill(operands.front());
  std::copy(operands.begin(), operands.end(), node.operands.begin());

  if (std::all_of(operands.begin(), operands.end(), [&](Id id) { return nodes[id].is_constant(); }))
  {
    // No later check sees a value that is folded.
    if (node.reads_data())
      return constant(node.operation->data->strictly_at({nodes[node.operands[0]].value,
                                                         nodes[node.operands[1]].value,
                                                         nodes[node.operands[2]].value}));
    const Vec a(nodes[node.operands[0]].value);
    const Vec b(nodes[node.operands[1]].value);
    const Vec c(nodes[node.operands[2]].value);
    Vec result(0.0);
    node.operation->apply(&a, &b, &c, &result, 1);
    return constant(lanes_of(result)[0]);
  }
  const Id cheaper = simplified(operation->name, operands);
  return cheaper >= 0 ? cheaper : insert(node);
}

std::vector<bool> ExpressionGraph::needed_by(const std::vector<Id> &roots) const
{
  std::vector<bool> needed(nodes.size());
  for (const Id root : roots)
    needed[root] = true;
  for (std::size_t id = nodes.size(); id-- > 0;)
    if (needed[id] && nodes[id].operation != nullptr)
      for (const Id operand : nodes[id].operands)
        needed[operand] = true;
  return needed;
}

ExpressionGraph::Id ExpressionGraph::lacks_data(const Id root)
{
  if (nodes[root].is_constant())
    return constant(std::isnan(nodes[root].value) ? 1 : 0);
  const std::vector<bool> needed = needed_by({root});
  Id result = -1;
  for (Id id = 0; id <= root; ++id)
    if (const Node node = nodes[id]; needed[id] && node.reads_data())
    {
      const Id own = apply(node.operation->data->test_name,
                           {node.operands.begin(), node.operands.begin() + node.operation->arity});
      result = result < 0 ? own : apply("||", {result, own});
    }
  return result;
}

std::vector<ExpressionGraph::Id> ExpressionGraph::conditions_of_use(const std::vector<Id> &roots)
{
  static const std::set<std::string> conditions{"<", "<=", ">", ">=", "==", "!=", "&&", "||"};
  std::vector<Id> uses(nodes.size(), -1);
  const Id always = constant(1);
  const auto is_condition = [&](const Id id)
  {
    const Operation *operation = nodes[id].operation;
    return operation != nullptr && (conditions.count(operation->name) > 0 ||
                                    (operation->data != nullptr && !nodes[id].reads_data()));
  };
  for (const Id root : roots)
    uses[root] = always;
  for (Id id = static_cast<Id>(uses.size()) - 1; id >= 0; --id)
  {
    const Node node = nodes[id];
    if (uses[id] < 0 || node.operation == nullptr)
      continue;
    const auto [a, b, c] = node.operands;
    const std::string name = node.operation->name;
    std::array<Id, 3> guards{always, always, always};
    if (name == "if" || name == "&&" || (name == "*" && is_condition(a)))
      guards[1] = a;
    else if (name == "*" && is_condition(b))
      guards[0] = b;
    if (name == "if" || name == "||")
      guards[name == "if" ? 2 : 1] = apply("==", {a, constant(0)});
    for (unsigned int i = 0; i < node.operation->arity; ++i)
    {
      const Id own = guards[i] == always ? uses[id] : apply("&&", {uses[id], guards[i]});
      Id &all = uses[node.operands[i]];
      all = all < 0 || own == always ? own : (all == always ? always : apply("||", {all, own}));
    }
  }
  return uses;
}

bool ExpressionGraph::Node::reads_data() const
{
  return operation != nullptr && operation->data != nullptr &&
         operation == &operation->data->operation;
}

ExpressionGraph::Id ExpressionGraph::derivative(const Id root, const unsigned int variable_index)
{
  const std::vector<bool> needed = needed_by({root});
  const Id zero = constant(0);
  std::vector<Id> slopes(root + 1, zero);
  std::vector<bool> is_steep(root + 1);
  for (Id id = 0; id <= root; ++id)
  {
    const Node node = nodes[id];
    const auto [a, b, c] = node.operands;
    is_steep[id] = node.operation != nullptr && (node.operation == find_operation("sqrt") ||
                                                 node.operation == find_operation("pow") ||
                                                 is_steep[a] || is_steep[b] || is_steep[c]);
    if (node.variable == static_cast<int>(variable_index))
      slopes[id] = constant(1);
    else if (needed[id] && node.operation == find_operation("*") && (is_steep[a] || is_steep[b]))
      // A factor of zero wins over an infinite slope, as in q*sqrt(q) at 0.
      slopes[id] = apply("+", {apply("0*", {slopes[a], b}), apply("0*", {a, slopes[b]})});
    else if (needed[id] && node.operation != nullptr &&
             (slopes[a] != zero || slopes[b] != zero || slopes[c] != zero))
      slopes[id] = parse(derivative_of(*node.operation), {{"a", a},
                                                          {"b", b},
                                                          {"c", c},
                                                          {"da", slopes[a]},
                                                          {"db", slopes[b]},
                                                          {"dc", slopes[c]},
                                                          {"f", id}});
  }
  return slopes[root];
}
} // namespace ridg::internal
