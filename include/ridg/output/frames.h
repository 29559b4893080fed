#pragma once

#include <optional>
#include <ridg/output/output_directory.h>
#include <ridg/output/vtu.h>

namespace ridg::internal
{
struct Frame
{
  double time;
  std::string file;
};

/// The VTU frames of a run, and their indices solution.pvd and solution.visit. All calls are
/// collective.
class FrameSeries
{
public:
  /// `space` is that of the coarsest level.
  FrameSeries(const Space &space, FrameContents contents, OutputDirectory &directory);

  /// Whether one of the frames up to this number will have this name. Not collective.
  bool needs(const std::string &name, std::size_t last_frame) const;

  void write(const std::vector<FramePart> &parts, double time);

  /// Goes on from these frames, and removes any later ones. Returns those that are missing or cut
  /// short, which the indices leave out.
  std::vector<std::string> rewind(const std::vector<Frame> &kept,
                                  const std::vector<FramePart> &parts);

  const std::vector<Frame> &list() const { return frames; }

private:
  std::vector<std::string> piece_names(std::size_t number) const;
  void start_indices();
  void add_to_indices(const std::vector<std::pair<Frame, std::vector<std::string>>> &entries);

  const Space &space;
  FrameContents contents;
  std::vector<Frame> frames;
  OutputDirectory &directory;
  std::vector<int> ranks_with_cells;
  std::size_t n_blocks = 0; ///< VisIt wants as many pieces in each frame
  bool has_indices = false;
  bool has_visit_index = false;
};
} // namespace ridg::internal
