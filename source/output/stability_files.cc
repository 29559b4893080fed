#include <ridg/output/stability_files.h>

#include <deal.II/base/data_out_base.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <sstream>

namespace ridg::internal
{
std::string stability_json(const StabilityLimits &limits, const StabilitySettings &settings,
                           const std::size_t n_flows, const double automatic_cfl,
                           const double seconds)
{
  auto bands = nlohmann::ordered_json::array();
  for (std::size_t i = 0; i + 1 < limits.crossings.size(); i += 2)
    bands.push_back({limits.crossings[i], limits.crossings[i + 1]});
  const nlohmann::ordered_json json{{"safe_cfl", limits.safe()},
                                    {"maximum_cfl", limits.maximum()},
                                    {"automatic_cfl", automatic_cfl},
                                    {"unstable_bands", bands},
                                    {"tolerance", settings.tolerance},
                                    {"sampling",
                                     {{"wave_numbers", settings.wave_numbers},
                                      {"flows", n_flows},
                                      {"cfl_samples", settings.cfl_samples}}},
                                    {"seconds", seconds}};
  return json.dump(2) + '\n';
}

std::string growth_csv(const StabilityLimits &limits)
{
  std::string text = "cfl,growth\n";
  for (const GrowthSample &sample : limits.curve)
    text += fmt::format("{:.6g},{:.6g}\n", sample.cfl, sample.growth);
  return text;
}

std::string map_csv(const Matrix &map, const double extent)
{
  const double spacing = extent / static_cast<double>(map.rows() - 1);
  std::string text = "cfl_x,cfl_y,growth\n";
  for (unsigned int j = 0; j < map.columns(); ++j)
    for (unsigned int i = 0; i < map.rows(); ++i)
      text += fmt::format("{:.6g},{:.6g},{:.6g}\n", i * spacing, j * spacing, map(i, j));
  return text;
}

std::string map_vtu(const Matrix &map, const double extent)
{
  std::vector<dealii::DataOutBase::Patch<2, 2>> patches(1);
  auto &patch = patches.front();
  patch.reference_cell = dealii::ReferenceCells::Quadrilateral;
  patch.vertices[1][0] = patch.vertices[2][1] = patch.vertices[3][0] = patch.vertices[3][1] =
      extent;
  patch.n_subdivisions = map.rows() - 1;
  patch.data.reinit(1, map.rows() * map.columns());
  for (std::size_t i = 0; i < patch.data.n_cols(); ++i)
    patch.data(0, i) = static_cast<float>(map.data()[i]);

  dealii::DataOutBase::VtkFlags flags;
  flags.print_date_and_time = false;
  std::ostringstream text;
  dealii::DataOutBase::write_vtu(patches, {"growth"}, {}, flags, text);
  return text.str();
}
} // namespace ridg::internal
