#pragma once

#include <ridg/stepping/request.h>
#include <ridg/stepping/setup.h>

namespace ridg::internal
{
/// Only the changes of a moment act. Throws InputError for one that jumps, and warns of one that
/// does not start at zero.
void check_moment(const Request &request, std::vector<std::string> &warnings);

/// Warnings of probes on interfaces, and of an incident wave that is none. Collective.
std::vector<std::string> check_waves(const Setup &setup, const Space &space);
} // namespace ridg::internal
