#pragma once

#include <ridg/stepping/setup.h>

namespace ridg::internal
{
/// A sentence on why the steps of a run are as short as this, from samples of its start.
std::string describe_step_limit(const Setup &setup, double step_size, unsigned int n_frames);
} // namespace ridg::internal
