#pragma once

#include <ridg/app/simulation.h>
#include <ridg/output/tables.h>

namespace ridg::internal
{
/// Writes all that a run leaves in its directory. All calls are collective.
class Recorder
{
public:
  Recorder(Simulation &simulation, OutputDirectory &directory);

  /// Takes the simulation and the files back to the newest checkpoint, if there is one.
  bool resume(std::vector<std::string> &warnings);

  /// For a fresh run. Returns what it did with an earlier one.
  std::string start();

  void after_step(bool is_frame);
  void write_checkpoint();

  /// Returns the file that holds the present state, which it writes if need be.
  std::string write_last_frame();

  /// Returns the sizes of their files.
  std::map<std::string, std::uint64_t> flush_tables();

  Summary finish();

  std::string main_result() const;

private:
  Diagnostics &diagnostics() const { return *simulation.hierarchy.coarsest().diagnostics; }
  bool has_spectra() const
  {
    return !description.frequencies.empty() && !description.sections.empty();
  }
  void require_free_names() const;
  void open_files(const RunRecord &record);
  void restore_tracked(const Checkpoint &checkpoint, std::vector<std::string> &warnings);
  void write_frame();
  std::vector<FramePart> frame_parts() const;
  std::vector<double> history_values() const;
  void track_all_levels() const;
  void write_rows(bool has_history);

  Simulation &simulation;
  const Case &description;
  OutputDirectory &directory;
  std::map<std::string, std::string> identity; ///< as far as the first checkpoint knew it
  CheckpointFiles checkpoints;
  Probes probes;
  FrameSeries frames;
  std::map<std::string, GrowingTable> tables;
};
} // namespace ridg::internal
