#include <ridg/base/errors.h>
#include <ridg/base/shared_memory.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace ridg::internal
{
namespace
{
/// Null if that fails. Without a file, the memory is the rank's own.
std::shared_ptr<void> map_memory(const int file, const std::size_t size)
{
  void *const start = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                           file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
  if (start == MAP_FAILED)
    return nullptr;
  return {start, [size](void *address) { munmap(address, size); }};
}

/// A file without a name, which /dev/shm does not limit, and which ends with the last process.
std::shared_ptr<void> map_together(const Communicator &machine, const std::size_t size)
{
  int file = machine.is_root() ? memfd_create("ridg-data", MFD_CLOEXEC) : -1;
  const bool is_made = file >= 0 && ftruncate(file, static_cast<off_t>(size)) == 0;
  const std::string link =
      machine.broadcast(is_made ? fmt::format("/proc/{}/fd/{}", getpid(), file) : "");
  if (!machine.is_root())
    file = open(link.c_str(), O_RDWR | O_CLOEXEC);
  // In another container, that link may lead elsewhere.
  struct stat facts = {};
  const std::string identity =
      fstat(file, &facts) == 0 ? fmt::format("{} {}", facts.st_dev, facts.st_ino) : "";
  const bool is_same =
      machine.broadcast(identity) == identity && !identity.empty() && !link.empty();
  std::shared_ptr<void> memory = is_same ? map_memory(file, size) : nullptr;
  const bool has_failed = machine.any(memory == nullptr);
  if (file >= 0)
    close(file);
  return has_failed ? nullptr : memory;
}
} // namespace

std::shared_ptr<const void> share_from_root(const Communicator &communicator, const void *bytes,
                                            std::size_t size)
{
  size = static_cast<std::size_t>(
      communicator.max(communicator.is_root() ? static_cast<double>(size) : 0));
  if (size == 0)
    return nullptr;
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator.get(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  std::shared_ptr<void> memory = map_together(Communicator(machine), size);
  const bool writes = memory == nullptr || Communicator(machine).is_root();
  MPI_Comm_free(&machine);
  communicator.together(
      [&]
      {
        if (memory == nullptr && (memory = map_memory(-1, size)) == nullptr)
          throw std::bad_alloc();
      });

  MPI_Comm writers = MPI_COMM_NULL;
  MPI_Comm_split(communicator.get(), writes ? 0 : MPI_UNDEFINED, 0, &writers);
  if (communicator.is_root())
    std::memcpy(memory.get(), bytes, size);
  if (writes)
  {
    // MPI counts in int.
    const std::size_t most_bytes = 1U << 30U;
    for (std::size_t done = 0; done < size; done += most_bytes)
      MPI_Bcast(static_cast<char *>(memory.get()) + done,
                static_cast<int>(std::min(most_bytes, size - done)), MPI_CHAR, 0, writers);
    MPI_Comm_free(&writers);
  }
  MPI_Barrier(communicator.get());
  return memory;
}
} // namespace ridg::internal
