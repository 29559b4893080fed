#pragma once

#include <ridg/stepping/request.h>

namespace ridg::internal
{
/// Checks the parts of a request's physics against each other, and joins them. Throws InputError.
Problem make_problem(const Request &request, std::vector<std::string> &warnings);
} // namespace ridg::internal
