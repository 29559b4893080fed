#include <ridg/output/checkpoint_layout.h>

#include <ridg/base/errors.h>
#include <ridg/output/checkpoint_header.h>

#include <fcntl.h>

#include <cstring>
#include <numeric>
#include <utility>

namespace ridg::internal
{
namespace
{
namespace fs = std::filesystem;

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
} // namespace

const std::array<std::string, 2> CheckpointFiles::names{"checkpoint.ridg",
                                                        "checkpoint-previous.ridg"};

CheckpointFiles::CheckpointFiles(const Space &space, const bool has_layers, const bool has_walls,
                                 OutputDirectory &directory)
    : space(space), has_layers(has_layers), has_walls(has_walls), directory(directory)
{
}

void CheckpointFiles::write(const RunRecord &record, const State &state,
                            const CellRecords &subcells, const Diagnostics &diagnostics,
                            std::vector<std::vector<double>> finer_cells,
                            std::vector<std::vector<double>> keyed_lists)
{
  using namespace checkpoint_layout;
  const std::size_t n_tracked = diagnostics.tracked_names.size();
  unsigned int version = n_tracked > 0 ? tracking_version : 1;
  if (!record.energy.empty())
    version = space.cuts ? cut_cells_version : waves_version;
  if (!record.levels.levels.empty())
    version = levels_version;
  if (has_walls)
    version = walls_version;
  if (!keyed_lists.empty())
    version = keyed_version;
  std::vector<std::vector<double>> lists = std::move(finer_cells);
  std::move(keyed_lists.begin(), keyed_lists.end(), std::back_inserter(lists));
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
  for (const std::vector<double> &list : lists)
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
                       list_sizes,
                       keyed_lists.size()}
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
                    add_part(lists[level].data(), size * sizeof(double), place);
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
} // namespace ridg::internal
