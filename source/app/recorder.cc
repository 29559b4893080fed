#include <ridg/app/recorder.h>

#include <fmt/core.h>

namespace ridg::internal
{
namespace
{
const std::string history_name = "history.csv";
const std::string probes_name = "probes.csv";
} // namespace

Recorder::Recorder(Simulation &simulation, OutputDirectory &directory)
    : simulation(simulation), description(simulation.description), directory(directory),
      checkpoints(simulation.space, directory),
      probes(simulation.space, description.problem, description.output.probes),
      frames(simulation.space, description.problem, description.output.subdivisions,
             description.scheme.has_limiter, directory)
{
}

void Recorder::open_files(const RunRecord &record)
{
  directory.claim({"parameters.prm", "summary.json", "solution.pvd", CheckpointFiles::names[0],
                   CheckpointFiles::names[1]});
  if (description.box.dim == 1)
    directory.claim({"solution.csv"});
  directory.write("parameters.prm", description.parameters.print());

  const auto open = [&](const std::string &name, const std::string &header)
  {
    const auto size = record.table_sizes.find(name);
    tables.try_emplace(name, directory, simulation.space.communicator(), name, header,
                       size == record.table_sizes.end() ? 0 : size->second);
  };
  open(history_name, history_header(description.problem));
  if (!description.output.probes.empty())
    open(probes_name, probes.header());
}

bool Recorder::resume(std::vector<std::string> &warnings)
{
  std::optional<Checkpoint> checkpoint = checkpoints.read(description.identity(), warnings);
  if (!checkpoint)
    return false;
  const RunRecord record = checkpoint->record;
  if (record.clock.time > description.end_time)
    description.parameters.refuse(
        "Time stepping/End time",
        fmt::format("the checkpoint is already at t = {}. Give a later end time.",
                    record.clock.time));
  simulation.restore(std::move(*checkpoint));

  // What was written after the checkpoint will be written again.
  directory.remove_own([](const std::string &name)
                       { return name == "summary.json" || name == "solution.csv"; });
  open_files(record);
  frames.rewind(record.frames);
  return true;
}

void Recorder::start()
{
  const Stopwatch watch;
  directory.set_earlier_run_aside();
  open_files({});
  if (description.output.frames > 0)
    write_frame();
  write_rows(true);
  simulation.seconds.output += watch.seconds();
}

void Recorder::write_frame()
{
  CellFlags marks(simulation.space.mesh->n_owned());
  for (const auto &entry : simulation.limited_cells())
    marks[entry.first] = 1;
  frames.write(simulation.state, marks, simulation.clock().time);
}

void Recorder::write_rows(const bool has_history)
{
  if (!description.output.probes.empty())
    tables.at(probes_name).add(probes.rows(simulation.state, simulation.clock()));
  if (has_history)
    tables.at(history_name)
        .add(history_row(simulation.clock(), totals(simulation.space, simulation.state),
                         simulation.measurements()));
}

void Recorder::after_step(const bool is_frame)
{
  const std::uint64_t interval = description.output.history_interval;
  const bool has_history = is_frame || simulation.is_finished() ||
                           (interval > 0 && simulation.clock().steps % interval == 0);
  // Measuring has a timer of its own.
  if (has_history)
    simulation.measurements();
  const Stopwatch watch;
  write_rows(has_history);
  if (is_frame)
  {
    write_frame();
    flush_tables();
  }
  simulation.seconds.output += watch.seconds();
}

std::map<std::string, std::uint64_t> Recorder::flush_tables()
{
  std::map<std::string, std::uint64_t> sizes;
  for (auto &[name, table] : tables)
    sizes[name] = table.flush();
  return sizes;
}

void Recorder::write_checkpoint()
{
  const Stopwatch watch;
  const std::map<std::string, std::uint64_t> sizes = flush_tables();
  if (description.checkpoints.are_written)
  {
    RunRecord record = simulation.record();
    record.frames = frames.list();
    record.table_sizes = sizes;
    checkpoints.write(record, simulation.state, simulation.limited_cells());
  }
  simulation.seconds.output += watch.seconds();
}

std::string Recorder::write_last_frame()
{
  flush_tables();
  if (frames.list().empty() || frames.list().back().time < simulation.clock().time)
    write_frame();
  return directory.path(frames.list().back().file).string();
}

Summary Recorder::finish()
{
  write_checkpoint();
  if (description.box.dim == 1)
    directory.write("solution.csv",
                    solution_csv(simulation.space, description.problem, simulation.state));
  Summary summary = simulation.summary();
  directory.write("summary.json", summary.to_json());
  return summary;
}

std::string Recorder::main_result() const
{
  return directory.path(frames.list().empty() ? "summary.json" : "solution.pvd").string();
}
} // namespace ridg::internal
