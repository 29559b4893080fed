#include <ridg/base/text.h>
#include <ridg/equations/wave_compliance.h>
#include <ridg/mesh/probe_points.h>

#include <ridg/mesh/wave_features.h>

#include <ridg/stepping/wave_checks.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
double largest_change(const std::vector<double> &a, const std::vector<double> &b)
{
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

/// Empty unless the cell that a probe reads has another material than one that it also touches.
std::string describe_side(const Mesh &mesh, const WaveForm &form, const Coordinates &probe,
                          const unsigned int cell)
{
  const Box &box = mesh.box;
  const auto inside = [&](const Index &position)
  {
    std::vector<double> point(n_position_rows);
    for (unsigned int k = 0; k < box.dim; ++k)
      point[k] = std::clamp(probe[k], box.coordinate(k, position[k] + 1e-6),
                            box.coordinate(k, position[k] + 1 - 1e-6));
    return point;
  };
  const std::vector<double> own = inside(mesh.position(cell));
  for (unsigned int face = 0; face < 2 * box.dim; ++face)
  {
    const unsigned int k = face / 2;
    const int other = mesh.neighbor(cell, face);
    const double distance = probe[k] - box.coordinate(k, mesh.position(cell)[k] + face % 2);
    if (other == Mesh::no_cell || box.is_boundary(mesh.position(cell), face) ||
        std::abs(distance) > 1e-8 * box.cell_size(k) ||
        std::abs(mesh.position(other)[k] - mesh.position(cell)[k]) > 1 ||
        form.at(own).distance(form.at(inside(mesh.position(other)))) < 1e-3)
      continue;
    std::vector<std::string> values;
    for (const auto &[name, property] : form.properties)
      if (property.depends_on_space)
        values.push_back(fmt::format("{} is {:.6g}", name, property.at(own).front()));
    return fmt::format("the side of {} {}, where {}", face % 2 == 0 ? "greater" : "lesser",
                       "xyz"[k], join(values, " and "));
  }
  return "";
}

std::string find_probe_on_interface(const Setup &setup, const Space &space)
{
  const ProbePoints points(space, setup.probes);
  std::vector<std::string> sides(setup.probes.size());
  std::vector<double> flags(sides.size());
  for (std::size_t i = 0; i < sides.size(); ++i)
    if (points.cells[i] != Mesh::no_cell)
    {
      sides[i] =
          describe_side(*space.mesh, *setup.problem.wave_form, setup.probes[i], points.cells[i]);
      flags[i] = sides[i].empty() ? 0 : 1;
    }
  space.communicator().max(flags);
  const auto count = std::count(flags.begin(), flags.end(), 1.0);
  if (count == 0)
    return "";
  const std::size_t first = std::find(flags.begin(), flags.end(), 1.0) - flags.begin();
  return fmt::format("probe {} lies on an interface{}, and reads {}. Move it a little into the "
                     "side that you mean.",
                     first + 1, count > 1 ? fmt::format(", like {} more", count - 1) : "",
                     space.communicator().first_nonempty(sides[first]));
}

/// Of all sources, without their homes. Collective.
std::vector<SourceFit> gather_fits(const Setup &setup, const Space &space,
                                   const std::vector<PointShare> &shares)
{
  std::vector<double> all(3 * setup.problem.point_sources.locations.size());
  for (const PointShare &share : shares)
    std::copy_n(
        std::array{share.fit.near_field, share.fit.wave_number, share.fit.is_cramped ? 1.0 : 0.0}
            .begin(),
        3, &all[3 * share.source]);
  space.communicator().max(all);
  std::vector<SourceFit> fits;
  for (std::size_t i = 0; i < all.size(); i += 3)
    fits.push_back({{}, all[i], all[i + 1], all[i + 2] > 0});
  return fits;
}

std::string find_probe_at_source(const Setup &setup, const std::vector<SourceFit> &fits)
{
  const Box &box = setup.box;
  double longest = 0;
  for (unsigned int k = 0; k < box.dim; ++k)
    longest = std::max(longest, box.cell_size(k));
  for (std::size_t probe = 0; probe < setup.probes.size(); ++probe)
    for (std::size_t source = 0; source < fits.size(); ++source)
    {
      // The near field does not shrink with the short side of flat cells.
      double cells = 0;
      for (unsigned int k = 0; k < box.dim; ++k)
        cells = std::hypot(
            cells, (setup.probes[probe][k] - setup.problem.point_sources.locations[source][k]) /
                       (box.cell_size(k) < 0.49 * longest ? longest : box.cell_size(k)));
      if (cells < fits[source].near_field - 0.1)
        return fmt::format(
            "probe {} is {:.1f} cells from source {}, whose field is right to 2 % only "
            "from {:.0f} cells on. Move it, or refine the mesh, as Mesh/Levels does there.",
            probe + 1, cells, source + 1, fits[source].near_field);
    }
  return "";
}

std::string find_unfit_source(const std::vector<SourceFit> &fits, const Modes &modes)
{
  // The energy's balance misses what the cells around a source dissipate.
  const double fewest_cells = 12.8 / modes.n;
  for (std::size_t source = 0; source < fits.size(); ++source)
  {
    if (const double cells = 2 * M_PI / fits[source].wave_number; cells < fewest_cells)
      return fmt::format(
          "the slowest waves of source {} have about {:.2g} cells per wavelength, and come out too "
          "weak. They need {:.2g} or more: raise Mesh/Cells or Discretization/Degree.",
          source + 1, cells, fewest_cells);
    if (fits[source].is_cramped)
      return fmt::format("source {} lies right at a corner, or in a narrow gap, where its field "
                         "can err by 10 % or more. Move it two cells away, or refine the mesh.",
                         source + 1);
  }
  return "";
}

/// A layer takes the balance between a source and the slopes of the state for a wave, and drains
/// it.
bool has_source_in_layers(const Setup &setup)
{
  const Problem &problem = setup.problem;
  if (!problem.has_layers() || problem.source_formulas().empty() ||
      !std::isfinite(setup.duration()))
    return false;
  std::array<double, 2> greatest{}; // outside the layers, and in them
  for (unsigned int sample = 1; sample <= 4000; ++sample)
  {
    std::vector<double> point = setup.box.from_unit_cube(scattered_point(sample));
    const bool is_inside =
        !find_in_layer(setup.box, problem, {{point[0], point[1], point[2]}}, "").empty();
    point[time_row] = setup.period[0] + point[time_row] * setup.duration();
    point.resize(n_position_rows + problem.n_components());
    for (const double value : problem.source_formulas().at(point))
      greatest[is_inside ? 1 : 0] = std::max(greatest[is_inside ? 1 : 0], std::abs(value));
  }
  return greatest[1] > 0.01 * greatest[0];
}

/// The share by which q_t + A grad q misses zero on the edge of the layers, in the norm of the
/// energy.
double incident_misfit(const Setup &setup)
{
  const Box &box = setup.box;
  const Problem &problem = setup.problem;
  const WaveForm &form = *problem.wave_form;
  const std::size_t m = problem.n_components();
  const Expressions slopes = problem.incident_wave.formulas.derivatives({0, 1, 2, time_row});
  const unsigned int n_samples = 2000;
  double misfit = 0;
  double size = 0;
  for (unsigned int sample = 1; sample <= n_samples; ++sample)
  {
    const unsigned int face = sample % (2 * box.dim);
    if (problem.layer_cells[face] == 0)
      continue;
    std::vector<double> point = scattered_point(sample);
    point[face / 2] = face % 2 == 0 ? 1e-6 : 1 - 1e-6;
    for (unsigned int k = 0; k < box.dim; ++k)
      point[k] = box.coordinate(k, problem.layer_cells[2 * k] +
                                       point[k] * (box.cells[k] - problem.layer_cells[2 * k] -
                                                   problem.layer_cells[2 * k + 1]));
    point[time_row] = setup.period[0] + point[time_row] * setup.duration();
    const Moduli moduli = form.at(point);
    const std::vector<double> values = slopes.at(point);
    const Matrix rate(m, 1,
                      [&](const std::size_t c, std::size_t /*column*/)
                      { return values[time_row * m + c]; });
    Matrix from_space(m, 1);
    for (unsigned int k = 0; k < box.dim; ++k)
      for (std::size_t i = 0; i < m * m; ++i)
        from_space(i / m, 0) += form.jacobian(moduli, k, i / m, i % m) * values[k * m + i % m];
    const Matrix compliance = Compliance(form, moduli).matrix();
    const auto square = [&](const Matrix &a) { return (a.transposed() * compliance * a)(0, 0); };
    misfit += square(rate + from_space);
    size += std::max(square(rate), square(from_space));
  }
  return size > 0 ? std::sqrt(misfit / size) : 0;
}
} // namespace

