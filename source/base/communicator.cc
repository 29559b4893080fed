#include <ridg/base/communicator.h>

#include <ridg/base/errors.h>

#include <new>
#include <numeric>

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

std::string Communicator::concatenate(const std::string &text) const
{
  const int length = static_cast<int>(text.size());
  std::vector<int> lengths(n_ranks);
  MPI_Gather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, 0, handle);
  std::vector<int> starts(n_ranks + 1);
  std::partial_sum(lengths.begin(), lengths.end(), starts.begin() + 1);
  std::string whole(starts.back(), '\0');
  MPI_Gatherv(text.data(), length, MPI_CHAR, whole.data(), lengths.data(), starts.data(), MPI_CHAR,
              0, handle);
  return whole;
}

int Communicator::ranks_on_this_machine() const
{
  if (n_ranks == 1)
    return 1;
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(handle, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int count = Communicator(machine).size();
  MPI_Comm_free(&machine);
  return count;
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
