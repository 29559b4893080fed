#include <ridg/app/commands.h>

#include <ridg/app/console.h>
#include <ridg/app/progress.h>
#include <ridg/app/simulation.h>
#include <ridg/base/text.h>
#include <ridg/output/convergence_table.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
/// The file's case with `cells` cells in x. The other counts, and a fixed number of steps, keep
/// their proportions.
Case refined(Parameters parameters, const Case &base, const std::string &method,
             const std::string &degree, const int cells)
{
  const double ratio = 1.0 * cells / base.box.cells[0];
  std::vector<std::string> counts;
  for (unsigned int k = 0; k < base.box.dim; ++k)
    counts.push_back(std::to_string(std::max(1L, std::lround(ratio * base.box.cells[k]))));
  parameters.assign("Mesh/Cells=" + join(counts, ","), "--cells");
  parameters.assign("Discretization/Method=" + method, "--methods");
  parameters.assign("Discretization/Degree=" + degree, "--degrees");
  parameters.set("Output/Frames", "0");
  parameters.set(
      "Time stepping/Number of steps",
      fmt::format("{}", std::ceil(ratio * static_cast<double>(base.fixed_steps) - 1e-9)));
  // The file's step size was chosen for the file's method.
  if (parameters.get("Discretization/Method") != base.parameters.get("Discretization/Method"))
  {
    parameters.set("Time stepping/CFL", "automatic");
    parameters.set("Time stepping/Number of steps", "0");
  }
  return Case(parameters);
}
} // namespace

void run_convergence(const Parameters &parameters, const CommandLine &options,
                     const Communicator &communicator)
{
  const Console console(communicator);
  const Case base(parameters);
  if (!base.exact)
    parameters.refuse("Exact solution/Type", "a convergence study needs an exact solution. Set the "
                                             "type to expression or characteristics.");
  const auto or_from_file = [&](const std::vector<std::string> &given, const char *path)
  { return given.empty() ? std::vector{parameters.get(path)} : given; };
  std::vector<Case> cases;
  for (const std::string &method : or_from_file(options.methods, "Discretization/Method"))
    for (const std::string &degree : or_from_file(options.degrees, "Discretization/Degree"))
      for (const int cells : options.cells)
        cases.push_back(refined(parameters, base, method, degree, cells));
  OutputDirectory directory = open_output(parameters, communicator);

  ConvergenceTable table;
  console.print("Relative errors in " + base.problem.component_names.front() + ":");
  console.print(ConvergenceTable::text_header());
  for (const Case &description : cases)
  {
    Simulation simulation(description, communicator.get());
    console.warn(simulation.start_warnings());
    simulation.prepare();
    for (Progress progress(console.is_root && Progress::is_terminal()); !simulation.is_finished();)
    {
      simulation.step();
      progress.update(simulation.clock().time / description.end_time,
                      [&] { return fmt::format("{} cells", description.box.cells[0]); });
    }
    console.warn(simulation.result_warnings());
    table.add(description.parameters.get("Discretization/Method"), description.scheme.degree,
              description.box.cells[0], simulation.summary());
    console.print(table.last_row_as_text());
    directory.write("convergence.csv", table.csv());
    directory.write("convergence.tex", table.latex());
  }
  console.print("Results: " + directory.path("convergence.csv").string());
  console.print(plot_hint(parameters));
}
} // namespace ridg::internal