void check_moment(const Request &request, std::vector<std::string> &warnings)
{
  const std::string path = "Point sources/Amplitude";
  const PointSources &sources = request.point_sources;
  const auto [start, end] = request.period;
  if (sources.kind != SourceKind::moment || sources.amplitude.formulas.empty() ||
      !std::isfinite(end))
    return;
  const Coordinates &place = sources.locations.front();
  const auto at = [&](const double time) {
    return sources.amplitude.at({place[0], place[1], place[2], time});
  };
  const std::vector<double> zero(sources.amplitude.size);
  const unsigned int n_samples = 2048;
  double length = (end - start) / n_samples;
  double greatest = 0;
  std::pair<double, double> steepest{0, start}; // the change in an interval, and where that starts
  for (unsigned int sample = 0; sample < n_samples; ++sample)
  {
    const double time = start + sample * length;
    greatest = std::max(greatest, largest_change(at(time), zero));
    steepest = std::max(steepest, {largest_change(at(time), at(time + length)), time});
  }
  auto &[change, time] = steepest;
  for (unsigned int halvings = 0; halvings < 20; ++halvings)
  {
    length /= 2;
    steepest = std::max<std::pair<double, double>>(
        {largest_change(at(time), at(time + length)), time},
        {largest_change(at(time + length), at(time + 2 * length)), time + length});
  }
  if (change > 0.01 * greatest)
    request.naming.refuse(path, fmt::format("the moment jumps at t = {:.4g}, which no mesh "
                                            "resolves. Let it rise over some steps, as tanh does.",
                                            time));
  if (largest_change(at(start), zero) > 0.01 * greatest)
    warnings.push_back(request.naming.message(
        path,
        "the moment is not zero at the start, and only its changes act. Let it rise from zero."));
}

