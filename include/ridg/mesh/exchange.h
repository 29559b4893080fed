#pragma once

#include <ridg/mesh/mesh.h>

#include <cstdint>
#include <vector>

namespace ridg::internal
{
/// What a rank has sent.
struct Traffic
{
  std::uint64_t exchanges = 0; ///< rounds, counted also where a rank has no partner
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};

/// Copies records of equal length between ranks, with one message per partner.
class Exchange
{
public:
  /// A record to send or to receive. Both ranks know it by the same key.
  struct Item
  {
    int rank;
    std::size_t key;
    std::size_t record;
  };

  /// With a `spacing` above 1, a record's entries lie that far apart, and an Item gives the place
  /// of the first.
  Exchange(const Communicator &communicator, std::size_t record_size, std::vector<Item> to_send,
           std::vector<Item> to_receive, std::size_t spacing = 1);

  /// Fills the records of the ghost cells, in an array that has one record per local cell.
  /// If `slots` is given, it has each cell's record, or -1 for a cell that has none on any rank.
  static Exchange of_cells(const Mesh &mesh, std::size_t record_size,
                           const std::vector<int> &slots = {});

  /// Work that needs no received record can run between start() and finish().
  template <typename Number>
  void start(const Number *records, Traffic &traffic);
  template <typename Number>
  void finish(Number *records);

private:
  struct Partner
  {
    int rank;
    std::vector<std::size_t> records; ///< where each starts
    std::vector<double> buffer;
  };

  std::vector<Partner> by_partner(std::vector<Item> items) const;

  MPI_Comm communicator;
  std::size_t record_size;
  std::size_t spacing;
  std::vector<Partner> recipients;
  std::vector<Partner> senders;
  std::vector<MPI_Request> requests;
};
} // namespace ridg::internal
