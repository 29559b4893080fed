#include "support.h"

#include <ridg/expressions/expression_graph.h>

namespace ridg::internal
{
namespace
{
double value_at(const std::string &text, const double x)
{
  return Expressions({text}, {"x"}, {{"c", 3}}).at({x}).front();
}

TEST(Expressions, FollowTheUsualPrecedence)
{
  EXPECT_EQ(value_at("1 + c*x^2 - 8/x/2", 2), 11);
  EXPECT_EQ(value_at("-x^2", 3), -9);
  EXPECT_EQ(value_at("x^3^2", 2), 512);
  EXPECT_EQ(value_at("2^-x + x**-2", 2), 0.5);
  EXPECT_EQ(value_at("x < 1 || x >= 2 && x != 3 ? 5 : 6", 3), 6);
  EXPECT_EQ(value_at("if(x > 0 & x <= 1, 1.5e1, .5)", 1), 15);
  for (const double x : {0.0, 0.4, 0.9})
    for (const char *range : {"0.25 < x <= 0.5", "0.5 > x > 0.25 > 0"})
      EXPECT_EQ(value_at(range, x), x == 0.4 ? 1 : 0);
  EXPECT_EQ(value_at("mod(x, 2)", -0.5), 1.5);
  EXPECT_EQ(value_at("pi*x", 1), M_PI);
  EXPECT_EQ(value_at("x^1.5", 0), 0);
  EXPECT_NEAR(value_at("sin(x) + exp(x) + ln(x) + tanh(x)", 70.3) /
                  (std::sin(70.3) + std::exp(70.3) + std::log(70.3) + std::tanh(70.3)),
              1, 1e-15);
}

TEST(Expressions, DerivativesMatchDifferenceQuotients)
{
  for (const Operation &operation : operations())
  {
    // This product stands only in derivatives.
    if (operation.name[0] == '0')
      continue;
    const std::array<std::string, 3> arguments{"(x^2)", "(x^2, 1 - x/3)", "(x, x^2, 3*x)"};
    const std::string text = std::isalpha(operation.name[0]) != 0
                                 ? operation.name + arguments[operation.arity - 1]
                                 : fmt::format("x^2 {} (1 - x/3)", operation.name);
    const double x = operation.name == std::string("acosh") ? 1.2 : 0.7;
    const double h = 1e-6;
    EXPECT_NEAR(Expressions({text}, {"x"}).derivatives({0}).at({x}).front(),
                (value_at(text, x + h) - value_at(text, x - h)) / (2 * h), 1e-8)
        << text;
  }
}

TEST(Expressions, FillLongArrays)
{
  const std::size_t count = 75;
  std::vector<Vec> inputs(2 * count);
  for (std::size_t i = 0; i < inputs.size(); ++i)
    inputs[i] = static_cast<double>(i);
  std::vector<Vec> results(4 * count);
  Expressions({"x*y", "y", "2", "x*y"}, {"x", "y"})
      .evaluate(count, {inputs.data(), count}, results.data());
  for (std::size_t i = 0; i < count; ++i)
  {
    const std::array expected{i * (i + count), i + count, std::size_t{2}, i * (i + count)};
    for (std::size_t k = 0; k < expected.size(); ++k)
      EXPECT_EQ(largest_lane(results[k * count + i]), static_cast<double>(expected[k]));
  }
}

TEST(Expressions, MistakesAreExplained)
{
  const auto message = [](const std::string &text) { return refusal([&] { value_at(text, 0); }); };
  EXPECT_TRUE(mentions(message("1,5"), "decimals with a point"));
  EXPECT_TRUE(mentions(message("sin(1,5*x)"), "decimals with a point"));
  EXPECT_TRUE(mentions(message("2x"), "column 2"));
  EXPECT_TRUE(mentions(message("sqr(x)"), "'sqrt'"));
  EXPECT_TRUE(mentions(message("y"), "unknown name 'y'"));
  EXPECT_TRUE(mentions(message("(x"), "expected ')'"));
  EXPECT_TRUE(mentions(message(std::string(5000, '(')), "nested"));
  EXPECT_TRUE(mentions(message(std::string(5000, '-')), "nested"));
}
TEST(Expressions, HaveTheFunctionsOfFunctionParser)
{
  const std::vector<std::pair<std::string, double>> expected{{"int(-2.5)", -3},
                                                             {"int(2.4)", 2},
                                                             {"rint(-2.5)", -2},
                                                             {"cot(0.3)", 1 / std::tan(0.3)},
                                                             {"sec(0.3)", 1 / std::cos(0.3)},
                                                             {"csc(0.3)", 1 / std::sin(0.3)},
                                                             {"log2(8)", 3},
                                                             {"erfc(2)", std::erfc(2)},
                                                             {"asinh(2)", std::asinh(2)},
                                                             {"acosh(2)", std::acosh(2)},
                                                             {"atanh(0.3)", std::atanh(0.3)},
                                                             {"min(3, 1, 2, 4)", 1},
                                                             {"max(1, 2, 3)", 3},
                                                             {"atan2(0, 0)", 0},
                                                             {"atan2(0, -1)", M_PI},
                                                             {"atan2(-1, 0)", -M_PI / 2}};
  for (const auto &[text, value] : expected)
    EXPECT_NEAR(constant_value(text), value, 1e-14) << text;
  // Files from before these functions may use their names.
  EXPECT_EQ(make_case({"Constants=sec=2, log2=3", "Time stepping/End time=sec*log2"}).end_time, 6);
}
} // namespace
} // namespace ridg::internal
