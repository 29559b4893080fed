// Tables as people save them.

#include "flows.h"
#include "sweep.h"

#include <ridg/input/data/read_data.h>

#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace ridg::internal
{
namespace
{
/// A folder that goes with its files.
struct DataFolder
{
  DataFolder() { std::filesystem::create_directories(path); }
  DataFolder(const DataFolder &) = delete;
  DataFolder &operator=(const DataFolder &) = delete;
  ~DataFolder() { std::filesystem::remove_all(path); }

  std::string with(const std::string &name, const std::string &bytes) const
  {
    std::ofstream(path + name, std::ios::binary) << bytes;
    return path + name;
  }

  std::string path = fmt::format("{}ridg-data-{}/", testing::TempDir(), getpid());
};

/// `rest` follows the file's name.
struct Table : DataReader
{
  explicit Table(const std::string &bytes, const std::string &rest = "",
                 const WorldFrame &frame = {})
      : DataReader{"", frame}, data(read("f", DataFolder().with("f.txt", bytes) + rest))
  {
  }
  double at(const Coordinates &point) const { return data->strictly_at(point); }
  std::string warning() const { return join(warnings, " "); }

  std::shared_ptr<const DataFunction> data;
};

std::string table_refusal(const std::string &bytes, const std::string &rest = "")
{
  return refusal([&] { Table(bytes, rest); });
}

std::string npy_file(const std::string &header, const std::vector<float> &values)
{
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header +
         std::string(reinterpret_cast<const char *>(values.data()), sizeof(float) * values.size());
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
     ""},
    {"3 ncols\n2 nrows\n0 xlower\n0 ylower\n1 0.5 cellsize\n-9999 "
     "nodata_value\n6.5\n7.5\n8.5\n1.5\n2.5\n3.5\n",
     ""},
    {"# Survey of "
     "2019\n,y,x,z\n0,0,0,1.5\n1,0,1,2.5\n2,0,2,3.5\n3,.5,0,6.5\n4,.5,1,7.5\n5,.5,2,8.5\n",
     ""},
    {"6.5,7.5,8.5\n1.5,2.5,3.5\n", " extent(0, 2, 1/2, 0)"},
    {",0,1,2\n0,1.5,2.5,3.5\n1,6.5,7.5,8.5\n", " extent(0, 2, 0, 0.5)"},
    {"0,1,2\n1.5,2.5,3.5\n6.5,7.5,8.5\n", " extent(0, 2, 0, 0.5)"},
    {"\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 2.5 3.5\n\"2\" 6.5 7.5 8.5\n", " extent(0, 2, 0, 0.5)"},
    {npy_file("{'descr': '<f4', 'fortran_order': True, 'shape': (2, 3), }\n",
              {1.5, 6.5, 2.5, 7.5, 3.5, 8.5}),
     " extent(0, 2, 0, 0.5)"}};

/// All hold 800 at 0 s, 1250 at 30 s and 900.5 at 60 s.
const std::vector<std::pair<std::string, std::string>> series{
    {",Zeit,Q\n0,0,800\n1,30,1250\n2,60,900.5\n", ":Q"},
    {"\"time\" \"Q\"\n\"1\" 0 800\n\"2\" 30 1250\n\"3\" 60 900.5\n", ""},
    {"time\t\tQ\t\th\n0\t800\t1\n30\t1250\t1\n60\t900.5\t1\n", ":Q"},
    {"time (s) Q (m3/s) h (m)\n0\t800\t1\n30\t1250\t1\n60\t900.5\t1\n", ":Q (m3/s)"},
    {"time(s)   peak flow(l)  Gauge #2\n0 1 800\n% checked\n30 1 1250\n60 1 900.5\n", ":Gauge #2"},
    {"Zeit;Abfluss\n0,0;800\n30,0;1.250\n60,0;900,5\n", ""},
    {"h,Q,time\n1,800,0\n2,1250,30\n3,900.5,60\n", ":Q"},
    {"800,2011-03-01 00:00\n1250,2011-03-01 00:00:30\n900.5,2011-03-01 00:01\n", ""},
    {"t,Q\n0,800\n30,\"1,250\"\n60,900.5\n", ""},
    {"t;Q\n60;900.5\n0;800\n30;1'250\n", ""},
    {"Date Time,Q\n2011-02-28T23:59:30Z,800\n2011-03-01 09:00+09:00,1250\n2011-03-01 "
     "00:00:30,900.5\n",
     ""},
    {"time Q\n02/13/2011 11:59:30 PM 800\n02/14/2011 12:00 AM 1250\n02/14/2011 12:00:30 AM 900.5\n",
     ":Q"},
    {"agency\tsite\tdate\tzone\tQ\n5s\t15s\t20d\t6s\t14n\nUSGS\t0164\t1 Mar 2011 "
     "6:00:00\tEST\t800\nUSGS\t0164\t1 Mar 2011 6:00:30\tEST\t1250\nUSGS\t0164\t1 Mar 2011 "
     "6:01:00\tEST\t900.5\n",
     ""},
    {"#YY MM DD hh mm ss T Q\n2011 01 31 23 59 30 1 800\n2011 02 01 00 00 00 1 1250\n2011 02 01 00 "
     "00 30 2 900.5\n",
     ":Q"},
    {",,Q\n,Date,m\n1,39713,800\n2,22/09/2008 0:00:30,1250\n3,22/09/2008 0:01,900.5\n", ":Q"},
    {"time,Q\n0 days 00:00:00,800\n0 days 00:00:30,1250\n0 days 00:01:00,900.5\n", ""},
    {"time,Q\n20110301000000,800\n20110301000030,1250\n20110301000100,900.5\n", ""},
    {"0:00:00 800\n0:00:30 1250\n0:01:00 900.5\n", ""}};

TEST(DataFiles, GridsInAnyFormInterpolateLinearly)
{
  for (const auto &[bytes, column] : grids)
  {
    const Table table(bytes, column);
    EXPECT_NEAR(table.at({1.25, 0.1}), 3.75, 1e-14) << bytes;
    EXPECT_EQ(table.at({7, -3}), 3.5) << bytes;
  }
  std::string utf16 = "\xFF\xFE";
  for (const char letter : std::string("t\tlevel\n0\t1\n4\t3\n5\t0\n"))
    utf16.append({letter, '\0'});
  EXPECT_EQ(Table(utf16).at({1}), 1.5);
  EXPECT_EQ(Table(utf16).at({4.5}), 1.5);
}

TEST(DataFiles, SeriesInAnyFormAreTheSame)
{
  for (const auto &[bytes, column] : series)
  {
    SCOPED_TRACE(bytes);
    const Table table(bytes, column);
    EXPECT_EQ(table.at({15}), 1025);
    EXPECT_EQ(table.at({45}), 1075.25);
    EXPECT_EQ(table.warning(), "");
  }
}

TEST(DataFiles, LongOnesAreReadInPieces)
{
  for (const std::size_t width : {1, 2})
  {
    std::string bytes;
    for (int row = 0; row < 20000; ++row)
      for (const char letter : fmt::format("{} {} # \xB0\r\n", row, 2 * row))
        bytes += letter + std::string(width - 1, '\0');
    EXPECT_EQ(Table(bytes).at({19998.5}), 39997);
    EXPECT_TRUE(mentions(table_refusal(bytes + (width == 1 ? "end" : std::string("e\0", 2))),
                         "f.txt:20001:"));
  }
}

TEST(DataFiles, TimesCountFromTheStartDate)
{
  const WorldFrame frame{{}, parse_start_date("2012-03-01T09:00+09:00")};
  for (const char *zoned : {"time (JST),Q\n2012-03-01 09:00,1\n2012-03-01 10:00,2\n",
                            "t,zone,Q\n2012-02-29 19:00,EST,1\n2012-02-29 21:00,EDT,2\n",
                            "time,Q\nJST,m\n2012-03-01 09:00,1\n2012-03-01 10:00,2\n",
                            "2012-03-01 01:00 CET,1\n2012-03-01 02:00 CET,2\n"})
  {
    EXPECT_EQ(Table(zoned, "", frame).at({1800}), 1.5) << zoned;
    EXPECT_TRUE(mentions(Table(zoned, "", {{}, Date()}).warning(), "Start date has none"));
  }
  // 2012 is a leap year.
  EXPECT_EQ(Table("28.02.2012;0\n03.03.2012;4\n", "", frame).at({43200}), 2.5);
  EXPECT_EQ(Table("Date,Q\n40969,0\n40970,4\n", "", frame).at({43200}), 2);
  EXPECT_EQ(Table("time (h),Q\n0,0\n2,8\n", "", frame).at({1800}), 2);
  EXPECT_EQ(Table("time,Q\nh,m\n0,0\n2,8\n", "", frame).at({1800}), 2);
  EXPECT_EQ(Table("time (hours since 2012-02-29),Q\n24,0\n26,8\n", "", frame).at({1800}), 2);
  EXPECT_TRUE(mentions(Table("time,Q\n1330560000,0\n1330567200,8\n", "", frame).warning(), "Unix"));
  EXPECT_TRUE(mentions(table_refusal("t,tz,Q\n2012-02-29 19:00,WIB,1\n2012-02-29 21:00,WIB,2\n"),
                       "time zone 'WIB'"));
  EXPECT_TRUE(mentions(Table("time (h),Q\n0,0\n2,8\n").warning(), "counts 'h'"));
  const std::string unclear = "01/03/2012,0\n01/04/2012,31\n";
  EXPECT_TRUE(mentions(table_refusal(unclear), "f.txt:1: '01/03/2012' may have its day or"));
  EXPECT_EQ(Table(unclear, " dates(day first)", frame).at({86400}), 1);
  EXPECT_EQ(Table(unclear, " dates(month first)").at({86400}), 31);
  EXPECT_TRUE(mentions(refusal([] { parse_start_date("2011-02-29"); }), "is no date"));
}

TEST(DataFiles, DoubtfulOnesGetAWarning)
{
  const std::string grid = "0 0 1\n1 0 -9999\n0 1 1\n1 1 1\n";
  EXPECT_TRUE(mentions(Table(grid).warning(), "f.txt:2: -9999 looks like the mark"));
  EXPECT_TRUE(Table(grid, " nodata(-9999)").data->is_missing({0.6, 0.4}));
  EXPECT_FALSE(Table(grid, " nodata(-9999)").data->is_missing({0.4, 0.4}));
  EXPECT_TRUE(Table("0 0 1\n0 1 1\n1 1 1\n2 0 1\n2 1 1\n", " nodata()").data->is_missing({1, 0}));
  EXPECT_TRUE(mentions(Table("0;800\n1;1.250\n").warning(), "the point in '1.250'"));
  EXPECT_EQ(Table("0;800\n1;1.250\n", " decimal(comma)").at({1}), 1250);

  std::string gauge;
  for (int row = 0; row < 12; ++row)
    gauge += fmt::format("{} {}\n", row - (row > 5 ? 1 : 0), row);
  EXPECT_TRUE(mentions(Table(gauge).warning(), "f.txt:7: this and 0 more row(s) repeat"));
  EXPECT_NEAR(Table(gauge).at({4.5}) + Table(gauge).at({5.5}), 4.5 + 6.5, 1e-13);
}

TEST(DataFiles, FaultsAreRefusedWithTheirLine)
{
  const auto message = [](const std::string &bytes, const std::string &rest = "")
  { return table_refusal(bytes, rest); };
  EXPECT_TRUE(mentions(message("0 0 1\n0 1 1\n1 0 1\n2 0 1\n2 1 1\n"),
                       "f.txt:4: the grid has a hole near this line: no row is at (1, 1)"));
  EXPECT_TRUE(
      mentions(message("0 1\n1 2\n1 3\n"), "f.txt:3: it has the same coordinates as line 2"));
  EXPECT_TRUE(mentions(message("t,a,b\n0,1,2\n1,2,3\n"), "f.txt:b. Scattered"));
  EXPECT_TRUE(mentions(message("t,a,b\n0,1,2\n1,2,3\n", ":c"), "The names are t, a, b"));
  EXPECT_TRUE(mentions(message("0;1,200\n1;1,350\n"), "f.txt:1: the comma in '1,200'"));
  EXPECT_TRUE(mentions(message("0,1\n1,2x\n2,3\n"), "f.txt:2: '2x' is no number"));
  EXPECT_TRUE(mentions(message("a,b,time\n5,5,0\n6,6,1\n"), "'time' looks like a coordinate"));
  EXPECT_TRUE(
      mentions(message("2011-03-11,high\n2011-03-12,1\n2011-03-13,1\n"), "f.txt:1: 'high'"));
  EXPECT_TRUE(std::isnan(Table("t,a\n-,m\n0,\n1,2\n2,3\n").at({0.5})));
  EXPECT_TRUE(mentions(message(",a,b\n0,5,1\n1,3,2\n2,4,3\n", ":b"), "row numbers or coordinates"));
  EXPECT_TRUE(mentions(message("23:00 1\n23:30 2\n0:00 3\n"), "f.txt:3: the time of day falls"));
  EXPECT_TRUE(mentions(message("3 2\n0 1\n2 1\n5 1\n"), "f.txt:1: this line seems to count"));
  EXPECT_TRUE(mentions(message("t,q\nNaN,1\n1,2\n2,3\n"), "f.txt:2: the coordinate"));
  EXPECT_TRUE(mentions(message("1\n2\n3\n"), "extent("));
  EXPECT_TRUE(mentions(message("PK\3\4"), "this is a ZIP archive"));
  EXPECT_TRUE(mentions(message("0 1\n1 2 3\n"), "f.txt:2:"));
  EXPECT_TRUE(mentions(message("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3\n"),
                       "f.txt:7: the grid has 3 values"));
}

TEST(DataFiles, AreCheckedWhereTheRunReaches)
{
  const DataFolder folder;
  const Settings settings{"Dimension=1",
                          "Data=f = " + folder.with("f.csv", "x,level\n-1,1\n0,2\n1,4\n2,NaN\n"),
                          "Initial condition/Expression=f(x)"};
  const Case inside = make_case(settings);
  EXPECT_TRUE(inside.warnings.empty());
  EXPECT_EQ(inside.initial.at({0.25, 0, 0, 0})[0], 2.5);
  EXPECT_TRUE(mentions(make_case(settings + Settings{"Mesh/Lower corner=-3"}).warnings.at(0),
                       "runs from -3 to 1, but " + folder.path + "f.csv only from -1 to 2"));
  EXPECT_TRUE(mentions(refusal([&] { make_case(settings + Settings{"Mesh/Upper corner=1.1"}); }),
                       "f.csv:5: the value at (2) is missing"));
}

TEST(DataFiles, HolesDoNoHarmUnderASolidOrBehindAGuard)
{
  const DataFolder folder;
  const Settings box =
      span("4, 1", "16, 4", 0.1) +
      Settings{"Data=f = " + folder.with("f.asc", "ncols 5\nnrows 2\nxllcenter 0\nyllcenter "
                                                  "0\ncellsize 1\n2 2 2 -9999 2\n2 2 2 2 2\n")};
  const auto refused = [&](const std::string &state, const std::string &solid = "")
  {
    return refusal(
        [&] {
          make_case(box + Settings{"Initial condition/Expression=" + state, "Mesh/Solid=" + solid});
        });
  };
  for (const char *guarded :
       {"if(x < 2.9, f(x, y), 0)", "(x >= 3 || f(x, y) > 1)*(x <= 3.1)*0 + (y < 0.9)*f(x, y)",
        "if(!missing(2*f(x, y)), f(x, y), 0)", "x < 3 && f(x, y)", "f(x, 0)"})
    EXPECT_EQ(refused(guarded), "") << guarded;
  for (const char *solid : {"x >= 3", "missing(f(x, y))", "(x - 3)^2 + (y - 1)^2 < 0.1"})
    EXPECT_EQ(refused("f(x, y)", solid), "") << solid;
  for (const char *open :
       {"f(x, y)", "if(x > 2, f(x, y), 0)", "if(f(x, y) > 0, 1, 0)",
        "if(missing(f(x + 1, y)), 0, f(x, y))", "if(x < 1, f(x, y), f(x, y) + 1)", "f(x, 0.1)"})
    EXPECT_TRUE(mentions(refused(open), "f.asc:6: the value at (3, 1) is missing")) << open;
  EXPECT_TRUE(mentions(refused("f(x, y)", "x < 2"), "is missing"));
  EXPECT_TRUE(mentions(refused("missing(x)"), "asks about a function from Data"));

  // The hole takes 1 x 0.5 of the lake, which stays at rest.
  Trial lake(water(2, "f(x, y)", "3 - f(x, y); 0; 0") + box +
             Settings{"Mesh/Solid=missing(f(x, y))"});
  EXPECT_NEAR(lake.finished().total(), 3.5, 1e-12);
  EXPECT_LT(lake.largest(1), 1e-12);
}

TEST(DataFiles, DegreesAreProjected)
{
  // Flinders Peak to Buninyong, the worked example of the Geocentric Datum of Australia's manual.
  const Place origin{144 + 25 / 60.0 + 29.52440 / 3600, -37 - 57 / 60.0 - 3.72030 / 3600};
  const double azimuth = (306 + 52 / 60.0 + 5.37 / 3600) * M_PI / 180;
  const Coordinates end{54972.271 * std::sin(azimuth), 54972.271 * std::cos(azimuth)};
  const std::string places =
      "lat lon a b\n-38 143 143 -38\n-38 145 145 -38\n-37 143 143 -37\n-37 145 145 -37\n";
  EXPECT_NEAR(Table(places, ":a", {origin, {}}).at(end), 143 + 55 / 60.0 + 35.38390 / 3600, 1e-7);
  EXPECT_NEAR(Table(places, ":b", {origin, {}}).at(end), -37 - 39 / 60.0 - 10.15610 / 3600, 1e-7);

  EXPECT_NEAR(Table("lon lat z\n0 0 1\n120 0 2\n240 0 3\n0 9 1\n120 9 2\n240 9 3\n", "",
                    {Place{-30, 0}, {}})
                  .at({0, 0}),
              1.5, 1e-9);
  const std::string unnamed = "200 20 -50\n201 20 -70\n200 21 -50\n201 21 -70\n";
  EXPECT_NEAR(Table(unnamed, "", {Place{-159.5, 20.5}, {}}).at({0, 0}), -60, 1e-9);
  EXPECT_TRUE(mentions(refusal(
                           [] {
                             Table("0 0 1\n9 0 1\n0 9 1\n9 9 1\n", "", {Place{5, 5}, {}});
                           }),
                       "may be degrees or metres"));
  const DataFolder folder;
  const auto warnings = [&](const std::string &bed)
  {
    return join(make_case(water(2, bed, "1; 0; 0") + span("1, 1", "2", 1) +
                          Settings{"Data=f = " + folder.with("f.xyz", unnamed)})
                    .warnings,
                " ");
  };
  EXPECT_TRUE(mentions(warnings("f(200 + x, 20 + y)"), "Set Mesh/Origin"));
  EXPECT_EQ(warnings("f(200 + x/1e5, 20 + y/1e5)"), "");
}

TEST(DataFiles, TheFinestLiesOnTop)
{
  const DataFolder folder;
  const std::string fine = folder.with("fine.txt", "4 2\n5 2\n6 NaN\n7 2\n");
  const std::string coarse = folder.with("coarse.txt", "0 1\n10 1\n");
  const auto overlaid = [&](const std::string &a, const std::string &b)
  {
    return make_case(span("10", "5", 1) + Settings{"Dimension=1",
                                                   fmt::format("Data=f = overlay({}, {})", a, b),
                                                   "Initial condition/Expression=f(x)"});
  };
  for (const Case &each : {overlaid(fine, coarse), overlaid(coarse, fine)})
  {
    EXPECT_TRUE(each.warnings.empty());
    for (const auto &[x, right] : {std::pair{3.9, 1}, {4.2, 2}, {5.4, 2}, {5.6, 1}, {7.5, 1}})
      EXPECT_EQ(each.initial.at({x, 0, 0, 0})[0], right) << x;
  }
  EXPECT_TRUE(mentions(refusal([&] { overlaid(fine, folder.with("short.txt", "0 1\n3 1\n")); }),
                       "at (6) is missing"));
}

TEST(DataFiles, MutatedOnesAreReadOrRefused)
{
  auto samples = grids;
  samples.insert(samples.end(), series.begin(), series.end());
  int n_refused = 0;
  for_each_draw(3000,
                [&](Dice &dice)
                {
                  auto [bytes, rest] =
                      samples[dice.integer(0, static_cast<int>(samples.size()) - 1)];
                  const std::string letters =
                      std::string("0123456789.,;:/()\t\n \"#-eN\xFF") + '\0';
                  for (int change = dice.integer(1, 3); change > 0; --change)
                  {
                    std::string &text = dice.integer(0, 9) > 0 || rest.empty() ? bytes : rest;
                    text.replace(dice.integer(0, static_cast<int>(text.size()) - 1),
                                 dice.integer(0, 2), dice.integer(0, 1),
                                 letters[dice.integer(0, static_cast<int>(letters.size()) - 1)]);
                  }
                  const std::string message = refusal(
                      [&, &bytes = bytes, &rest = rest] {
                        EXPECT_FALSE(std::isinf(Table(bytes, rest).at({0.5, 0.2, 0})));
                      });
                  n_refused += message.empty() ? 0 : 1;
                });
  EXPECT_GT(n_refused, 1000);
}
} // namespace
} // namespace ridg::internal
