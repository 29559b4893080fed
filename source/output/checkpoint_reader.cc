#include <ridg/output/checkpoint_layout.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/output/checkpoint_header.h>

#include <fmt/format.h>

#include <fcntl.h>

#include <cstring>
#include <fstream>

namespace ridg::internal
{
namespace
{
namespace fs = std::filesystem;

/// With the digit of the version before it.
std::string read_header(const fs::path &path)
{
  using namespace checkpoint_layout;
  std::ifstream file(path, std::ios::binary);
  std::string line;
  std::string header;
  if (!std::getline(file, line) || !std::getline(file, header))
    throw RunError(file.is_open() ? "it ends too early" : std::strerror(errno));
  const auto version = static_cast<unsigned int>(
      std::strtoul(line.c_str() + std::min<std::size_t>(line.size(), 15), nullptr, 10));
  if (line != first_line(version, header))
    throw RunError("the checksum of its header is wrong");
  if (version < 1 || version > keyed_version)
    throw InputError(fmt::format(
        "{} has format version {}, and this ridg reads up to version {}. Use a newer ridg.",
        path.string(), version, keyed_version));
  return std::to_string(version) + header;
}

void require_identity(const fs::path &path, const std::map<std::string, std::string> &stored,
                      const std::map<std::string, std::string> &identity)
{
  std::vector<std::string> differences;
  for (const auto &[key, value] : identity)
    if (const auto found = stored.find(key); found != stored.end() && found->second != value)
      differences.push_back(
          fmt::format("{} is {} there, but {} here", key, quote(found->second), quote(value)));
  if (!differences.empty())
    throw InputError(
        fmt::format("{} belongs to another case: {}. Restore the setting, or run without --resume.",
                    path.string(), join(differences, "; ")));
}
} // namespace

/// Throws RunError if the file is damaged.
Checkpoint CheckpointFiles::read_file(const std::string &name,
                                      const std::map<std::string, std::string> &identity) const
{
  using namespace checkpoint_layout;
  const Communicator &ranks = space.communicator();
  const fs::path path = directory.path(name);
  std::string json;
  ranks.on_root([&] { json = read_header(path); });
  json = ranks.broadcast(json);
  const unsigned int version = json.front() - '0';
  json.erase(0, 1);
  const CheckpointHeader header = CheckpointHeader::decode(json);
  require_identity(path, header.record.identity, identity);
  if (header.n_elements != n_elements_in(space))
    throw InputError(fmt::format("{} has {} elements of cut cells, but this run has {}. Restore "
                                 "Mesh/Cut cells and the boundaries, or run without --resume.",
                                 path.string(), header.n_elements, n_elements_in(space)));

  if ((version == walls_version) != has_walls)
    throw InputError(fmt::format("{} has {}. Leave Mesh/Cut cells and the Limiter as they were, or "
                                 "run without --resume.",
                                 path.string(), has_walls ? "a staircase" : "cut cells"));

  Checkpoint checkpoint{header.record, space.zero_state(), {}, {}, {}, header.tracked_names};
  if (version == greatest_depth_version)
    checkpoint.tracked_names = {"greatest_depth"};
  const std::size_t tracked_size = checkpoint.tracked_names.size() * subcell_count(space);
  const std::size_t start = first_line(version, json).size() + json.size() + 2;
  checkpoint.keyed_lists.resize(
      std::min<std::size_t>(header.n_keyed_lists, header.list_sizes.size()));
  const std::size_t n_finer = header.list_sizes.size() - checkpoint.keyed_lists.size();
  checkpoint.finer_cells.resize(n_finer);
  std::uint64_t sum_of_lists = 0;
  ranks.together(
      [&]
      {
        const File file(path, O_RDONLY);
        for_each_run(space, space.dofs_per_cell(),
                     [&](std::size_t first, std::size_t bytes, std::size_t place)
                     { file.read(&checkpoint.state[first], bytes, start + place); });
        std::vector<double> entry(header.subcell_record_size + 1);
        for (std::size_t i = 0; i < header.n_limited_cells; ++i)
        {
          file.read(entry.data(), entry.size() * sizeof(double),
                    start + sizeof(double) * (box_dofs(space) + i * entry.size()));
          if (!(entry[0] >= 0 && entry[0] < static_cast<double>(volume(space.box().cells))))
            throw RunError("it names a cell that does not exist");
          const int cell = space.mesh->find_owned(
              unflatten(static_cast<std::size_t>(entry[0]), space.box().cells));
          if (cell != Mesh::no_cell)
            checkpoint.subcells[cell].assign(entry.begin() + 1, entry.end());
        }
        const std::size_t end_of_records =
            start + sizeof(double) * (box_dofs(space) + header.n_limited_cells * entry.size());
        for_each_element(space, [&](std::size_t first, std::size_t bytes, std::size_t place)
                         { file.read(&checkpoint.state[first], bytes, end_of_records + place); });
        for_each_list(header.list_sizes,
                      end_of_records + size_of_extras(space, checkpoint.tracked_names.size()),
                      [&](const std::size_t level, const int writer, const std::size_t size,
                          const std::size_t place)
                      {
                        const bool is_own = writer % ranks.size() == ranks.rank();
                        // Each rank picks from all keyed lists, unless it only checks the file.
                        if (!is_own && (level < n_finer || identity.empty()))
                          return;
                        std::vector<double> &list = level < n_finer
                                                        ? checkpoint.finer_cells[level]
                                                        : checkpoint.keyed_lists[level - n_finer];
                        list.resize(list.size() + size);
                        double *const values = &list[list.size() - size];
                        file.read(values, size * sizeof(double), place);
                        sum_of_lists += is_own ? record_checksum(level, values, size) : 0;
                      });
        if (tracked_size == 0)
          return;
        checkpoint.tracked.resize(space.mesh->n_owned() * tracked_size);
        for_each_run(space, tracked_size,
                     [&](std::size_t first, std::size_t bytes, std::size_t place)
                     { file.read(&checkpoint.tracked[first], bytes, end_of_records + place); });
      });
  if (data_checksum(space, checkpoint.state, checkpoint.subcells, checkpoint.tracked,
                    sum_of_lists) != header.data_checksum)
    throw RunError("the checksum of its data is wrong");
  // Waves have layers or a limiter, but never both.
  if (version == layers_version || (version >= waves_version && has_layers))
    checkpoint.layers.swap(checkpoint.subcells);
  return checkpoint;
}

bool CheckpointFiles::lack_cut_cells(const std::filesystem::path &folder, const bool is_of_waves)
{
  for (const std::string &name : names)
    try
    {
      return read_header(folder / name).front() - '0' <
             static_cast<int>(is_of_waves ? checkpoint_layout::cut_cells_version
                                          : checkpoint_layout::walls_version);
    }
    catch (const RunError &)
    {
    }
  return false;
}

std::optional<Checkpoint> CheckpointFiles::read(const std::map<std::string, std::string> &identity,
                                                std::vector<std::string> &warnings)
{
  std::vector<std::string> faults;
  bool any_exists = false;
  for (const std::string &name : names)
  {
    std::error_code ignored;
    any_exists = space.communicator().any(fs::exists(directory.path(name), ignored)) || any_exists;
    try
    {
      Checkpoint checkpoint = read_file(name, identity);
      newest_is_damaged = !faults.empty();
      if (newest_is_damaged)
        warnings.push_back(faults.front() + ". Falling back to " + name + '.');

      return checkpoint;
    }
    catch (const RunError &error)
    {
      faults.push_back(
          fmt::format("{} cannot be used: {}", directory.path(name).string(), error.what()));
    }
  }
  if (any_exists)
    throw InputError(join(faults, "; ") + ". Restore a copy, or run without --resume.");
  return std::nullopt;
}
} // namespace ridg::internal
