#include <ridg/output/summary.h>

#include <nlohmann/json.hpp>

namespace ridg::internal
{
std::string Summary::to_json() const
{
  nlohmann::ordered_json json{{"steps", clock.steps},
                              {"end_time", clock.time},
                              {"cfl", clock.largest_cfl},
                              {"dofs", dofs},
                              {"ranks", ranks},
                              {"threads", threads},
                              {"seconds",
                               {{"setup", seconds.setup},
                                {"stepping", seconds.stepping},
                                {"output", seconds.output},
                                {"analysis", seconds.analysis}}},
                              {"errors", nlohmann::ordered_json::object()}};
  for (std::size_t c = 0; c < measurements.size(); ++c)
  {
    const Measurement &figures = measurements[c];
    if (has_errors)
      json["errors"][component_names[c]] = {
          {"l1", figures.error.l1}, {"l2", figures.error.l2}, {"linf", figures.error.linf}};
    json["range"][component_names[c]] = {{"min", figures.min}, {"max", figures.max}};
  }
  json["conservation_drift"] = conservation_drift;
  if (energy)
    json["energy"] = {{"initial", energy->initial},
                      {"final", energy->final},
                      {"supplied", energy->supplied},
                      {"left", energy->left},
                      {"physical_loss", energy->physical_loss},
                      {"numerical_loss", energy->numerical_loss}};
  if (quality_fit)
    json["quality_fit"] = {{"mechanisms", quality_fit->first}, {"error", quality_fit->second}};
  json["retries"] = clock.retries;
  json["limited_cells"] = clock.limited_cells;
  json["most_limited_cells"] = clock.most_limited_cells;
  json["predictor"] = predictor;
  json["region_size"] = region_size;
  json["stencil_share"] = stencil_share;
  json["cut_cells"] = cut_cells;
  json["cells_per_level"] = cells_per_level;
  json["cell_steps"] = cell_steps;
  if (cells_per_level.size() > 1)
    json["seconds"]["regridding"] = seconds.regridding;
  json["predictor_iterations"] =
      static_cast<double>(work.cell_iterations) / std::max(1.0, static_cast<double>(cell_steps));
  json["communication"] = {
      {"exchanges", work.exchanges}, {"messages", work.messages}, {"bytes", work.bytes}};
  return json.dump(2) + '\n';
}
} // namespace ridg::internal
