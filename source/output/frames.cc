#include <ridg/output/frames.h>

#include <fmt/core.h>

namespace ridg::internal
{
namespace
{
std::string frame_stem(const std::size_t number)
{
  return fmt::format("solution-{:05}", number);
}
} // namespace

FrameSeries::FrameSeries(const Space &space, const Problem &problem,
                         const unsigned int subdivisions, const bool marks_limited_cells,
                         OutputDirectory &directory)
    : communicator(space.communicator()),
      make_formatter(
          [=] { return make_vtu_formatter(space, problem, subdivisions, marks_limited_cells); }),
      directory(directory)
{
  std::vector<double> cells(communicator.size());
  cells[communicator.rank()] = space.mesh->n_owned();
  communicator.sum(cells);
  for (int rank = 0; rank < communicator.size(); ++rank)
    if (cells[rank] > 0)
      ranks_with_cells.push_back(rank);
}

void FrameSeries::write(const State &state, const CellFlags &limited, const double time)
{
  if (!formatter)
    formatter = make_formatter();
  const std::string stem = frame_stem(frames.size());
  const bool is_parallel = communicator.size() > 1;
  const auto piece_name = [&](const int rank)
  { return is_parallel ? fmt::format("{}.{}.vtu", stem, rank) : stem + ".vtu"; };
  std::vector<std::string> pieces;
  for (const int rank : ranks_with_cells)
    pieces.push_back(piece_name(rank));
  directory.claim(pieces);

  const int index_writer = ranks_with_cells.front();
  const bool writes_index = is_parallel && communicator.rank() == index_writer;
  const VtuText text =
      formatter(state, limited, time, writes_index ? pieces : std::vector<std::string>());
  communicator.together(
      [&]
      {
        if (!text.piece.empty())
          write_atomically(directory.path(piece_name(communicator.rank())), text.piece);
      });
  if (is_parallel)
    directory.write(stem + ".pvtu", communicator.broadcast(text.index, index_writer));

  frames.push_back({time, stem + (is_parallel ? ".pvtu" : ".vtu")});
  write_index();
}

void FrameSeries::rewind(const std::vector<Frame> &kept)
{
  frames = kept;
  if (!frames.empty())
    write_index();
  directory.remove_own(
      [&](const std::string &name)
      { return name.rfind("solution-", 0) == 0 && name >= frame_stem(frames.size()); });
}

void FrameSeries::write_index()
{
  // deal.II's write_pvd_record rounds the times to 12 digits.
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                     "  <Collection>\n";
  for (const Frame &frame : frames)
    text += fmt::format("    <DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", frame.time,
                        frame.file);
  directory.write("solution.pvd", text + "  </Collection>\n</VTKFile>\n");
}
} // namespace ridg::internal
