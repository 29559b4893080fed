#pragma once

#include <ridg/numerics/simd.h>

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <tuple>
#include <vector>

namespace ridg::internal
{
struct DataFunction;
using DataFunctions = std::map<std::string, std::shared_ptr<const DataFunction>>;

/// Something that an expression can compute, applied to arrays.
struct Operation
{
  const char *name;
  unsigned int arity;
  std::function<void(const Vec *a, const Vec *b, const Vec *c, Vec *result, unsigned int count)>
      apply;
  /// A formula in the operands a, b, c, their derivatives da, db, dc, and the value f.
  const char *derivative;
  const DataFunction *data = nullptr; ///< if it interpolates a table, which has no derivative
};

const std::vector<Operation> &operations();

/// The operation of this name, or null.
const Operation *find_operation(const std::string &name);

/// Expressions as a graph in which equal subexpressions are one node and constants are folded.
/// Operands always precede the node that uses them.
class ExpressionGraph
{
public:
  using Id = int;

  struct Node
  {
    const Operation *operation = nullptr; ///< null for a constant or a variable
    std::array<Id, 3> operands{};
    int variable = -1;
    double value = 0;

    bool is_constant() const { return operation == nullptr && variable < 0; }
    bool reads_data() const;
  };

  Id constant(double value);
  Id variable(unsigned int index);
  Id apply(const std::string &operation, const std::vector<Id> &operands);
  Id apply(const Operation *operation, const std::vector<Id> &operands);

  /// Copies what some roots of a graph need, which may be this one. A node that has one of the
  /// `images` is replaced by that.
  std::vector<Id> import(const ExpressionGraph &from, std::vector<Id> roots,
                         const std::map<Id, Id> &images = {});

  /// Adds the expression in `text`. Throws InputError with the column and the remedy.
  Id parse(const std::string &text, const std::map<std::string, Id> &names);

  Id derivative(Id root, unsigned int variable_index);

  /// For each node, whether one of the roots needs it.
  std::vector<bool> needed_by(const std::vector<Id> &roots) const;

  /// Whether any data that `root` reads is missing, or -1 if it reads none.
  Id lacks_data(Id root);

  /// For each node, the condition under which a root takes its value, or -1 for never. A branch of
  /// an `if`, the second operand of && and ||, and a factor beside a condition are guarded.
  std::vector<Id> conditions_of_use(const std::vector<Id> &roots);

  const Node &operator[](const Id id) const { return nodes[id]; }

  DataFunctions data; ///< the functions that a text may use beside the built-in ones
  std::set<std::shared_ptr<const Operation>>
      callables; ///< those of the library's users that it applies

private:
  Id insert(const Node &node);
  const Operation *operation_named(const std::string &name) const;
  Id integer_power(Id base, int exponent);
  Id simplified(const std::string &operation, const std::vector<Id> &operands);

  std::vector<Node> nodes;
  std::map<std::tuple<const Operation *, std::array<Id, 3>, int, std::uint64_t>, Id> known;
};
} // namespace ridg::internal
