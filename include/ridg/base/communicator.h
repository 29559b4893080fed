#pragma once

#include <mpi.h>

#include <functional>
#include <string>
#include <vector>

namespace ridg::internal
{
/// The collective operations that the solver needs, on an MPI communicator that it does not own.
class Communicator
{
public:
  explicit Communicator(MPI_Comm handle);

  MPI_Comm get() const { return handle; }
  int rank() const { return own_rank; }
  int size() const { return n_ranks; }
  bool is_root() const { return own_rank == 0; }

  double max(double value) const;
  double sum(double value) const;
  void max(std::vector<double> &values) const;
  void sum(std::vector<double> &values) const;
  bool any(const bool flag) const { return max(flag ? 1.0 : 0.0) > 0; }

  std::string broadcast(std::string text, int sender = 0) const;

  /// Calls `take` on the root with one rank's text after the other, of any length. An error is
  /// thrown on all ranks.
  void collect(const std::string &text, const std::function<void(const std::string &)> &take) const;

  /// Sends a list to each rank, and returns the one that each has sent.
  std::vector<std::vector<double>> trade(std::vector<std::vector<double>> lists) const;
  /// The lists of all ranks, one after the other.
  std::vector<double> gather(const std::vector<double> &own) const;

  void sum_on_this_machine(std::vector<double> &values) const;

  /// The text of the lowest rank whose text is not empty.
  std::string first_nonempty(const std::string &text) const;

  /// Runs `action`, which must not communicate. If it throws on any rank, every rank throws the
  /// lowest such rank's error, so that none is left waiting.
  void together(const std::function<void()> &action) const;

  /// Like together(), for an action of the root alone.
  void on_root(const std::function<void()> &action) const;

private:
  MPI_Comm handle;
  int own_rank = 0;
  int n_ranks = 1;
};
} // namespace ridg::internal
