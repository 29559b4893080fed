#pragma once

#include <ridg/limiter/subcells.h>
#include <ridg/mesh/exchange.h>
#include <ridg/mesh/probe_points.h>
#include <ridg/numerics/transpose.h>

#include <map>
#include <optional>
#include <vector>

namespace ridg::internal
{
/// Cells that get another record, and those that are to have none.
struct RecordEdits
{
  std::vector<unsigned int> cells;
  std::vector<double> values;
  std::vector<unsigned int> dropped;
};

/// The subcells of some cells, one record after the other.
class SubcellRecords
{
public:
  using ByCell = std::map<unsigned int, std::vector<double>>;

  explicit SubcellRecords(const Space &space)
      : subcells(space), mesh(space.mesh), dofs_per_cell(space.dofs_per_cell())
  {
  }

  /// Makes room for the owned cells that are flagged, and drops all others.
  void select(const CellFlags &flags);
  void clear() { select({}); }
  /// Fetches the records of the flagged ghost cells, which must be those that have one. Collective.
  void fetch_ghosts(const CellFlags &flags, Traffic &traffic);

  ByCell by_cell() const;
  void assign(const ByCell &records);
  void edit(const RecordEdits &edits);

  /// Below zero for a cell that has no record.
  int slot(const std::size_t cell) const { return slots.empty() ? -1 : slots[cell]; }
  /// Null for such a cell.
  const double *find(const std::size_t cell) const
  {
    return slot(cell) < 0 ? nullptr : &values[slots[cell] * subcells.record_size];
  }

  /// The subcells of a cell per lane: its record, or else its polynomial's samples after
  /// `prepare()`. Returns the lanes that have a record.
  template <typename Prepare>
  Mask read(const State &state, const Offsets &numbers, Vec *record, std::vector<Vec> &scratch,
            const Prepare &prepare) const
  {
    Offsets found{};
    const Mask has_record = find(numbers, found);
    if (!all(has_record))
    {
      sample(state, numbers, record, scratch);
      prepare();
    }
    if (any(has_record))
      overlay(found, has_record, record, scratch);
    return has_record;
  }

  Subcells subcells;
  std::vector<unsigned int> cells; ///< the owned ones, in the order of their records
  std::vector<double> values;
  /// What this rank's WallVolumes gave their walls of the first vector, per time, in the last step.
  std::optional<Coordinates> wall_force;

private:
  Mask find(const Offsets &numbers, Offsets &found) const;
  void sample(const State &state, const Offsets &numbers, Vec *record,
              std::vector<Vec> &scratch) const;
  void overlay(const Offsets &found, const Mask &lanes, Vec *record,
               std::vector<Vec> &scratch) const;

  std::shared_ptr<const Mesh> mesh;
  std::size_t dofs_per_cell;
  std::vector<int> slots;
};

/// What a run shows: the subcells of the cells that were limited, and the polynomials of the
/// others.
struct Solution
{
  const double *subcells(const std::size_t cell) const
  {
    return limited == nullptr ? nullptr : limited->find(cell);
  }
  /// The conserved variables at a point of the unit cell. Returns false if the cell has no
  /// subcells.
  bool read_subcell(std::size_t cell, const Coordinates &point, double *values) const;

  const State &state;
  const SubcellRecords *limited = nullptr;
};

/// That of one level, whose active cells count.
struct SolutionPart
{
  const Space &space;
  Solution solution;
};
using SolutionParts = std::vector<SolutionPart>;

/// Like ProbePoints::own_values().
std::vector<double> probe_values(const ProbePoints &points, const Solution &solution);
} // namespace ridg::internal
