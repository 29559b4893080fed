#include <ridg/base/communicator.h>

#include <ridg/base/errors.h>

#include <algorithm>
#include <cstdint>
#include <exception>
#include <new>
#include <utility>

namespace ridg::internal
{
Communicator::Communicator(MPI_Comm handle) : handle(handle)
{
  MPI_Comm_rank(handle, &own_rank);
  MPI_Comm_size(handle, &n_ranks);
}

double Communicator::max(double value) const
{
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle);
  return value;
}

double Communicator::sum(double value) const
{
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, handle);
  return value;
}

void Communicator::max(std::vector<double> &values) const
{
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                handle);
}

void Communicator::sum(std::vector<double> &values) const
{
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                handle);
}

std::string Communicator::broadcast(std::string text, const int sender) const
{
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, sender, handle);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, sender, handle);
  return text;
}

void Communicator::collect(const std::string &text,
                           const std::function<void(const std::string &)> &take) const
{
  // MPI counts in int.
  const std::uint64_t most_bytes = 1U << 30U;
  const int tag = 7414; // any but that of an Exchange
  std::uint64_t length = text.size();
  if (!is_root())
  {
    // The send waits for the root's turn, so that texts do not pile up there.
    MPI_Ssend(&length, 1, MPI_UINT64_T, 0, tag, handle);
    for (std::uint64_t done = 0; done < length; done += most_bytes)
      MPI_Send(&text[done], static_cast<int>(std::min(most_bytes, length - done)), MPI_CHAR, 0, tag,
               handle);
  }
  std::exception_ptr failure;
  std::string received;
  if (is_root())
    for (int sender = 0; sender < n_ranks; ++sender)
    {
      if (sender > 0)
      {
        MPI_Recv(&length, 1, MPI_UINT64_T, sender, tag, handle, MPI_STATUS_IGNORE);
        received.resize(length);
      }
      for (std::uint64_t done = 0; done < received.size(); done += most_bytes)
        MPI_Recv(&received[done], static_cast<int>(std::min(most_bytes, length - done)), MPI_CHAR,
                 sender, tag, handle, MPI_STATUS_IGNORE);
      try
      {
        if (!failure)
          take(sender == 0 ? text : received);
      }
      catch (const std::exception &)
      {
        failure = std::current_exception();
      }
    }
  together(
      [&]
      {
        if (failure)
          std::rethrow_exception(failure);
      });
}

std::vector<std::vector<double>> Communicator::trade(std::vector<std::vector<double>> lists) const
{
  if (n_ranks == 1)
    return lists;
  const int tag = 7415;
  std::vector<int> sizes;
  sizes.reserve(n_ranks);
  for (const std::vector<double> &list : lists)
    sizes.push_back(static_cast<int>(list.size()));
  MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT, sizes.data(), 1, MPI_INT, handle);
  std::vector<std::vector<double>> received(n_ranks);
  received[own_rank] = std::exchange(lists[own_rank], {});
  std::vector<MPI_Request> requests;
  for (int other = 0; other < n_ranks; ++other)
  {
    if (other != own_rank && sizes[other] > 0)
    {
      received[other].resize(sizes[other]);
      MPI_Irecv(received[other].data(), sizes[other], MPI_DOUBLE, other, tag, handle,
                &requests.emplace_back());
    }
    if (!lists[other].empty())
      MPI_Isend(lists[other].data(), static_cast<int>(lists[other].size()), MPI_DOUBLE, other, tag,
                handle, &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return received;
}

std::vector<double> Communicator::gather(const std::vector<double> &own) const
{
  std::vector<double> all;
  for (const std::vector<double> &list : trade(std::vector(n_ranks, own)))
    all.insert(all.end(), list.begin(), list.end());
  return all;
}

void Communicator::sum_on_this_machine(std::vector<double> &values) const
{
  if (n_ranks == 1)
    return;
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(handle, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  Communicator(machine).sum(values);
  MPI_Comm_free(&machine);
}

std::string Communicator::first_nonempty(const std::string &text) const
{
  int sender = text.empty() ? n_ranks : own_rank;
  MPI_Allreduce(MPI_IN_PLACE, &sender, 1, MPI_INT, MPI_MIN, handle);
  return sender == n_ranks ? "" : broadcast(text, sender);
}

void Communicator::together(const std::function<void()> &action) const
{
  const char input_tag = 'I';
  const char run_tag = 'R';
  std::string report;
  try
  {
    action();
  }
  catch (const InputError &error)
  {
    report = input_tag + std::string(error.what());
  }
  catch (const std::bad_alloc &)
  {
    report = run_tag + std::string("out of memory. Use fewer cells or more machines.");
  }
  catch (const std::runtime_error &error)
  {
    report = run_tag + std::string(error.what());
  }

  report = first_nonempty(report);
  if (report.empty())
    return;
  if (report.front() == input_tag)
    throw InputError(report.substr(1));
  throw RunError(report.substr(1));
}

void Communicator::on_root(const std::function<void()> &action) const
{
  together(
      [&]
      {
        if (is_root())
          action();
      });
}
} // namespace ridg::internal
