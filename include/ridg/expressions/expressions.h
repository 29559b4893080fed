#pragma once

#include <ridg/numerics/simd.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace ridg::internal
{
using Constants = std::map<std::string, double>;

/// Formulas from a parameter file, evaluated on arrays of SIMD vectors. They run inside the
/// solver's inner loops and must be differentiated, neither of which muparser offers.
class Expressions
{
public:
  Expressions() = default;

  /// Throws InputError if a text is not a valid formula in these variables and constants.
  Expressions(const std::vector<std::string> &texts, const std::vector<std::string> &variables,
              const Constants &constants = {});

  unsigned int size() const;
  bool empty() const { return size() == 0; }
  bool depends_on(unsigned int variable) const;

  /// The formulas `first` to `first + count - 1`.
  Expressions slice(unsigned int first, unsigned int count) const;

  /// The derivatives of all formulas by the first variable given, then by the second, and so on.
  Expressions derivatives(const std::vector<unsigned int> &variables) const;

  /// Variable v at point i is `inputs[v * count + i]`, and likewise for the results. The variables
  /// from `n_inputs` on come from `more_inputs`.
  void evaluate(unsigned int count, const Vec *inputs, Vec *results, unsigned int n_inputs = ~0U,
                const Vec *more_inputs = nullptr) const;

  std::vector<double> at(const std::vector<double> &variables) const;

private:
  struct Program;
  std::shared_ptr<const Program> program;
};

/// The value of a formula without variables, such as `2*pi`.
double constant_value(const std::string &text, const Constants &constants = {});

/// Whether `name` can name a constant or a variable: an identifier that is no built-in name.
bool is_free_name(const std::string &name);
} // namespace ridg::internal
