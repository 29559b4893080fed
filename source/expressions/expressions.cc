#include <ridg/expressions/expressions.h>

#include <ridg/base/text.h>
#include <ridg/expressions/data_function.h>
#include <ridg/expressions/expression_graph.h>

#include <algorithm>
#include <cassert>
#include <cctype>
#include <set>

namespace ridg::internal
{
namespace
{
using Id = ExpressionGraph::Id;

/// Vectors per pass: enough to hide the dispatch, few enough to keep temporaries in the L1 cache.
constexpr unsigned int chunk = 32;
} // namespace

/// The nodes that the roots need, as a list of array operations on numbered registers.
struct Expressions::Program
{
  struct Instruction
  {
    const Operation *operation;
    std::array<unsigned int, 3> operands;
    unsigned int target;
    int result; ///< the formula that it writes directly, or -1
    IntervalRule rule;
  };

  Program(ExpressionGraph nodes, std::vector<Id> root_ids)
      : graph(std::move(nodes)), roots(std::move(root_ids))
  {
    const std::vector<bool> needed = graph.needed_by(roots);
    std::vector<unsigned int> register_of(needed.size());
    for (Id id = 0; id < static_cast<Id>(needed.size()); ++id)
    {
      if (!needed[id])
        continue;
      const ExpressionGraph::Node &node = graph[id];
      const unsigned int target = register_of[id] = n_registers++;
      const auto root = std::find(roots.begin(), roots.end(), id);
      if (node.is_constant())
        constants.emplace_back(target, std::vector<Vec>(chunk, Vec(node.value)));
      else if (node.operation == nullptr)
        variables.emplace_back(target, node.variable);
      else
        instructions.push_back(
            {node.operation,
             {register_of[node.operands[0]], register_of[node.operands[1]],
              register_of[node.operands[2]]},
             target,
             root == roots.end() ? -1 : static_cast<int>(root - roots.begin()),
             interval_rule(*node.operation, node.operands[0] == node.operands[1])});
    }
    for (const Id root : roots)
      root_registers.push_back(register_of[root]);
  }

