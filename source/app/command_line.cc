#include <ridg/app/command_line.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>

#include <boost/program_options.hpp>

#include <charconv>
#include <sstream>

namespace ridg::internal
{
namespace
{
namespace po = boost::program_options;
using Strings = std::vector<std::string>;

po::options_description documented_options()
{
  po::options_description options("Options", 90);
  auto add = options.add_options();
  add("set", po::value<Strings>()->value_name("'Section/Key=value'"),
      "override a parameter; may be repeated");
  add("constant", po::value<Strings>()->value_name("'name=value'"),
      "override or add one of the Constants; may be repeated");
  add("data", po::value<Strings>()->value_name("'name=file'"), "likewise for Data");
  add("get", po::value<std::string>()->value_name("'Section/Key'"),
      "print that parameter as it is given, without running");
  add("threads", po::value<int>()->value_name("N"),
      "threads per rank (default: the cores, shared among the ranks)");
  add("resume", "continue from the newest checkpoint in the output directory");
  add("check", "check the input and estimate memory and steps, without running");
  add("cells", po::value<std::string>()->value_name("N,N,..."),
      "convergence: cells in x; the other directions keep their proportions");
  add("degrees", po::value<std::string>()->value_name("P,P,..."),
      "convergence: degrees (default: the file's)");
  add("methods", po::value<std::string>()->value_name("M,M,..."),
      "convergence: methods (default: the file's); others take the automatic CFL");
  add("print-parameters", "print every parameter with its default and its meaning");
  add("help,h", "print this text");
  add("version", "print the version");
  return options;
}

[[noreturn]] void refuse(const std::string &reason)
{
  throw InputError(reason + ". See 'ridg --help'.");
}

po::variables_map parse(const Strings &arguments)
{
  po::options_description options = documented_options();
  options.add_options()("words", po::value<Strings>());
  po::positional_options_description positional;
  positional.add("words", -1);
  po::variables_map given;
  try
  {
    const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
    po::store(po::command_line_parser(arguments)
                  .options(options)
                  .positional(positional)
                  .style(style)
                  .run(),
              given);
  }
  catch (const po::error &error)
  {
    refuse(error.what());
  }
  return given;
}

int cell_count(const std::string &text)
{
  int count = 0;
  const char *const end = text.data() + text.size();
  if (std::from_chars(text.data(), end, count).ptr != end || count < 1)
    refuse("--cells takes whole numbers such as 40,80,160, not " + quote(text));
  return count;
}
} // namespace

CommandLine::CommandLine(const Strings &arguments)
{
  const po::variables_map given = parse(arguments);
  const auto has = [&](const char *name) { return given.count(name) > 0; };
  if (has("help") || has("version") || has("print-parameters"))
  {
    command = has("help") ? Command::help
                          : (has("version") ? Command::version : Command::print_parameters);
    return;
  }

  Strings words = has("words") ? given["words"].as<Strings>() : Strings();
  if (!words.empty() && (words.front() == "convergence" || words.front() == "stability"))
  {
    command = words.front() == "convergence" ? Command::convergence : Command::stability;
    words.erase(words.begin());
  }
  if (words.empty())
    refuse("no parameter file was given");
  if (words.size() > 1)
    refuse("expected one parameter file, but got " + quote(join(words, " ")));
  file = words.front();

  const auto list = [&](const char *name)
  {
    if (has(name) && command != Command::convergence)
      refuse(std::string("--") + name + " belongs to 'ridg convergence'");
    return has(name) ? split(given[name].as<std::string>(), ',') : Strings();
  };
  for (const std::string &count : list("cells"))
    cells.push_back(cell_count(count));
  degrees = list("degrees");
  methods = list("methods");
  if (command == Command::convergence && cells.empty())
    refuse("a convergence study needs --cells, such as --cells 40,80,160");

  resumes = has("resume");
  only_checks = has("check");
  if ((resumes || only_checks) && command != Command::run)
    refuse("--resume and --check belong to a single run");
  if (has("set"))
    assignments = given["set"].as<Strings>();
  if (has("constant"))
    constants = given["constant"].as<Strings>();
  if (has("data"))
    data = given["data"].as<Strings>();
  if (has("get"))
  {
    command = Command::get;
    wanted_key = given["get"].as<std::string>();
  }
  if (has("threads"))
  {
    const int count = given["threads"].as<int>();
    if (count < 1 || count > 1024)
      refuse("--threads takes a number from 1 to 1024");
    threads = count;
  }
}

std::string CommandLine::help()
{
  std::ostringstream text;
  text << "Solves hyperbolic conservation laws with the regionally-implicit DG method.\n\n"
          "Usage:\n"
          "  ridg FILE.prm [--set 'Section/Key=value']... [--threads N] [--resume] [--check]\n"
          "  ridg convergence FILE.prm --cells 40,80,160 [--degrees 3,5] [--methods RIDG,RKDG]\n"
          "  ridg stability FILE.prm\n"
          "  ridg plot DIRECTORY [--variable NAME]... [--frame N] [--slice z=0.5]... [--levels]\n"
          "            [--reference DIRECTORY]\n"
          "  ridg --print-parameters | --help | --version\n\n"
       << documented_options()
       << "\nExit status: 0 done; 1 the run failed or was stopped; 2 the input is wrong, and "
          "nothing was computed.";
  return text.str();
}
} // namespace ridg::internal
