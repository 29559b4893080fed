#include <fmt/format.h>
#include <fstream>
#include <ridg/output/frames.h>

namespace ridg::internal
{
namespace
{
const std::string pvd_ending = "  </Collection>\n</VTKFile>\n";
const std::string empty_piece = "solution.empty.vtu";

std::string frame_stem(const std::size_t number)
{
  return fmt::format("solution-{:05}", number);
}

bool is_complete(const std::filesystem::path &path)
{
  std::ifstream file(path, std::ios::binary);
  std::string end(16, ' ');
  file.seekg(-static_cast<std::streamoff>(end.size()), std::ios::end)
      .read(end.data(), static_cast<std::streamsize>(end.size()));
  return end.find("</VTKFile>") != std::string::npos;
}

/// The .vtu files of a frame, or none if it is damaged.
std::vector<std::string> intact_pieces(const OutputDirectory &directory, const std::string &name)
{
  if (!is_complete(directory.path(name)))
    return {};
  if (directory.path(name).extension() == ".vtu")
    return {name};
  std::vector<std::string> pieces;
  std::ifstream index(directory.path(name));
  for (std::string word; index >> word;)
    if (const std::string start = "Source=\""; word.rfind(start, 0) == 0)
    {
      pieces.push_back(word.substr(start.size(), word.rfind('"') - start.size()));
      if (!is_complete(directory.path(pieces.back())))
        return {};
    }
  return pieces;
}
} // namespace

FrameSeries::FrameSeries(const Space &space, FrameContents contents, OutputDirectory &directory)
    : space(space), contents(std::move(contents)), directory(directory)
{
  const Communicator &ranks = space.communicator();
  std::vector<double> cells(ranks.size());
  cells[ranks.rank()] = space.mesh->n_owned();
  ranks.sum(cells);
  for (int rank = 0; rank < ranks.size(); ++rank)
    if (cells[rank] > 0 || space.active)
      ranks_with_cells.push_back(rank);
  n_blocks = ranks_with_cells.size();
}

std::vector<std::string> FrameSeries::piece_names(const std::size_t number) const
{
  std::vector<std::string> names;
  for (const int rank : ranks_with_cells)
    names.push_back(frame_stem(number) +
                    (space.communicator().size() > 1 ? fmt::format(".{}.vtu", rank) : ".vtu"));
  return names;
}

bool FrameSeries::needs(const std::string &name, const std::size_t last_frame) const
{
  const std::size_t number =
      std::strtoul(name.c_str() + std::min(name.size(), frame_stem(0).find('0')), nullptr, 10);
  const std::vector<std::string> names = piece_names(number);
  return number <= last_frame &&
         (std::count(names.begin(), names.end(), name) > 0 ||
          (space.communicator().size() > 1 && name == frame_stem(number) + ".pvtu"));
}

void FrameSeries::write(const std::vector<FramePart> &parts, const double time)
{
  const Communicator &ranks = space.communicator();
  const VtuFormatter formatter(parts, contents);
  const std::vector<std::string> pieces = piece_names(frames.size());
  directory.claim(pieces);
  ranks.together(
      [&]
      {
        if (const auto own =
                std::find(ranks_with_cells.begin(), ranks_with_cells.end(), ranks.rank());
            own != ranks_with_cells.end())
          directory.write_own(pieces[own - ranks_with_cells.begin()], formatter.piece(time));
      });
  const Frame frame{time, ranks.size() > 1 ? frame_stem(frames.size()) + ".pvtu" : pieces.front()};
  if (ranks.size() > 1)
    directory.write(frame.file, formatter.index(pieces, time));
  frames.push_back(frame);
  if (!has_indices)
    start_indices();
  add_to_indices({{frame, pieces}});
}

std::vector<std::string> FrameSeries::rewind(const std::vector<Frame> &kept,
                                             const std::vector<FramePart> &parts)
{
  frames = kept;
  std::vector<std::pair<Frame, std::vector<std::string>>> entries;
  std::vector<std::string> lost;
  if (space.communicator().is_root())
  {
    for (const Frame &frame : frames)
      if (const std::vector<std::string> pieces = intact_pieces(directory, frame.file);
          pieces.empty())
        lost.push_back(frame.file);
      else
      {
        entries.emplace_back(frame, pieces);
        n_blocks = std::max(n_blocks, pieces.size());
      }
  }
  n_blocks = static_cast<std::size_t>(space.communicator().max(static_cast<double>(n_blocks)));
  if (!frames.empty())
  {
    start_indices();
    const auto is_short = [&](const auto &entry) { return entry.second.size() < n_blocks; };
    if (has_visit_index &&
        space.communicator().any(ranks_with_cells.size() < n_blocks ||
                                 std::any_of(entries.begin(), entries.end(), is_short)))
      directory.write(empty_piece, VtuFormatter(parts, contents).piece(0, false));
    add_to_indices(entries);
  }
  directory.remove_own(
      [&](const std::string &name)
      { return name.rfind("solution-", 0) == 0 && name >= frame_stem(frames.size()); });
  return lost;
}

void FrameSeries::start_indices()
{
  directory.write(
      "solution.pvd",
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n" +
          pvd_ending);
  has_indices = true;
  has_visit_index = !directory.is_foreign("solution.visit");
  if (has_visit_index)
    directory.write("solution.visit", fmt::format("!NBLOCKS {}\n", n_blocks));
}

void FrameSeries::add_to_indices(
    const std::vector<std::pair<Frame, std::vector<std::string>>> &entries)
{
  std::string for_paraview;
  std::string for_visit;
  for (const auto &[frame, pieces] : entries)
  {
    for_paraview += fmt::format("    <DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n",
                                frame.time, frame.file);
    for (std::size_t block = 0; block < n_blocks; ++block)
      for_visit += (block < pieces.size() ? pieces[block] : empty_piece) + '\n';
  }
  directory.extend("solution.pvd", for_paraview, pvd_ending);
  if (has_visit_index)
    directory.extend("solution.visit", for_visit);
}
} // namespace ridg::internal