std::vector<std::string> check_waves(const Setup &setup, const Space &space,
                                     const std::vector<PointShare> &shares)
{
  const Problem &problem = setup.problem;
  std::vector<std::string> warnings;
  if (const std::string text = problem.has_materials() ? find_probe_on_interface(setup, space) : "";
      !text.empty())
    warnings.push_back(setup.naming.message("Output/Probes", text));
  if (has_source_in_layers(setup))
    warnings.push_back(setup.naming.message(
        "Equation/Source",
        "it reaches into an absorbing layer, which damps what it drives, even a state at rest. End "
        "it before the layer, or solve for the difference from that state."));
  const std::vector<SourceFit> fits = gather_fits(setup, space, shares);
  if (const std::string text = find_probe_at_source(setup, fits); !text.empty())
    warnings.push_back(setup.naming.message("Output/Probes", text));
  if (const std::string text = find_unfit_source(fits, space.modes); !text.empty())
    warnings.push_back(setup.naming.message("Point sources/Locations", text));
  if (!problem.incident_wave.formulas.empty() && std::isfinite(setup.duration()))
    if (const double misfit = incident_misfit(setup); misfit > 0.01)
      warnings.push_back(setup.naming.message(
          "Boundary conditions/Incident wave",
          fmt::format(
              "it misses the equations by {:.0f} % where it enters, and so arrives wrong. Check "
              "its speed, and the ratios and signs of its variables, in each material there.",
              100 * misfit)));
  return warnings;
}
} // namespace ridg::internal
