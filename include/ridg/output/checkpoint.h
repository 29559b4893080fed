#pragma once

#include <ridg/analysis/diagnostics.h>
#include <ridg/levels/saved_levels.h>
#include <ridg/output/frames.h>
#include <ridg/output/summary.h>

#include <map>
#include <optional>

namespace ridg::internal
{
/// What conservation and growth are measured against.
struct Baseline
{
  std::vector<double> totals;
  std::vector<double> l1_norms;
  double magnitude = 0;
};

/// All that a run needs to go on, but for the data of its cells. It is equal on all ranks.
struct RunRecord
{
  std::map<std::string, std::string> identity; ///< the parameters that a resumed run must share
  Clock clock;
  Baseline baseline;
  std::vector<double> inputs; ///< Ledger::inputs of one rank after the other
  std::array<double, 2> bounds{};
  bool enforces_bounds = false;
  Seconds seconds;
  Work work;
  std::vector<Frame> frames;
  std::map<std::string, std::uint64_t> table_sizes; ///< the bytes in each CSV file
  std::vector<double> energy;                       ///< see EnergyBook::save(); from version 5 on
  SavedLevels levels;                               ///< from version 7 on
};

/// One rank's part of a checkpoint.
struct Checkpoint
{
  RunRecord record;
  State state;
  CellRecords subcells;
  CellRecords layers = {};
  std::vector<double> tracked = {}; ///< see Diagnostics
  std::vector<std::string> tracked_names = {};
  std::vector<std::vector<double>> finer_cells = {}; ///< by finer level: some of its Level::pack()
  /// The lists of all ranks in one, for the memory of poles and each level's Fourier sums.
  std::vector<std::vector<double>> keyed_lists = {};
};

/// The newest checkpoint of a directory and the one before it; doc/checkpoints.md has their format.
/// Cells are stored in the order of the whole box, so that any number of ranks can read them. All
/// calls are collective.
class CheckpointFiles
{
public:
  CheckpointFiles(const Space &space, bool has_layers, bool has_walls, OutputDirectory &directory);

  /// The records are a limiter's subcells or, in version 2, what absorbing layers remember. Version
  /// 4 adds what `diagnostics` tracks, if anything, version 5 the balance of energy, 6 cut cells,
  /// 7 the finer levels, 8 true walls and 9 keyed lists. First syncs the directory, whose files the
  /// checkpoint relies on. It reads the new file back before it drops an older one.
  void write(const RunRecord &record, const State &state, const CellRecords &subcells,
             const Diagnostics &diagnostics, std::vector<std::vector<double>> finer_cells,
             std::vector<std::vector<double>> keyed_lists);

  /// The newest one that is intact, or none if there is no file. Throws InputError if it differs
  /// from `identity`, or if all are damaged.
  std::optional<Checkpoint> read(const std::map<std::string, std::string> &identity,
                                 std::vector<std::string> &warnings);

  static const std::array<std::string, 2> names;
  /// Whether a folder has a checkpoint, of a run without cut cells. Not collective.
  static bool lack_cut_cells(const std::filesystem::path &folder, bool is_of_waves);

private:
  Checkpoint read_file(const std::string &name,
                       const std::map<std::string, std::string> &identity) const;

  const Space &space;
  bool has_layers;
  bool has_walls; ///< true ones in a flow, on any level
  OutputDirectory &directory;
  bool newest_is_damaged = false;
};
} // namespace ridg::internal
