#pragma once

#include <ridg/expressions/field.h>

#include <deque>

namespace ridg::internal
{
/// Some fields as branches between surfaces. Each outermost comparison a < b in them has the level
/// set a - b, and can be forced either way. One of abs, min, max, mod or a distance is rewritten,
/// so that a film, a corner or a grating has smooth level sets.
class Branches
{
public:
  /// For each surface the sign of its level set, or 0 if that is left open.
  using Choice = std::vector<signed char>;

  /// What the fields are once some comparisons are forced. Choices with the same result share it.
  struct Outcome
  {
    std::vector<ExpressionGraph::Id> roots;
    std::vector<unsigned int> open; ///< the surfaces that still matter
    Expressions values{};           ///< empty until values() has been asked
  };

  /// Each field has one value, or is empty and so 0. Where the first is not 0, the others do not
  /// matter.
  explicit Branches(const std::vector<Field> &fields);

  /// Its number.
  std::size_t outcome_of(const Choice &choice);
  const std::vector<unsigned int> &open_surfaces(const std::size_t outcome) const
  {
    return outcomes[outcome].open;
  }
  /// All fields, with the open comparisons as they were written.
  const Expressions &values(std::size_t outcome);
  /// Those of an outcome that values() has been asked for.
  const Expressions &known_values(const std::size_t outcome) const
  {
    return outcomes[outcome].values;
  }

  std::vector<Expressions> level_sets;

private:
  using Id = ExpressionGraph::Id;

  Id is_below(Id a, Id b, unsigned int depth = 0);
  /// own < other, or own > other, where own leads to a kink.
  Id unwrapped(Id own, Id other, bool is_less, unsigned int depth);
  void find_comparisons(const std::vector<Id> &given);
  /// The variable that says whether a level set is negative, or positive.
  Id switch_of(const std::size_t surface, const bool is_positive)
  {
    return graph.variable(n_position_rows + 2 * surface + (is_positive ? 1 : 0));
  }

  ExpressionGraph graph;
  std::vector<Id> roots;                   ///< in terms of the switches
  std::vector<std::pair<Id, Id>> compared; ///< by surface
  std::deque<Outcome> outcomes;
  std::map<Choice, std::size_t> by_choice;
  std::map<std::vector<Id>, std::size_t> by_roots;
};
} // namespace ridg::internal
