#pragma once

#include <ridg/numerics/rows.h>

#include <map>
#include <memory>
#include <ridg/expressions/interval.h>
#include <string>
#include <vector>

namespace ridg::internal
{
using Constants = std::map<std::string, double>;

struct DataUse;

/// A data function that is taken to be missing for arguments with just these bounds.
struct AssumedHole
{
  const DataFunction *data = nullptr;
  std::array<Interval, 3> arguments{};
};

/// Formulas from a parameter file, evaluated on arrays of SIMD vectors. They run inside the
/// solver's inner loops and must be differentiated, neither of which muparser offers.
class Expressions
{
public:
  Expressions() = default;

  /// Throws InputError if a text is not a valid formula in these variables and constants.
  Expressions(const std::vector<std::string> &texts, const std::vector<std::string> &variables,
              const Constants &constants = {}, const DataFunctions &data = {});

  Expressions(ExpressionGraph graph, std::vector<ExpressionGraph::Id> roots);

  const ExpressionGraph &graph() const;
  const std::vector<ExpressionGraph::Id> &roots() const;

  unsigned int size() const;
  bool empty() const { return size() == 0; }
  bool depends_on(unsigned int variable) const;

  /// One more than the number of the last variable that a formula uses.
  unsigned int n_variables() const;

  /// The formulas `first` to `first + count - 1`.
  Expressions slice(unsigned int first, unsigned int count) const;

  /// The derivatives of all formulas by the first variable given, then by the second, and so on.
  Expressions derivatives(const std::vector<unsigned int> &variables) const;

  /// Whether a formula holds a condition or a rounding, so that its value may be discontinuous.
  bool may_jump() const;

  /// Takes out the largest parts that depend on the first `n_outer` variables alone. Returns those
  /// parts, and the formulas in the `n_inner` remaining variables followed by the parts.
  std::pair<Expressions, Expressions> split(unsigned int n_outer, unsigned int n_inner) const;

  /// The first `n_inputs` variables come from `inputs`, and the others from `more_inputs`. Formula
  /// f at point i goes to `results[f * count + i]`.
  void evaluate(unsigned int count, const Rows &inputs, Vec *results, unsigned int n_inputs = ~0U,
                const Rows &more_inputs = {}) const;

  /// Bounds on each formula, from bounds on the variables.
  void enclose(const Interval *variables, Interval *results, const AssumedHole &hole = {}) const;

  std::vector<DataUse> data_uses() const;

  std::vector<double> at(const std::vector<double> &variables) const;

private:
  struct Program;
  std::shared_ptr<const Program> program;
};

/// One place in some formulas that reads a data function.
struct DataUse
{
  const DataFunction *data;
  Expressions arguments; ///< three, of which the spare ones repeat the first
  Expressions condition; ///< under which its value matters
};

/// The value of a formula without variables, such as `2*pi`.
double constant_value(const std::string &text, const Constants &constants = {});

/// Whether `name` can name a constant or a variable: an identifier that is not reserved.
bool is_free_name(const std::string &name);
} // namespace ridg::internal
