#pragma once

#include <ridg/io/output_directory.h>
#include <ridg/io/vtu.h>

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
  FrameSeries(const Space &space, VtuFormatter formatter, OutputDirectory &directory);

  void write(const State &state, const CellFlags &limited, double time);

  std::vector<Frame> frames;

private:
  void write_index();

  Communicator communicator;
  VtuFormatter formatter;
  OutputDirectory &directory;
  std::vector<int> ranks_with_cells;
};
} // namespace ridg::internal
