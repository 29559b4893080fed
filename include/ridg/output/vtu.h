#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>

#include <functional>
#include <string>

namespace ridg::internal
{
struct VtuText
{
  std::string piece; ///< this rank's cells; empty if it has none
  std::string index; ///< the .pvtu that joins the pieces
};

using VtuFormatter =
    std::function<VtuText(const State &state, const CellFlags &limited, double time,
                          const std::vector<std::string> &piece_names)>;

/// Formats the physical variables through DataOut, on subdivided linear cells, which every reader
/// takes. Making and calling the formatter are collective.
VtuFormatter make_vtu_formatter(const Space &space, const Problem &problem,
                                unsigned int subdivisions, bool marks_limited_cells);
} // namespace ridg::internal
