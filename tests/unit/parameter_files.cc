#include "support.h"

#include <ridg/base/text.h>

#include <filesystem>
#include <regex>

namespace ridg::internal
{
namespace
{
using Files = std::map<std::string, std::string>;

Parameters read(const Files &files)
{
  Parameters parameters;
  parameters.read("in/case.prm",
                  [&](const std::string &path)
                  {
                    const auto file = files.find(std::filesystem::path(path).lexically_normal());
                    if (file == files.end())
                      throw InputError("cannot read " + path + ".");
                    return file->second;
                  });
  return parameters;
}

std::string message_for(const std::string &text)
{
  return refusal([&] { Simulation(Case(read({{"in/case.prm", text}})), MPI_COMM_SELF); });
}

std::string replaced(const std::string &text, const std::string &pattern, const std::string &with)
{
  return std::regex_replace(text, std::regex(pattern), with);
}

std::string utf16(const std::string &ascii, const bool is_big_endian)
{
  std::string bytes;
  for (const char letter : ascii)
    bytes += is_big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

const std::string clean =
    "# A case\nset Dimension = 1\nsubsection Time stepping\n  set End time = 2 * pi\nend\n"
    "subsection Discretization\n  set Method = RKDG\nend\n";

TEST(ParameterFiles, AnyWayOfSavingGivesTheSameValues)
{
  const std::vector<std::string> variants{"\xEF\xBB\xBF" + clean,
                                          "\xFF\xFE" + utf16(clean, false),
                                          "\xFE\xFF" + utf16(clean, true),
                                          utf16(clean, false),
                                          "# Caf\xE9\n" + replaced(clean, " = ", "\xA0=\xA0"),
                                          replaced(clean, "\n", "\r\n"),
                                          replaced(clean, "\n", "\r"),
                                          replaced(clean, " ", "\t"),
                                          replaced(clean, " ", "\xC2\xA0"),
                                          replaced(clean, "End time", "end_TIME"),
                                          replaced(clean, "RKDG", "\"rkdg\""),
                                          replaced(clean, "subsection Time s", "SUBSECTION  timeS"),
                                          replaced(clean, "2 \\* ", "2 * \\\n    "),
                                          clean.substr(0, clean.size() - 1)};
  for (const std::string &text : variants)
  {
    const Case description(read({{"in/case.prm", text}}));
    EXPECT_EQ(description.box.dim, 1) << quote(text);
    EXPECT_EQ(description.end_time, 2 * M_PI) << quote(text);
    EXPECT_EQ(description.scheme.method, Method::RKDG) << quote(text);
  }
}

TEST(ParameterFiles, IncludesAreRelativeAndMaySetAnything)
{
  const Parameters parameters =
      read({{"in/case.prm", "include parts/base.prm\nsubsection Mesh\n include cells.prm\nend\n"},
            {"in/parts/base.prm", "include ../../dim.prm\nsubsection Mesh\n set Cells = 3\nend"},
            {"dim.prm", "set Dimension = 3"},
            {"in/cells.prm", "set Cells = 5"}});
  EXPECT_EQ(Case(parameters).box.cells, (Index{5, 5, 5}));
  EXPECT_TRUE(parameters.warnings.empty());
}

TEST(ParameterFiles, AKeySetTwiceGetsAWarning)
{
  const Parameters parameters = read({{"in/case.prm", clean + "set dimension = 3\n"}});
  ASSERT_EQ(parameters.warnings.size(), 1);
  EXPECT_TRUE(mentions(parameters.warnings[0], "in/case.prm:9: Dimension is also set on line 2"));
}

TEST(ParameterFiles, MistakesNameTheirPlaceAndTheRemedy)
{
  const auto in = [](const std::string &section, const std::string &line)
  { return "subsection " + section + "\n  set " + line + "\nend\n"; };
  const std::vector<std::array<std::string, 3>> mistakes{
      {in("Mesh", "Cels = 3"), ":2: unknown key 'Cels'", "Did you mean 'Cells'"},
      {in("Mesh", "Degree = 3"), ":2: unknown key 'Degree'", "Discretization/Degree"},
      {in("Discretisation", "Degree = 3"), ":1: unknown subsection", "'Discretization'"},
      {in("Time stepping", "End time = 1,5"), ":2: Time stepping/End time",
       "decimals with a point"},
      {in("Equation", "Velocity = 1,5; 2"), ":2: Equation/Velocity", "decimals with a point"},
      {in("Mesh", "Upper corner = 1,5, 2"), ":2: Mesh/Upper corner", "decimals with a point"},
      {in("Mesh", "Upper corner = 1, -3"), ":2: Mesh/Upper corner", "inverted"},
      {in("Mesh", "Cells = 100000"), ":2: Mesh/Cells", "index range"},
      {in("Mesh", "Cells = 0"), ":2: Mesh/Cells", "from 1"},
      {in("Discretization", "Degree = 2.5"), ":2: Discretization/Degree", "from 0 to 9"},
      {in("Discretization", "Method = DG"), ":2: Discretization/Method", "RIDG, LIDG, RKDG"},
      {in("Time stepping", "End time = 1e30"), ":2: Time stepping/End time", "limit is 1e12"},
      {in("Initial condition", "Expression = sin(x"), ":2: Initial condition/Expression",
       "expected ')'"},
      {in("Initial condition", "Expression = 1; 2"), ":2: Initial condition/Expression",
       "but 1 are needed"},
      {in("Initial condition", "Expression = log(x)"), ":2: Initial condition/Expression",
       "not finite near x = -"},
      {in("Initial condition", "Expression = 1; 0; 0; x") + in("Equation", "Name = euler"),
       ":2: Initial condition/Expression", "density or pressure"},
      {in("Output", "Probes = 0, 2"), ":2: Output/Probes", "outside the box"},
      {"set Constants = x = 1", ":1: Constants", "is taken"},
      {"subsection Mesh\n", ":1: subsection 'Mesh' is never closed", "'end'"},
      {"Dimension = 2", ":1: cannot read", "set Key = value"},
      {"\ninclude case.prm", ":2: include cycle", "Remove"},
      {"include missing.prm", ":1: cannot read", "relative to the including file"},
      {"# nothing", ": the file sets no parameter", "--print-parameters"}};
  for (const auto &[text, place, remedy] : mistakes)
  {
    EXPECT_TRUE(mentions(message_for(text), "in/case.prm" + place));
    EXPECT_TRUE(mentions(message_for(text), remedy));
  }
}

TEST(ParameterFiles, IncludesAreLimited)
{
  Files chain{{"in/case.prm", "include 0"}};
  for (int i = 0; i < 40; ++i)
    chain[fmt::format("in/{}", i)] = fmt::format("include {0}\ninclude {0}", i + 1);
  EXPECT_TRUE(mentions(refusal([&] { read(chain); }), "16 deep"));
  chain["in/12"] = "";
  EXPECT_TRUE(mentions(refusal([&] { read(chain); }), "100 in number"));
}

TEST(ParameterFiles, MutatedFilesAreTakenOrRefused)
{
  const Settings pieces{"(",
                        ")",
                        ",",
                        ";",
                        "\\\n",
                        "#",
                        "=",
                        "-",
                        "^",
                        "\n",
                        "end\n",
                        "1e308",
                        "0",
                        "1/0",
                        "nan",
                        "t",
                        "9",
                        "\xFF",
                        std::string(1, '\0'),
                        "include case.prm\n",
                        "subsection Mesh\n",
                        "{}",
                        "\""};
  Dice dice(13);
  int n_taken = 0;
  int n_refused = 0;
  for (const std::string name :
       {"advection_3d", "custom_flux", "sod", "swirl", "maxwell_cavity", "isentropic_vortex"})
  {
    const std::string original = load_file(RIDG_SOURCE_DIR "/prm/" + name + ".prm");
    for (int trial = 0; trial < 500; ++trial)
    {
      std::string text = original;
      for (int edit = dice.integer(1, 3); edit > 0; --edit)
        text.replace(dice.integer(0, static_cast<int>(text.size())), dice.integer(0, 4),
                     dice.integer(0, 3) == 0
                         ? ""
                         : pieces[dice.integer(0, static_cast<int>(pieces.size()) - 1)]);
      const std::string message = refusal(
          [&] {
            Case(read({{"in/case.prm", text}})).parameters.print();
          });
      ++(message.empty() ? n_taken : n_refused);
      EXPECT_TRUE(message.empty() || message.rfind("in/case.prm", 0) == 0) << message;
    }
  }
  EXPECT_GT(n_taken, 100);
  EXPECT_GT(n_refused, 1000);
}
} // namespace
} // namespace ridg::internal
