#include <ridg/expressions/expression_graph.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/expressions/data_function.h>

#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>

namespace ridg::internal
{
namespace
{
// Far beyond what anyone writes. They bound the stack and the time that a wrong file can take.
constexpr unsigned int max_nesting = 100;
constexpr std::size_t max_length = 20000;

/// Recursive descent over the syntax that deal.II's FunctionParser accepts.
class Parser
{
public:
  using Id = ExpressionGraph::Id;

  Parser(ExpressionGraph &graph, const std::string &text, const std::map<std::string, Id> &names)
      : graph(graph), text(text), names(names)
  {
  }

  Id whole()
  {
    if (text.size() > max_length)
      fail(fmt::format("an expression may have {} characters at most", max_length));
    const Id result = conditional();
    if (next() == ',')
      fail("unexpected comma. Write decimals with a point, as in 1.5, and separate components "
           "with ';'");
    if (position < text.size())
      fail("expected an operator, such as '*' for a product, or the end");
    return result;
  }

private:
  [[noreturn]] void fail(const std::string &reason) const
  {
    throw InputError(fmt::format("in {} at column {}: {}.", quote(text), position + 1, reason));
  }

  unsigned char next()
  {
    while (position < text.size() && std::isspace(static_cast<unsigned char>(text[position])) != 0)
      ++position;
    return position < text.size() ? text[position] : '\0';
  }

  bool accept(const std::string &token)
  {
    next();
    const bool found = text.compare(position, token.size(), token) == 0;
    position += found ? token.size() : 0;
    return found;
  }

  void expect(const std::string &token)
  {
    if (!accept(token))
      fail(next() == ',' ? "unexpected comma. Write decimals with a point, as in 1.5"
                         : "expected '" + token + "'");
  }

  /// Parses with `rule`, one level deeper.
  Id nested(Id (Parser::*rule)())
  {
    if (++depth > max_nesting)
      fail(fmt::format("nested more than {} levels deep. Simplify the expression", max_nesting));
    const Id result = (this->*rule)();
    --depth;
    return result;
  }

  Id conditional()
  {
    const Id condition = binary(0);
    if (!accept("?"))
      return condition;
    const Id if_true = nested(&Parser::conditional);
    expect(":");
    return graph.apply("if", {condition, if_true, nested(&Parser::conditional)});
  }

  Id binary(const unsigned int level)
  {
    static const std::vector<std::vector<std::string>> by_precedence{
        {"||", "|"}, {"&&", "&"}, {"<=", ">=", "==", "!=", "<", ">"}, {"+", "-"}, {"*", "/"}};
    if (level == by_precedence.size())
      return signed_power();

    Id result = binary(level + 1);
    std::pair<char, Id> last{' ', result}; // the start of an operator, and its right side
    for (bool found = true; found;)
    {
      found = false;
      for (const std::string &token : by_precedence[level])
        if (!found && accept(token))
        {
          found = true;
          const std::string &name = level < 2 ? by_precedence[level].front() : token;
          const Id right = binary(level + 1);
          // a < x < b is a range, as in mathematics.
          result = name[0] == last.first && (name[0] == '<' || name[0] == '>')
                       ? graph.apply("&&", {result, graph.apply(name, {last.second, right})})
                       : graph.apply(name, {result, right});
          last = {name[0], right};
        }
    }
    return result;
  }

  Id signed_power()
  {
    if (accept("-"))
      return graph.apply("-", {graph.constant(0), nested(&Parser::signed_power)});
    if (accept("+"))
      return nested(&Parser::signed_power);
    if (accept("!"))
      return graph.apply("==", {nested(&Parser::signed_power), graph.constant(0)});
    const Id base = primary();
    if (accept("^") || accept("**"))
      return graph.apply("pow", {base, nested(&Parser::signed_power)});
    return base;
  }

  Id primary()
  {
    if (accept("("))
    {
      const Id inner = nested(&Parser::conditional);
      expect(")");
      return inner;
    }
    if (std::isdigit(next()) != 0 || next() == '.')
      return number();
    if (std::isalpha(next()) == 0 && next() != '_')
      fail("expected a number, a name or '('");

    std::string name;
    while (position < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[position])) != 0 || text[position] == '_'))
      name += text[position++];
    return next() == '(' && names.count(name) == 0 ? call(name) : named(name);
  }

  Id number()
  {
    double value = 0;
    const auto [end, error] =
        std::from_chars(text.data() + position, text.data() + text.size(), value);
    if (error != std::errc())
      fail("not a number that double precision can hold");
    position = end - text.data();
    return graph.constant(value);
  }

  Id named(const std::string &name)
  {
    if (const auto found = names.find(name); found != names.end())
      return found->second;
    if (comparable(name) == "pi")
      return graph.constant(M_PI);
    std::vector<std::string> known{"pi"};
    for (const auto &entry : names)
      known.push_back(entry.first);
    fail(fmt::format("unknown name {}. Known here: {}", quote(name), join(known, ", ")));
  }

  Id missing()
  {
    expect("(");
    const Id result = graph.lacks_data(nested(&Parser::conditional));
    if (result < 0)
      fail("missing() asks about a function from Data, as in missing(ground(x, y))");
    expect(")");
    return result;
  }

  Id call(const std::string &name)
  {
    if (comparable(name) == "missing" && graph.data.count(name) == 0)
      return missing();
    static const std::map<std::string, std::string> abbreviations{
        {"ln", "log(a)"},    {"cot", "1/tan(a)"},        {"sec", "1/cos(a)"},
        {"csc", "1/sin(a)"}, {"rint", "floor(a + 0.5)"}, {"int", "sign(a)*floor(abs(a) + 0.5)"}};
    const auto abbreviation = abbreviations.find(comparable(name));
    const Operation *operation = graph.data.count(name) > 0 ? &graph.data.at(name)->operation
                                                            : find_operation(comparable(name));
    if (operation == nullptr && abbreviation == abbreviations.end())
    {
      std::vector<std::string> known{"missing"};
      for (const Operation &entry : operations())
        if (std::isalpha(entry.name[0]) != 0)
          known.emplace_back(entry.name);
      for (const auto &entry : abbreviations)
        known.push_back(entry.first);
      for (const auto &entry : graph.data)
        known.push_back(entry.first);
      fail(
          fmt::format("unknown function {}. Did you mean '{}'", quote(name), nearest(name, known)));
    }

    expect("(");
    std::vector<Id> arguments{nested(&Parser::conditional)};
    while (accept(","))
      arguments.push_back(nested(&Parser::conditional));
    expect(")");
    if (operation == find_operation("min") || operation == find_operation("max"))
      for (; arguments.size() > 2; arguments.pop_back())
        arguments.front() = graph.apply(operation->name, {arguments.front(), arguments.back()});
    if (const unsigned int arity = operation == nullptr ? 1 : operation->arity;
        arguments.size() != arity)
      fail(fmt::format("{} takes {} argument(s), not {}. Write decimals with a point, as in 1.5",
                       name, arity, arguments.size()));
    return operation == nullptr ? graph.parse(abbreviation->second, {{"a", arguments.front()}})
                                : graph.apply(operation->name, arguments);
  }

  ExpressionGraph &graph;
  const std::string &text;
  const std::map<std::string, Id> &names;
  std::size_t position = 0;
  unsigned int depth = 0;
};
} // namespace

ExpressionGraph::Id ExpressionGraph::parse(const std::string &text,
                                           const std::map<std::string, Id> &names)
{
  return Parser(*this, text, names).whole();
}
} // namespace ridg::internal
