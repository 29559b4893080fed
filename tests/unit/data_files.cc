// Tables as people save them.

#include "support.h"

#include <ridg/input/data_files.h>

namespace ridg::internal
{
namespace
{
DataTable table_of(const std::string &bytes, const std::string &source = "f.txt")
{
  return read_data("f", source, "", [&](const std::string & /*path*/) { return bytes; })->table;
}

/// All hold 1.5 + x + 10 y at x = 0, 1, 2 and y = 0, 0.5.
const std::vector<std::pair<std::string, std::string>> grids{
    {"0 0 1.5\n0 0.5 6.5\n1 0 2.5\n1 0.5 7.5\n2 0 3.5\n2 0.5 8.5\n", ""},
    {"Survey of 2 June\r\n\r\nx (m);y (m);depth "
     "(m);;\r\n2;0,5;8,5;;\r\n1;0,5;7,5;;\r\n0;0,5;6,5;;\r\n2;0;3,5;;\r\n1;0;2,5;;\r\n0;0;1,5;;"
     "\r\n;;;;\r\n",
     ""},
    {"\xEF\xBB\xBF\"y\",\"x\",\"depth\",\"note\"\r0,0,1.5,a\r0,1,2.5,\r0,2,\"3.5\",c\r.5,0,6.5,d\r."
     "5,1,7.5,e\r.5,2,0.85D1,f",
     ":Depth"},
    {"# x\ty\tdepth [m]\tother\n0\t0\t1,5\t9\n0\t0,5\t6,5\t9\n1\t0\t2,5\t9 # "
     "checked\n1\t0,5\t7,5\t9\n2\t0\t3,5\t9\n2\t0,5\t+8,5\t9\n",
     ":depth"},
    {"NCOLS 3\nnrows 2\nxllcorner -0.5\nyllcorner -0.25\ndx 1\ndy 0.5\nNODATA_value -1\n6.5 "
     "7.5\n8.5 1.5 2.5 3.5\n",
     ""}};

TEST(DataFiles, GridsInAnyFormInterpolateLinearly)
{
  for (const auto &[bytes, column] : grids)
  {
    const DataTable table = table_of(bytes, "f.txt" + column);
    EXPECT_NEAR(table.at({1.25, 0.1}), 3.75, 1e-14) << bytes;
    EXPECT_EQ(table.at({7, -3}), 3.5) << bytes;
  }
  std::string utf16 = "\xFF\xFE";
  for (const char letter : std::string("t\tlevel\n0\t1\n4\t3\n5\t0\n"))
    utf16.append({letter, '\0'});
  EXPECT_EQ(table_of(utf16).at({1}), 1.5);
  EXPECT_EQ(table_of(utf16).at({4.5}), 1.5);
}

TEST(DataFiles, FaultsAreRefusedWithTheirLine)
{
  const auto message = [](const std::string &bytes, const std::string &source = "f.txt")
  { return refusal([&] { table_of(bytes, source); }); };
  EXPECT_TRUE(mentions(message("0 0 1\n0 1 1\n1 0 1\n2 0 1\n2 1 1\n"),
                       "f.txt:4: the grid has a hole near this line: no row is at (1, 1)"));
  EXPECT_TRUE(
      mentions(message("0 1\n1 2\n1 3\n"), "f.txt:3: it has the same coordinates as line 2"));
  EXPECT_TRUE(mentions(message("t,a,b\n0,1,2\n1,2,3\n"), "Choose one, as in f.txt:b"));
  EXPECT_TRUE(mentions(message("t,a,b\n0,1,2\n1,2,3\n", "f.txt:c"), "The names are t, a, b"));
  EXPECT_TRUE(mentions(message("0;1,200\n1;1,350\n"), "f.txt:1: the comma in '1,200'"));
  EXPECT_TRUE(mentions(message("0,1\n1,2x\n2,3\n"), "f.txt:2: '2x' is no number"));
  EXPECT_TRUE(mentions(message("level,time\n5,0\n6,1\n"), "'time' looks like a coordinate"));
  EXPECT_TRUE(mentions(table_of("t,a\n-,m\n0,\n1,2\n2,3\n").find_missing({}),
                       ":3: the value at (0) is missing"));
  EXPECT_TRUE(mentions(message("0 1\n1 2 3\n"), "f.txt:2:"));
  EXPECT_TRUE(mentions(message("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3\n"),
                       "f.txt:7: the grid has 3 values"));
}

TEST(DataFiles, AreCheckedWhereTheRunReaches)
{
  Parameters parameters;
  parameters.load_data = [](const std::string & /*path*/)
  { return "x,level\n-1,1\n0,2\n1,4\n2,NaN\n"; };
  const Settings settings{"Dimension=1", "Data=f = f.csv", "Initial condition/Expression=f(x)"};
  const Case inside = make_case(settings, parameters);
  EXPECT_TRUE(inside.warnings.empty());
  EXPECT_EQ(inside.initial.at({0.25, 0, 0, 0})[0], 2.5);
  EXPECT_TRUE(
      mentions(make_case(settings + Settings{"Mesh/Lower corner=-3"}, parameters).warnings.at(0),
               "runs from -3 to 1, but f.csv only from -1 to 2"));
  EXPECT_TRUE(mentions(
      refusal([&] { make_case(settings + Settings{"Mesh/Upper corner=1.1"}, parameters); }),
      "f.csv:5: the value at (2) is missing"));
}

TEST(DataFiles, MutatedOnesAreReadOrRefused)
{
  Dice dice(4);
  int n_refused = 0;
  for (int trial = 0; trial < 3000; ++trial)
  {
    auto [bytes, column] = grids[trial % grids.size()];
    const std::string letters = std::string("0123456789.,;\t\n \"#-eN\xFF") + '\0';
    for (int change = dice.integer(1, 3); change > 0; --change)
      bytes.replace(dice.integer(0, static_cast<int>(bytes.size()) - 1), dice.integer(0, 2),
                    dice.integer(0, 1),
                    letters[dice.integer(0, static_cast<int>(letters.size()) - 1)]);
    const std::string message = refusal(
        [&, &bytes = bytes, &column = column] {
          EXPECT_FALSE(std::isinf(table_of(bytes, "f.txt" + column).at({0.5, 0.2, 0})));
        });
    EXPECT_TRUE(message.empty() || message.rfind("f.txt:", 0) == 0) << message;
    n_refused += message.empty() ? 0 : 1;
  }
  EXPECT_GT(n_refused, 1000);
}
} // namespace
} // namespace ridg::internal
