#include <ridg/app/recorder.h>

#include <fmt/format.h>
#include <ridg/analysis/solid_force.h>
#include <ridg/base/text.h>

namespace ridg::internal
{
namespace
{
const std::string history_name = "history.csv";
const std::string probes_name = "probes.csv";
const std::string sections_name = "sections.csv";
const std::string spectra_name = "spectra.csv";
} // namespace

Recorder::Recorder(Simulation &simulation, OutputDirectory &directory)
    : simulation(simulation), description(simulation.description), directory(directory),
      identity(description.identity()),
      checkpoints(simulation.space, description.problem.has_layers(),
                  description.walls() != nullptr, directory),
      probes(simulation.space, description.problem, description.probes),
      frames(simulation.space,
             {description.output.subdivisions, description.scheme.has_limiter,
              description.box.dim == 1 ? description.exact : Field()},
             directory)
{
  simulation.hierarchy.keep_diagnostics();
}

void Recorder::require_free_names() const
{
  std::set<std::string> names{"parameters.prm", "summary.json", "solution.pvd", history_name};
  if (description.box.dim == 1)
    names.insert("solution.csv");
  if (!description.probes.empty())
    names.insert(probes_name);
  if (!description.sections.empty())
    names.insert(sections_name);
  if (has_spectra())
    names.insert(spectra_name);
  directory.require_free(
      [&](const std::string &name)
      {
        return names.count(name) > 0 ||
               (description.output.frames > 0 && frames.needs(name, description.output.frames));
      });
}

void Recorder::open_files(const RunRecord &record)
{
  directory.claim({"parameters.prm", "summary.json", "solution.pvd", CheckpointFiles::names[0],
                   CheckpointFiles::names[1]});
  if (description.box.dim == 1)
    directory.claim({"solution.csv"});
  if (has_spectra())
    directory.claim({spectra_name});
  directory.write("parameters.prm", description.parameters.print());

  const auto open = [&](const std::string &name, const std::string &header)
  {
    const auto size = record.table_sizes.find(name);
    tables.try_emplace(name, directory, simulation.space.communicator(), name, header,
                       size == record.table_sizes.end() ? 0 : size->second);
  };
  std::vector<std::string> columns = diagnostics().history_names;
  for (const std::string &name : force_names(description.problem))
    columns.push_back(name);
  open(history_name, history_header(description.problem, columns));
  if (!description.probes.empty())
    open(probes_name, probes.header());
  if (!description.sections.empty())
    open(sections_name, "time,section," + join(simulation.section_names(), ","));
}

void Recorder::restore_tracked(const Checkpoint &checkpoint, std::vector<std::string> &warnings)
{
  const std::vector<std::string> &names = diagnostics().tracked_names;
  const std::vector<std::string> &stored = checkpoint.tracked_names;
  const std::size_t count = Subcells(simulation.space).count;
  std::vector<std::string> missing;
  for (std::size_t i = 0; i < names.size(); ++i)
  {
    const std::size_t found = std::find(stored.begin(), stored.end(), names[i]) - stored.begin();
    if (found == stored.size())
      missing.push_back(names[i]);
    else
      for (std::size_t cell = 0; cell < simulation.space.mesh->n_owned(); ++cell)
        std::copy_n(&checkpoint.tracked[(cell * stored.size() + found) * count], count,
                    &diagnostics().tracked[(cell * names.size() + i) * count]);
  }
  if (!missing.empty())
    warnings.push_back(
        fmt::format("the checkpoint does not record {}, which therefore count from its time on.",
                    join(missing, " or ")));
}

bool Recorder::resume(std::vector<std::string> &warnings)
{
  std::optional<Checkpoint> checkpoint = checkpoints.read(identity, warnings);
  if (!checkpoint)
    return false;
  const RunRecord record = checkpoint->record;
  if (record.clock.time > description.end_time)
    description.parameters.refuse(
        "Time stepping/End time",
        fmt::format("the checkpoint is already at t = {}. Give a later end time.",
                    record.clock.time));

  if (description.refinement.n_levels > 0 && record.levels.levels.empty())
    description.parameters.refuse("Mesh/Levels",
                                  "the checkpoint has no levels. Give 0, or run without --resume.");

  require_free_names();
  directory.adopt({CheckpointFiles::names.begin(), CheckpointFiles::names.end()});
  restore_tracked(*checkpoint, warnings);
  if (simulation.energy_book() != nullptr && record.energy.empty())
    warnings.emplace_back("the checkpoint does not record the balance of energy, which therefore "
                          "counts from its time on.");
  simulation.restore(std::move(*checkpoint));
  track_all_levels();

  if (const std::string path = "Initial condition/Expression"; record.identity.count(path) == 0)
    warnings.push_back("the checkpoint does not record its initial condition, so a change to " +
                       path + " would have no effect, though parameters.prm would show it.");
  for (auto entry = identity.begin(); entry != identity.end();)
    entry = record.identity.count(entry->first) > 0 ? std::next(entry) : identity.erase(entry);

  // What was written after the checkpoint will be written again.
  directory.remove_own(
      [](const std::string &name)
      { return name == "summary.json" || name == "solution.csv" || name == spectra_name; });
  open_files(record);
  if (std::vector<std::string> lost = frames.rewind(record.frames, frame_parts()); !lost.empty())
  {
    const std::size_t count = lost.size();
    lost.resize(std::min<std::size_t>(count, 5));
    warnings.push_back(fmt::format("{} frame(s) from before the checkpoint are missing or damaged, "
                                   "and are left out: {}{}. Only a fresh run writes them again.",
                                   count, join(lost, ", "),
                                   count > lost.size() ? " and more" : ""));
  }
  for (const auto &[name, table] : tables)
    if (table.has_lost_rows)
      warnings.push_back(
          directory.path(name).string() +
          " has lost rows from before the checkpoint. Only a fresh run writes them again.");
  return true;
}

std::string Recorder::start()
{
  const Stopwatch watch;
  require_free_names();
  directory.require_free(
      [](const std::string &name)
      { return name == CheckpointFiles::names[0] || name == CheckpointFiles::names[1]; });
  std::string report = directory.set_earlier_run_aside();
  open_files({});
  track_all_levels();
  if (description.output.frames > 0)
    write_frame();
  write_rows(true);
  simulation.seconds.output += watch.seconds();
  return report;
}

void Recorder::write_frame()
{
  std::vector<FramePart> parts = frame_parts();
  for (std::size_t i = 0; i < parts.size() && simulation.is_finished(); ++i)
    if (FourierSums *const transforms = simulation.hierarchy.levels[i]->stepper->transforms.get())
      parts[i].complex_fields = std::make_shared<std::vector<State>>(transforms->fields());
  frames.write(parts, simulation.clock().time);
}

std::vector<FramePart> Recorder::frame_parts() const
{
  std::vector<FramePart> parts;
  for (const std::unique_ptr<Level> &level : simulation.hierarchy.levels)
    parts.push_back({level->space, level->setup.problem, level->solution(), *level->diagnostics});
  return parts;
}

void Recorder::track_all_levels() const
{
  for (const std::unique_ptr<Level> &level : simulation.hierarchy.levels)
    level->diagnostics->track(level->solution(), level->time());
}

std::vector<double> Recorder::history_values() const
{
  std::vector<double> sums = diagnostics().history(simulation.solution());
  const std::vector<std::unique_ptr<Level>> &levels = simulation.hierarchy.levels;
  for (std::size_t i = 1; i < levels.size() && diagnostics().adds_up; ++i)
  {
    const std::vector<double> own = levels[i]->diagnostics->history(levels[i]->solution());
    std::transform(own.begin(), own.end(), sums.begin(), sums.begin(), std::plus<>());
  }
  for (const double part :
       solid_force(simulation.hierarchy.parts(), description.problem, simulation.clock().time))
    sums.push_back(part);
  return sums;
}

void Recorder::write_rows(const bool has_history)
{
  if (!description.probes.empty() &&
      (description.probe_interval == 0 || simulation.clock().steps == 0))
    tables.at(probes_name)
        .add(probes.rows(simulation.clock().steps,
                         {simulation.clock().time, simulation.probe_values()}));
  for (const ProbeSeries::Sample &sample : simulation.take_samples())
    tables.at(probes_name).add(probes.rows(simulation.clock().steps, sample));
  if (!description.sections.empty())
    tables.at(sections_name)
        .add(section_rows(simulation.clock().time, description.sections.size(),
                          simulation.section_fluxes()));
  if (has_history)
    tables.at(history_name)
        .add(history_row(simulation.clock(), simulation.all_totals(), simulation.measurements(),
                         history_values()));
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
  diagnostics().track(simulation.solution(), simulation.clock().time);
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
    record.identity = identity;
    record.frames = frames.list();
    record.table_sizes = sizes;

    std::vector<std::vector<double>> finer_cells;
    for (std::size_t i = 1; i < simulation.hierarchy.levels.size(); ++i)
      finer_cells.push_back(simulation.hierarchy.levels[i]->pack());
    const SubcellRecords *const limited = simulation.solution().limited;
    checkpoints.write(record, simulation.state,
                      limited != nullptr ? limited->by_cell() : simulation.layer_memory(),
                      diagnostics(), std::move(finer_cells), simulation.keyed_lists());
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
                    solution_csv(simulation.hierarchy.parts(), description.problem));
  if (has_spectra())
    directory.write(spectra_name, spectra_csv(description.frequencies, simulation.spectra()));
  Summary summary = simulation.summary();
  // A summary marks the run as whole.
  directory.sync();
  directory.write("summary.json", summary.to_json());
  directory.sync();
  return summary;
}

std::string Recorder::main_result() const
{
  return directory.path(frames.list().empty() ? "summary.json" : "solution.pvd").string();
}
} // namespace ridg::internal
