#pragma once

#include <ridg/expressions/expressions.h>

#include <functional>

namespace ridg::internal
{
/// x, y, z and t are the rows of a position.
constexpr unsigned int time_row = 3;
constexpr unsigned int n_position_rows = 4;

/// "x", "y", "z", "t", with an empty name for each direction beyond `dim`.
std::vector<std::string> position_names(unsigned int dim);

/// The same without "t".
std::vector<std::string> steady_position_names(unsigned int dim);

/// Points that spread evenly over the unit cube in x, y, z and t.
std::vector<double> scattered_point(unsigned int number);

/// A function of position and, for a source, of the physical variables. Threads share it.
class Field
{
public:
  /// Writes value v at point i to `values[v * count + i]`.
  using Evaluator =
      std::function<void(unsigned int count, const Rows &position, const Rows &state, Vec *values)>;

  Field() = default;

  /// Formulas in x, y, z and t, and then in the state.
  explicit Field(const Expressions &formulas);

  /// Nothing is known of such a field. It may jump, and it may change from one step to the next.
  Field(unsigned int size, Evaluator evaluator, bool depends_on_state = false);

  explicit operator bool() const { return size > 0; }

  void operator()(const unsigned int count, const Rows &position, Vec *values,
                  const Rows &state = {}) const
  {
    evaluator(count, position, state, values);
  }

  /// At one position: x, y, z and t.
  std::vector<double> at(const std::vector<double> &position) const;

  unsigned int size = 0;
  bool depends_on_space = false;
  bool depends_on_time = false;
  bool depends_on_state = false;
  bool may_jump = false;
  Expressions formulas;                          ///< empty unless it was made from some
  std::shared_ptr<const Operation> as_operation; ///< null unless it is a callable with one value

private:
  Evaluator evaluator;
};

Field constant_field(double value);

/// Adds a field of one value to a graph. A callable becomes an operation on x, y and z, at time 0.
ExpressionGraph::Id add_to_graph(const Field &field, ExpressionGraph &graph);

/// The first value where the level set is negative, and the second elsewhere.
Field field_by_side(const Field &level_set, const Field &inside, const Field &outside);
} // namespace ridg::internal
