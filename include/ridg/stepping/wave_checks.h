#pragma once

#include <ridg/mesh/point_shares.h>
#include <ridg/stepping/request.h>
#include <ridg/stepping/setup.h>

namespace ridg::internal
{
/// Only the changes of a moment act. Throws InputError for one that jumps, and warns of one that
/// does not start at zero.
void check_moment(const Request &request, std::vector<std::string> &warnings);

/// Warnings of ill-placed probes and sources, and of an incident wave that is none. Collective.
std::vector<std::string> check_waves(const Setup &setup, const Space &space,
                                     const std::vector<PointShare> &shares);
} // namespace ridg::internal
