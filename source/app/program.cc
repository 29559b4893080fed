#include <ridg/app/program.h>

#include <ridg/app/commands.h>
#include <ridg/app/console.h>
#include <ridg/base/threads.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <ridg/app/job_limits.h>

namespace ridg::internal
{
namespace
{
enum Status : int
{
  done = 0,
  run_failed = 1,
  input_wrong = 2
};

/// Only the root reads files, so that all ranks see the same text and the same errors.
Parameters read_parameters(Parameters parameters, const CommandLine &options,
                           const Communicator &communicator)
{
  parameters.read(options.file,
                  [&](const std::string &path)
                  {
                    std::string bytes;
                    communicator.on_root([&] { bytes = load_file(path); });
                    return communicator.broadcast(bytes);
                  });
  parameters.readers = communicator;
  for (const std::string &assignment : options.assignments)
    parameters.assign(assignment);
  for (const std::string &definition : options.constants)
    parameters.define("Constants", definition);
  for (const std::string &definition : options.data)
    parameters.define("Data", definition);
  Console(communicator).warn(parameters.warnings);
  return parameters;
}

void dispatch(const Parameters &defaults, const CommandLine &options,
              const Communicator &communicator)
{
  const Console console(communicator);
  set_thread_limit(options.threads > 0 ? options.threads
                                       : std::min(n_threads(), usable_cores(communicator)));
  switch (options.command)
  {
  case CommandLine::Command::help:
    return console.print(CommandLine::help());
  case CommandLine::Command::version:
    return console.print("ridg " RIDG_VERSION);
  case CommandLine::Command::print_parameters:
    return console.print(defaults.print());
  case CommandLine::Command::get:
    return console.print(
        read_parameters(defaults, options, communicator).look_up(options.wanted_key));
  case CommandLine::Command::convergence:
    return run_convergence(read_parameters(defaults, options, communicator), options, communicator);
  case CommandLine::Command::stability:
    return run_stability(read_parameters(defaults, options, communicator), communicator);
  case CommandLine::Command::run:
    return run_case(read_parameters(defaults, options, communicator), options, communicator);
  }
}

/// For an error that every rank has thrown.
int end_together(const Communicator &communicator, const std::string &message, const Status status)
{
  if (communicator.is_root())
    std::cerr << "ridg: error: " + message + '\n';
  return status;
}

/// For an error that the other ranks know nothing of.
int end_alone(const Communicator &communicator, const std::string &message)
{
  std::cerr << "ridg: error: " + message + '\n';
  if (communicator.size() > 1)
    MPI_Abort(communicator.get(), run_failed);
  return run_failed;
}
} // namespace

void shorten_serial_start()
{
  for (const char *sign_of_launcher :
       {"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID"})
    if (std::getenv(sign_of_launcher) != nullptr)
      return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // All such processes would share one scratch directory, which each removes as it ends. One that
  // starts at that moment fails.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

int run_program(int argc, char **argv, const EquationFactory &own_equation)
{
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (!arguments.empty() && arguments.front() == "plot")
    return run_plot({arguments.begin() + 1, arguments.end()});
  shorten_serial_start();
  // A file that outgrows its quota should end in an error message, not in a signal.
  std::signal(SIGXFSZ, SIG_IGN);
  // PETSc, which deal.II starts, would take --help and --version for its own.
  argc = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  const Communicator communicator(MPI_COMM_WORLD);
  try
  {
    dispatch(Parameters(own_equation), CommandLine(arguments), communicator);
    return done;
  }
  catch (const InputError &error)
  {
    return end_together(communicator, error.what(), input_wrong);
  }
  catch (const RunError &error)
  {
    return end_together(communicator, error.what(), run_failed);
  }
  catch (const std::bad_alloc &)
  {
    return end_alone(communicator, "out of memory. Use fewer cells or more machines.");
  }
  catch (const dealii::ExceptionBase &error)
  {
    std::ostringstream text;
    error.print_info(text);
    return end_alone(communicator, "deal.II reports: " + text.str());
  }
  catch (const std::exception &error)
  {
    return end_alone(communicator, error.what());
  }
}
} // namespace ridg::internal
