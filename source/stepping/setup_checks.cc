// What a Setup refuses or warns of, where features do not go together.

#include <ridg/stepping/setup.h>

#include <ridg/mesh/wave_features.h>
#include <ridg/stepping/fourier_sums.h>

#include <fmt/format.h>

namespace ridg::internal
{
void Setup::check_features(const Request &request)
{
  for (const auto &[path, text] :
       {std::pair{"Point sources/Locations",
                  find_in_layer(box, problem, problem.point_sources.locations, "source")},
        {"Output/Probes", find_in_layer(box, problem, probes, "probe")}})
    if (!text.empty())
      warnings.push_back(naming.message(path, text));
  if (probe_interval > 0 && probes.empty())
    warnings.push_back(naming.where("Output/Probe interval") + " has no effect without Probes.");

  if (scheme.precision == Precision::single_precision && !scheme.is_linear())
    naming.refuse("Discretization/Precision",
                  "single is only for linear waves and other linear laws with constant "
                  "coefficients, with the Limiter and the Region size automatic. Use double.");

  const std::string feature = problem.linear_feature();
  if (feature.empty() || scheme.is_linear())
    return;
  const char *const cause_of_limiter =
      request.scheme.limiter ? "Discretization/Limiter" : "Equation/Bounds";
  naming.refuse(scheme.has_limiter ? cause_of_limiter : "Discretization/Region size",
                "with " + feature + ", leave it automatic.");
}

void Setup::check_frequencies(const Request &request)
{
  const std::string path = "Output/Frequencies";
  if (!problem.wave_form || !scheme.is_linear() || problem.source_depends_on_state())
    naming.refuse(path, "they are for acoustics, maxwell and elasticity, with the Limiter and the "
                        "Region size automatic, and no Source that depends on the variables.");
  if (refinement.n_levels > 0 && !refinement.is_fixed)
    naming.refuse(path,
                  "levels must then stay in place. Give the same Least level and Greatest level.");
  if (frequencies.size() > 10000 ||
      std::any_of(frequencies.begin(), frequencies.end(),
                  [](const double value) { return !(value >= 0 && value < 1e100); }))
    naming.refuse(path, "give up to 10,000 frequencies of 0 or more.");
  has_complex_fields = request.n_frames > 0 && frequencies.size() <= FourierSums::most_fields;
  if (sections.empty() && !has_complex_fields)
    naming.refuse(path, fmt::format("give Output/Sections for a spectrum, or else up to {} "
                                    "frequencies and some Output/Frames for the fields.",
                                    FourierSums::most_fields));
}

void Setup::check_levels(const Request &request)
{
  const std::string path = "Mesh/Levels";
  for (unsigned int k = 0; k < box.dim; ++k)
    if (std::ldexp(box.cells[k], static_cast<int>(refinement.n_levels)) >
            (box.dim == 3 ? 1e5 : 1e7) ||
        std::ldexp(box.cell_size(k), -static_cast<int>(refinement.n_levels)) <
            1e-10 * std::max(-box.lower[k], box.upper[k]))
      naming.refuse(
          path, "the finest cells would be too small to number or to place. Give fewer levels.");
  if (request.cfl > 1)
    naming.refuse(
        "Time stepping/CFL",
        "with Mesh/Levels, give 1 or less, so that no wave passes the padding of a level.");
  if (const unsigned int size = request.scheme.region_size.value_or(1); size > 1 && size % 2 == 1)
    naming.refuse("Discretization/Region size", "with Mesh/Levels, give 1 or an even size.");
  if (problem.has_datum && !scheme.has_limiter)
    naming.refuse(
        path,
        "levels over a bed need the limiter. Leave it automatic, with a Degree of 1 or more.");
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
  {
    if (problem.has(face, Boundary::discharge))
      naming.refuse(
          side_path(face),
          "a discharge cannot be divided among Mesh/Levels. Use inflow or level, or no levels.");
    if (problem.has(face, Boundary::normal_depth) && !problem.condition(face).slope)
      naming.refuse(side_path(face),
                    "with Mesh/Levels, give the river's slope as " + side_path(face) + " slope.");
  }
}
} // namespace ridg::internal
