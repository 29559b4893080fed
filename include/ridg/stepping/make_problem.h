#pragma once

#include <ridg/stepping/request.h>

namespace ridg::internal
{
/// Checks the parts of a request's physics against each other, and joins them. Throws InputError.
Problem make_problem(const Request &request, std::vector<std::string> &warnings);

/// Throws InputError if a linear scalar's velocity crosses one of its walls between two times.
void require_tangential_walls(const Request &request, double start, double end);
} // namespace ridg::internal
