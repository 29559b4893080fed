#include <ridg/output/checkpoint.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/output/checkpoint_header.h>

#include <fmt/format.h>
#include <zlib.h>

#include <fcntl.h>

#include <cstring>
#include <fstream>
#include <numeric>
#include <utility>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Checkpoints are little-endian.");

namespace ridg::internal
{
namespace
{
namespace fs = std::filesystem;

/// A run takes the lowest version that holds its data, so that older releases read it.
constexpr unsigned int layers_version = 2;
constexpr unsigned int greatest_depth_version = 3;
constexpr unsigned int tracking_version = 4;
constexpr unsigned int waves_version = 5;
constexpr unsigned int cut_cells_version = 6;
constexpr unsigned int levels_version = 7;

std::uint32_t crc(const void *data, const std::size_t size, const std::uint32_t start = 0)
{
  return crc32_z(start, static_cast<const Bytef *>(data), size);
}

/// The checksum is the sum of these over all records, so that the partition does not matter.
std::uint64_t record_checksum(const std::uint64_t cell_number, const double *values,
                              const std::size_t count)
{
  return crc(values, count * sizeof(double), crc(&cell_number, sizeof(cell_number)));
}

/// Calls `visit(first value, bytes, place in the file)` for each run of cells that follow each
/// other in the box too.
template <typename Visitor>
void for_each_run(const Space &space, const std::size_t per_cell, const Visitor &visit)
{
  const Mesh &mesh = *space.mesh;
  const std::size_t cell_bytes = per_cell * sizeof(double);
  for (unsigned int first = 0, end = 0; first < mesh.n_owned(); first = end)
  {
    while (end < mesh.n_owned() &&
           mesh.global_number(end) == mesh.global_number(first) + end - first)
      ++end;
    visit(first * per_cell, (end - first) * cell_bytes, mesh.global_number(first) * cell_bytes);
  }
}

std::size_t subcell_count(const Space &space)
{
  return power(Subcells::side_of(space.modes), space.dim());
}

/// Solid cells keep their places in the file, as zeros.
std::size_t box_dofs(const Space &space)
{
  return space.dofs_per_cell() * volume(space.box().cells);
}

std::size_t n_elements_in(const Space &space)
{
  return space.cuts ? space.cuts->owners.size() : 0;
}

/// In bytes, of what follows the subcells on the coarsest level.
std::size_t size_of_extras(const Space &space, const std::size_t n_tracked)
{
  return sizeof(double) * (n_tracked * subcell_count(space) * volume(space.box().cells) +
                           (space.cuts ? n_elements_in(space) * space.cuts->record_size : 0));
}

/// Calls `visit(finer level, writer, doubles, place in the file)` for each list of cells.
template <typename Visitor>
void for_each_list(const std::vector<std::vector<std::uint64_t>> &sizes, std::size_t place,
                   const Visitor &visit)
{
  for (std::size_t level = 0; level < sizes.size(); ++level)
    for (std::size_t writer = 0; writer < sizes[level].size();
         place += sizeof(double) * sizes[level][writer++])
      if (sizes[level][writer] > 0)
        visit(level, static_cast<int>(writer), sizes[level][writer], place);
}

/// Calls `visit(first value, bytes, place in the file)` for each element of this rank.
template <typename Visitor>
void for_each_element(const Space &space, const Visitor &visit)
{
  for (std::size_t e = 0; space.cuts && e < space.cuts->elements.size(); ++e)
    visit(space.cuts->start(e), space.cuts->record_size * sizeof(double),
          space.cuts->elements[e].number * space.cuts->record_size * sizeof(double));
}

/// `sum` is that of this rank's lists of finer cells.
std::uint64_t data_checksum(const Space &space, const State &state, const CellRecords &subcells,
                            const std::vector<double> &tracked, std::uint64_t sum)
{
  const std::size_t count = tracked.size() / std::max(space.mesh->n_owned(), 1U);
  for (std::size_t cell = 0; cell * count < tracked.size(); ++cell)
    sum += record_checksum(space.mesh->global_number(cell), &tracked[cell * count], count);
  for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
    sum += record_checksum(space.mesh->global_number(cell), &state[cell * space.dofs_per_cell()],
                           space.dofs_per_cell());
  for (const auto &[cell, record] : subcells)
    sum += record_checksum(space.mesh->global_number(cell), record.data(), record.size());
  for_each_element(space, [&](std::size_t first, std::size_t bytes, std::size_t place)
                   { sum += record_checksum(place, &state[first], bytes / sizeof(double)); });
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, space.communicator().get());
  return sum;
}

/// The first line. Its own checksum tells a damaged version number from a newer one.
std::string first_line(const unsigned int version, const std::string &header)
{
  const std::string start = fmt::format("ridg checkpoint {}", version);
  return fmt::format("{} {:08x}", start,
                     crc(header.data(), header.size(), crc(start.data(), start.size())));
}

/// With the digit of the version before it.
std::string read_header(const fs::path &path)
{
  std::ifstream file(path, std::ios::binary);
  std::string line;
  std::string header;
  if (!std::getline(file, line) || !std::getline(file, header))
    throw RunError(file.is_open() ? "it ends too early" : std::strerror(errno));
  const auto version = static_cast<unsigned int>(
      std::strtoul(line.c_str() + std::min<std::size_t>(line.size(), 15), nullptr, 10));
  if (line != first_line(version, header))
    throw RunError("the checksum of its header is wrong");
  if (version < 1 || version > levels_version)
    throw InputError(fmt::format(
        "{} has format version {}, and this ridg reads up to version {}. Use a newer ridg.",
        path.string(), version, levels_version));
  return std::to_string(version) + header;
}

/// The root writes for all. On NFS, machines that write to one file can overwrite each other's
/// bytes with those of a stale page.
void write_parts(const Communicator &ranks, const fs::path &path, const std::string &own_parts)
{
  std::optional<File> file;
  ranks.on_root([&] { file.emplace(path, O_WRONLY | O_CREAT | O_TRUNC); });
  ranks.collect(own_parts,
                [&](const std::string &parts)
                {
                  std::array<std::uint64_t, 2> label{};
                  for (std::size_t next = 0; next < parts.size(); next += sizeof(label) + label[1])
                  {
                    std::memcpy(label.data(), &parts[next], sizeof(label));
                    file->write(&parts[next + sizeof(label)], label[1], label[0]);
                  }
                });
  ranks.on_root(
      [&]
      {
        file->sync();
        file.reset();
      });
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

const std::array<std::string, 2> CheckpointFiles::names{"checkpoint.ridg",
                                                        "checkpoint-previous.ridg"};

CheckpointFiles::CheckpointFiles(const Space &space, const bool has_layers,
                                 OutputDirectory &directory)
    : space(space), has_layers(has_layers), directory(directory)
{
}

void CheckpointFiles::write(const RunRecord &record, const State &state,
                            const CellRecords &subcells, const Diagnostics &diagnostics,
                            const std::vector<std::vector<double>> &finer_cells)
{
  const std::size_t n_tracked = diagnostics.tracked_names.size();
  unsigned int version = n_tracked > 0 ? tracking_version : 1;
  if (!record.energy.empty())
    version = space.cuts ? cut_cells_version : waves_version;
  if (!record.levels.levels.empty())
    version = levels_version;
  const Communicator &ranks = space.communicator();
  std::vector<double> counts(ranks.size());
  counts[ranks.rank()] = static_cast<double>(subcells.size());
  ranks.sum(counts);
  const auto limited_before = [&](const int rank) {
    return static_cast<std::uint64_t>(std::accumulate(counts.begin(), counts.begin() + rank, 0.0));
  };
  const auto record_size = static_cast<std::uint64_t>(
      ranks.max(subcells.empty() ? 0.0 : subcells.begin()->second.size()));
  std::vector<std::vector<std::uint64_t>> list_sizes;
  std::uint64_t sum_of_lists = 0;
  for (const std::vector<double> &list : finer_cells)
  {
    const std::vector<double> sizes = ranks.gather({static_cast<double>(list.size())});
    sum_of_lists += list.empty() ? 0 : record_checksum(list_sizes.size(), list.data(), list.size());
    list_sizes.emplace_back(sizes.begin(), sizes.end());
  }
  const std::string json =
      CheckpointHeader{record,
                       limited_before(ranks.size()),
                       record_size,
                       data_checksum(space, state, subcells, diagnostics.tracked, sum_of_lists),
                       diagnostics.tracked_names,
                       n_elements_in(space),
                       list_sizes}
          .encode();
  const std::string header = ranks.broadcast(first_line(version, json) + '\n' + json + '\n');

  const fs::path newest = directory.path(names[0]);
  const fs::path unfinished = unfinished_name(newest);
  // Each part is its place in the file, its size and its bytes.
  std::string parts;
  parts.reserve((space.n_owned_dofs() + diagnostics.tracked.size()) * sizeof(double) +
                space.mesh->n_owned() * 16 + header.size() +
                subcells.size() * (record_size + 1) * sizeof(double) + 32);
  const auto add_part = [&](const void *data, const std::uint64_t size, const std::uint64_t place)
  {
    const std::array<std::uint64_t, 2> label{place, size};
    parts.append(reinterpret_cast<const char *>(label.data()), sizeof(label));
    parts.append(static_cast<const char *>(data), size);
  };
  if (ranks.is_root())
    add_part(header.data(), header.size(), 0);
  for_each_run(space, space.dofs_per_cell(),
               [&](std::size_t first, std::size_t bytes, std::size_t place)
               { add_part(&state[first], bytes, header.size() + place); });
  std::vector<double> packed;
  for (const auto &[cell, values] : subcells)
  {
    packed.push_back(static_cast<double>(space.mesh->global_number(cell)));
    packed.insert(packed.end(), values.begin(), values.end());
  }
  if (!packed.empty())
    add_part(packed.data(), packed.size() * sizeof(double),
             header.size() + sizeof(double) * (box_dofs(space) +
                                               limited_before(ranks.rank()) * (record_size + 1)));

  const std::size_t end_of_records =
      header.size() +
      sizeof(double) * (box_dofs(space) + limited_before(ranks.size()) * (record_size + 1));
  for_each_element(space, [&](std::size_t first, std::size_t bytes, std::size_t place)
                   { add_part(&state[first], bytes, end_of_records + place); });
  if (n_tracked > 0)
    for_each_run(space, n_tracked * subcell_count(space),
                 [&](std::size_t first, std::size_t bytes, std::size_t place)
                 { add_part(&diagnostics.tracked[first], bytes, end_of_records + place); });

  for_each_list(list_sizes, end_of_records + size_of_extras(space, n_tracked),
                [&](const std::size_t level, const int writer, const std::size_t size,
                    const std::size_t place)
                {
                  if (writer == ranks.rank())
                    add_part(finer_cells[level].data(), size * sizeof(double), place);
                });

  directory.sync();
  try
  {
    write_parts(ranks, unfinished, std::exchange(parts, {}));
    read_file(unfinished.filename().string(), {});
  }
  catch (const RunError &error)
  {
    ranks.on_root([&] { fs::remove(unfinished); });
    throw RunError(write_failure(newest, error.what()));
  }
  ranks.on_root(
      [&]
      {
        if (!newest_is_damaged && fs::exists(newest))
          fs::rename(newest, directory.path(names[1]));
        fs::rename(unfinished, newest);
      });
  directory.sync();
  newest_is_damaged = false;
}

/// Throws RunError if the file is damaged.
Checkpoint CheckpointFiles::read_file(const std::string &name,
                                      const std::map<std::string, std::string> &identity) const
{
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

  Checkpoint checkpoint{header.record, space.zero_state(), {}, {}, {}, header.tracked_names};
  if (version == greatest_depth_version)
    checkpoint.tracked_names = {"greatest_depth"};
  const std::size_t tracked_size = checkpoint.tracked_names.size() * subcell_count(space);
  const std::size_t start = first_line(version, json).size() + json.size() + 2;
  checkpoint.finer_cells.resize(header.list_sizes.size());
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
                        if (writer % ranks.size() != ranks.rank())
                          return;
                        std::vector<double> &list = checkpoint.finer_cells[level];
                        list.resize(list.size() + size);
                        double *const values = &list[list.size() - size];
                        file.read(values, size * sizeof(double), place);
                        sum_of_lists += record_checksum(level, values, size);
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

bool CheckpointFiles::lack_cut_cells(const std::filesystem::path &folder)
{
  for (const std::string &name : names)
    try
    {
      return read_header(folder / name).front() - '0' < static_cast<int>(cut_cells_version);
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
