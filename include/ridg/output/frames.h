#pragma once

#include <ridg/output/output_directory.h>
#include <ridg/output/vtu.h>

namespace ridg::internal
{
struct Frame
{
  double time;
  std::string file;
};

/// The VTU frames of a run and their index, solution.pvd. All calls are collective.
class FrameSeries
{
public:
  FrameSeries(const Space &space, const Problem &problem, unsigned int subdivisions,
              bool marks_limited_cells, OutputDirectory &directory);

  void write(const State &state, const CellFlags &limited, double time);

  /// Goes on from these frames, and removes any later ones.
  void rewind(const std::vector<Frame> &kept);

  const std::vector<Frame> &list() const { return frames; }

private:
  void write_index();

  Communicator communicator;
  std::function<VtuFormatter()> make_formatter;
  VtuFormatter formatter; ///< made for the first frame, since its DoFHandler takes time and memory
  std::vector<Frame> frames;
  OutputDirectory &directory;
  std::vector<int> ranks_with_cells;
};
} // namespace ridg::internal
