#pragma once

#include <deal.II/base/config.h>
#include <mpi.h>

namespace ridg::internal
{
// All that differs between the supported versions of deal.II, but for cmake/dependencies.cmake.

/// For a PeriodicFacePair whose faces are not turned or flipped.
#if DEAL_II_VERSION_GTE(9, 7, 0)
constexpr unsigned char same_orientation = 0;
#else
constexpr unsigned char same_orientation = 1;
#endif

template <typename Triangulation>
MPI_Comm communicator_of(const Triangulation &triangulation)
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return triangulation.get_mpi_communicator();
#else
  return triangulation.get_communicator();
#endif
}

/// Without TBB, parallel::apply_to_subranges() runs on one thread.
#ifdef DEAL_II_WITH_TBB
constexpr bool has_parallel_loops = true;
#else
constexpr bool has_parallel_loops = false;
#endif
} // namespace ridg::internal
