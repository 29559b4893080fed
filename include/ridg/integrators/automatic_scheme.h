#pragma once

#include <optional>
#include <ridg/integrators/scheme.h>

namespace ridg::internal
{
/// What a user has chosen. The rest is automatic.
struct SchemeRequest
{
  Method method;
  unsigned int degree;
  Basis basis;
  std::optional<bool> limiter = {};
  std::optional<PredictorType> predictor = {};
  std::optional<unsigned int> region_size = {};
  std::optional<unsigned int> runge_kutta_order = {};
  std::optional<double> tolerance = {};
};

constexpr unsigned int largest_implicit_region = 32;
constexpr unsigned int largest_region = 256;

/// Completes a request with the fastest safe choices. They depend on the mesh and on the `initial`
/// physical variables, which may be unknown, but not on the partition.
Scheme automatic_scheme(const Box &box, const Problem &problem, const SchemeRequest &request,
                        const Field &initial = {});
/// The largest |speed| / dx of the initial data, from samples.
double initial_wave_rate(const Box &box, const Problem &problem, const Field &initial);

} // namespace ridg::internal
