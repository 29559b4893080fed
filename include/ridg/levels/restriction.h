#pragma once

#include <ridg/levels/kinship.h>

namespace ridg::internal
{
/// Over a datum, a cell that is partly empty can keep its total or a level sum, but not both.
enum class Keep
{
  totals,
  level
};

/// Gives the covered cells the projection of their children, and subcells if those have any.
/// Collective.
void restrict_to_parents(const Kinship &kinship, Keep keep);
} // namespace ridg::internal
