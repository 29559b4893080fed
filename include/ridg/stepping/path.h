#pragma once

#include <ridg/equations/problem.h>
#include <ridg/integrators/scheme.h>

#include <optional>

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
  Precision precision = Precision::double_precision;
};

/// An implicit region holds its cells in space and time for every lane, and so fills the memory
/// first.
constexpr unsigned int largest_implicit_region = 32;
constexpr unsigned int largest_region = 256;

/// The fastest path that can do what is asked. It depends on neither the mesh nor the data.
Path choose_path(const Problem &problem, const SchemeRequest &request, bool has_limiter);
} // namespace ridg::internal