  ExpressionGraph graph;
  std::vector<Id> roots;
  unsigned int n_registers = 0;
  std::vector<std::pair<unsigned int, std::vector<Vec>>> constants;
  std::vector<std::pair<unsigned int, unsigned int>> variables;
  std::vector<Instruction> instructions;
  std::vector<unsigned int> root_registers;
};

Expressions::Expressions(const std::vector<std::string> &texts,
                         const std::vector<std::string> &variables, const Constants &constants,
                         const DataFunctions &data)
{
  ExpressionGraph graph;
  graph.data = data;
  std::map<std::string, Id> names;
  for (const auto &[name, value] : constants)
    names[name] = graph.constant(value);
  for (unsigned int v = 0; v < variables.size(); ++v)
    if (!variables[v].empty())
      names[variables[v]] = graph.variable(v);
  std::vector<Id> roots(texts.size());
  for (std::size_t i = 0; i < texts.size(); ++i)
    roots[i] = graph.parse(texts[i], names);
  program = std::make_shared<Program>(std::move(graph), std::move(roots));
}

Expressions::Expressions(ExpressionGraph graph, std::vector<Id> roots)
    : program(std::make_shared<Program>(std::move(graph), std::move(roots)))
{
}

const ExpressionGraph &Expressions::graph() const
{
  return program->graph;
}

const std::vector<Id> &Expressions::roots() const
{
  return program->roots;
}

unsigned int Expressions::size() const
{
  return program ? program->roots.size() : 0;
}

bool Expressions::depends_on(const unsigned int variable) const
{
  return program && std::any_of(program->variables.begin(), program->variables.end(),
                                [&](const auto &entry) { return entry.second == variable; });
}

unsigned int Expressions::n_variables() const
{
  unsigned int count = 0;
  if (program)
    for (const auto &entry : program->variables)
      count = std::max(count, entry.second + 1);
  return count;
}

Expressions Expressions::slice(const unsigned int first, const unsigned int count) const
{
  const auto begin = program->roots.begin() + first;
  Expressions result;
  result.program = std::make_shared<Program>(program->graph, std::vector<Id>(begin, begin + count));
  return result;
}

Expressions Expressions::derivatives(const std::vector<unsigned int> &variables) const
{
  ExpressionGraph graph = program->graph;
  std::vector<Id> roots;
  for (const unsigned int variable : variables)
    for (const Id root : program->roots)
      roots.push_back(graph.derivative(root, variable));
  Expressions result;
  result.program = std::make_shared<Program>(std::move(graph), std::move(roots));
  return result;
}

bool Expressions::may_jump() const
{
  static const std::set<std::string> jumping{
      "<",  "<=",  ">",    ">=",    "==",   "!=",    "&&",        "||",
      "if", "mod", "sign", "floor", "ceil", "atan2", "(callable)"};
  return program && std::any_of(program->instructions.begin(), program->instructions.end(),
                                [](const Program::Instruction &instruction)
                                {
                                  const Operation &operation = *instruction.operation;
                                  if (operation.data != nullptr)
                                    return &operation == &operation.data->test ||
                                           operation.data->layers.size() > 1;
                                  return jumping.count(operation.name) > 0;
                                });
}

std::pair<Expressions, Expressions> Expressions::split(const unsigned int n_outer,
                                                       const unsigned int n_inner) const
{
  const ExpressionGraph &graph = program->graph;
  const std::vector<bool> needed = graph.needed_by(program->roots);
  ExpressionGraph rest;
  rest.data = graph.data;
  std::vector<Id> parts;
  std::vector<bool> is_inner(needed.size());
  std::vector<Id> copies(needed.size(), -1);
  const auto copy_of = [&](const Id id)
  {
    if (copies[id] < 0 && graph[id].is_constant())
      copies[id] = rest.constant(graph[id].value);
    else if (copies[id] < 0)
    {
      copies[id] = rest.variable(n_inner + parts.size());
      parts.push_back(id);
    }
    return copies[id];
  };

  for (Id id = 0; id < static_cast<Id>(needed.size()); ++id)
  {
    const ExpressionGraph::Node &node = graph[id];
    is_inner[id] = node.operation == nullptr
                       ? node.variable >= static_cast<int>(n_outer)
                       : std::any_of(node.operands.begin(), node.operands.end(),
                                     [&](const Id operand) { return is_inner[operand]; });
    if (!needed[id] || !is_inner[id])
      continue;
    if (node.operation == nullptr)
    {
      copies[id] = rest.variable(node.variable - n_outer);
      continue;
    }
    std::vector<Id> operands(node.operation->arity);
    for (std::size_t i = 0; i < operands.size(); ++i)
      operands[i] = copy_of(node.operands[i]);
    copies[id] = rest.apply(node.operation->name, operands);
  }

  std::vector<Id> roots = program->roots;
  for (Id &root : roots)
    root = copy_of(root);
  std::pair<Expressions, Expressions> result;
  result.first.program = std::make_shared<Program>(graph, parts);
  result.second.program = std::make_shared<Program>(std::move(rest), roots);
  return result;
}

void Expressions::evaluate(const unsigned int count, const Rows &inputs, Vec *results,
                           const unsigned int n_inputs, const Rows &more_inputs) const
{
  assert(program && "empty formulas cannot be evaluated");
  // These grow on a thread's first calls and are reused from then on.
  thread_local std::vector<Vec> temporary_storage;
  thread_local std::vector<const Vec *> register_storage;
  if (register_storage.size() < program->n_registers)
  {
    register_storage.resize(program->n_registers);
    temporary_storage.resize(std::size_t{chunk} * program->n_registers);
  }
  const Vec **const registers = register_storage.data();
  Vec *const temporaries = temporary_storage.data();

  for (const auto &[target, values] : program->constants)
    registers[target] = values.data();
  const std::size_t stride = count;
  for (unsigned int first = 0; first < count; first += chunk)
  {
    const unsigned int length = std::min(chunk, count - first);
    for (const auto &[target, v] : program->variables)
      registers[target] = (v < n_inputs ? inputs[v] : more_inputs[v - n_inputs]) + first;
    for (const auto &[operation, operands, target, result, rule] : program->instructions)
    {
      Vec *const values = result < 0 ? temporaries + std::size_t{chunk} * target
                                     : results + result * stride + first;
      operation->apply(registers[operands[0]], registers[operands[1]], registers[operands[2]],
                       values, length);
      registers[target] = values;
    }
    for (std::size_t i = 0; i < program->root_registers.size(); ++i)
    {
      const Vec *const values = registers[program->root_registers[i]];
      if (Vec *const result = results + i * stride + first; values != result)
        std::copy_n(values, length, result);
    }
  }
}

void Expressions::enclose(const Interval *variables, Interval *results,
                          const AssumedHole &hole) const
{
  thread_local std::vector<Interval> registers;
  registers.resize(program->n_registers);
  for (const auto &[target, values] : program->constants)
    registers[target] = {*as_doubles(values.data()), *as_doubles(values.data())};
  for (const auto &[target, v] : program->variables)
    registers[target] = variables[v];
  for (const auto &[operation, operands, target, result, rule] : program->instructions)
  {
    const Reach given{registers[operands[0]], registers[operands[1]], registers[operands[2]]};
    const bool is_assumed = hole.data != nullptr && operation == &hole.data->test &&
                            std::equal(given.begin(), given.end(), hole.arguments.begin(),
                                       [](const Interval &a, const Interval &b)
                                       { return a.low == b.low && a.high == b.high; });
    registers[target] =
        is_assumed ? Interval{1, 1} : rule(*operation, given[0], given[1], given[2]);
  }
  for (const unsigned int root : program->root_registers)
    *results++ = registers[root];
}

std::vector<DataUse> Expressions::data_uses() const
{
  if (program->graph.data.empty())
    return {};
  ExpressionGraph graph = program->graph;
  const std::vector<Id> conditions = graph.conditions_of_use(program->roots);
  std::vector<DataUse> uses;
  for (Id id = 0; id < static_cast<Id>(conditions.size()); ++id)
    if (const ExpressionGraph::Node &node = graph[id]; conditions[id] >= 0 && node.reads_data())
    {
      DataUse &use = uses.emplace_back(DataUse{node.operation->data, {}, {}});
      use.arguments.program = std::make_shared<Program>(
          graph, std::vector<Id>(node.operands.begin(), node.operands.end()));
      use.condition.program = std::make_shared<Program>(graph, std::vector<Id>{conditions[id]});
    }
  return uses;
}

std::vector<double> Expressions::at(const std::vector<double> &variables) const
{
  const std::vector<Vec> inputs(variables.begin(), variables.end());
  std::vector<Vec> results(size());
  evaluate(1, {inputs.data(), 1}, results.data());
  std::vector<double> values(size());
  for (unsigned int i = 0; i < size(); ++i)
    values[i] = lanes_of(results[i])[0];
  return values;
}

double constant_value(const std::string &text, const Constants &constants)
{
  return Expressions({text}, {}, constants).at({}).front();
}

bool is_free_name(const std::string &name)
{
  const auto is_word = [](unsigned char letter)
  { return std::isalnum(letter) != 0 || letter == '_'; };
  // Stored files may use the names of the functions after erf for their own, which then hide those.
  const bool is_reserved =
      find_operation(name) != nullptr && find_operation(name) <= find_operation("erf");
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         std::all_of(name.begin(), name.end(), is_word) && !is_reserved &&
         comparable(name) != "pi" && name != "x" && name != "y" && name != "z" && name != "t";
}
} // namespace ridg::internal
