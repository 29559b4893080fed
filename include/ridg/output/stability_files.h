#pragma once

#include <ridg/analysis/stability.h>

#include <string>

namespace ridg::internal
{
std::string stability_json(const StabilityLimits &limits, const StabilitySettings &settings,
                           std::size_t n_flows, double automatic_cfl, double seconds);

std::string growth_csv(const StabilityLimits &limits);

/// `map` and `extent` are those of growth_map().
std::string map_csv(const Matrix &map, double extent);
std::string map_vtu(const Matrix &map, double extent);
} // namespace ridg::internal
