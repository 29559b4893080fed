#include <ridg/stepping/path.h>

namespace ridg::internal
{
namespace
{
bool suits_linear_kernels(const Problem &problem, const SchemeRequest &request,
                          const bool has_limiter)
{
  const bool stops_a_scalar = problem.has_solids && problem.n_components() == 1;
  if (problem.linearity != Linearity::constant_coefficients || has_limiter || stops_a_scalar)
    return false;
  // They split such sources off at a lower order, which is worth it only if no other path will do.
  const bool iterates_on_source =
      problem.source_depends_on_state() || (problem.has_source() && request.tolerance);
  return !iterates_on_source || !problem.linear_feature().empty();
}

/// In 3D, the stencils of a system beyond these sizes take too long to set up whatever the run.
bool has_too_large_stencils(const Problem &problem, const SchemeRequest &request)
{
  const unsigned int most_modes = problem.wave_form ? 125 : 64;
  return problem.dim == 3 && problem.n_components() > 1 && problem.linear_feature().empty() &&
         Modes(3, request.degree, request.basis).size() > most_modes;
}

/// Beyond degree 7 in 3D, the rims magnify the rounding of a system's solve too much. In basis Q,
/// its stencils are unstable from degree 7 on in 2D, and presumably earlier in 3D. A source that is
/// split off needs short steps.
bool rules_out_stencils(const Problem &problem, const SchemeRequest &request)
{
  const unsigned int highest =
      request.basis == Basis::Q ? 8 - problem.dim : (problem.dim == 3 ? 7 : max_degree);
  return (problem.dim > 1 && problem.n_components() > 1 && request.degree > highest) ||
         problem.source_depends_on_state();
}

/// Sweeps solve a scalar's cells once each, which pays where basis Q makes the sub-steps short. At
/// higher degree, a cell needs too many iterations.
bool favours_sweeps(const Problem &problem, const SchemeRequest &request)
{
  return problem.n_components() == 1 && problem.linearity == Linearity::nonlinear &&
         problem.dim > 1 && request.basis == Basis::Q &&
         (request.degree == 2 || request.degree == 3);
}
} // namespace

Path choose_path(const Problem &problem, const SchemeRequest &request, const bool has_limiter)
{
  const bool is_linear = suits_linear_kernels(problem, request, has_limiter);
  if (request.method == Method::RKDG)
    return is_linear ? Path::horner : Path::stages;
  if (request.method == Method::LIDG)
    return is_linear ? Path::series : Path::cell_iteration;

  if (request.predictor == PredictorType::sub_steps)
    return is_linear && !request.region_size ? Path::box_sub_steps : Path::sub_steps;

  const bool is_system = problem.n_components() > 1;
  if (is_linear && request.region_size.value_or(1) == 1)
  {
    // A scalar's stencils cost next to nothing.
    const bool weighs_set_up =
        is_system && !request.region_size && !request.predictor && !request.tolerance;
    if (weighs_set_up || !has_too_large_stencils(problem, request))
    {
      if (rules_out_stencils(problem, request))
        return Path::box_sub_steps;
      return weighs_set_up ? Path::mixed : Path::stencils;
    }
  }

  const bool asks_for_implicit = request.region_size == 1U || request.tolerance;
  const bool is_implicit =
      request.predictor || (request.region_size.value_or(1) <= largest_implicit_region &&
                            (asks_for_implicit || favours_sweeps(problem, request)));
  if (!is_implicit)
    return Path::sub_steps;
  return is_system ? Path::region_iteration : Path::sweeps;
}
} // namespace ridg::internal
