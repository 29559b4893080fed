#include <ridg/output/checkpoint_header.h>

#include <ridg/base/errors.h>

#include <nlohmann/json.hpp>

namespace ridg::internal
{
// These names are the file format, version 1.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Clock, time, step_size, step_cap, largest_cfl, steps, retries,
                                   limited_cells, most_limited_cells)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Baseline, totals, l1_norms, magnitude)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Seconds, setup, stepping, output, analysis)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Work, exchanges, messages, bytes, cell_iterations)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Frame, time, file)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RunRecord, identity, clock, baseline, inputs, bounds,
                                   enforces_bounds, seconds, work, frames, table_sizes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CheckpointHeader, record, n_limited_cells, subcell_record_size,
                                   data_checksum)

// Version 7 adds these.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SavedLevels::Entry, tiles, clock, travel)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SavedLevels, levels, widest_ranges, cell_steps)

namespace
{
constexpr double largest = std::numeric_limits<double>::max();
} // namespace

std::string CheckpointHeader::encode() const
{
  // JSON has no infinity.
  CheckpointHeader finite = *this;
  finite.record.clock.step_cap = std::min(record.clock.step_cap, largest);
  for (double &bound : finite.record.bounds)
    bound = std::clamp(bound, -largest, largest);
  for (SavedLevels::Entry &level : finite.record.levels.levels)
    level.clock.step_cap = std::min(level.clock.step_cap, largest);
  nlohmann::json text = finite;
  // The format has this field, and older releases need it.
  text["record"]["clock"]["input_size"] = 0.0;
  if (!tracked_names.empty())
    text["tracked_names"] = tracked_names;
  if (n_elements > 0)
    text["n_elements"] = n_elements;
  if (!record.levels.levels.empty())
  {
    text["refinement"] = finite.record.levels;
    for (const SavedLevels::Entry &level : record.levels.levels)
      text["longest_steps"].push_back(std::min(level.longest_step, largest));
  }
  if (!list_sizes.empty() || !record.levels.levels.empty())
    text["list_sizes"] = list_sizes;
  if (n_keyed_lists > 0)
    text["n_keyed_lists"] = n_keyed_lists;
  if (!record.energy.empty())
    text["energy"] = record.energy;
  return text.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

CheckpointHeader CheckpointHeader::decode(const std::string &text)
{
  try
  {
    const nlohmann::json json = nlohmann::json::parse(text);
    auto header = json.get<CheckpointHeader>();
    header.tracked_names = json.value("tracked_names", header.tracked_names);
    header.n_elements = json.value("n_elements", header.n_elements);
    header.record.levels = json.value("refinement", header.record.levels);
    const auto longest_steps = json.value("longest_steps", std::vector<double>());
    for (std::size_t i = 0; i < std::min(longest_steps.size(), header.record.levels.levels.size());
         ++i)
      header.record.levels.levels[i].longest_step = longest_steps[i];
    header.list_sizes = json.value("list_sizes", header.list_sizes);
    header.n_keyed_lists = json.value("n_keyed_lists", header.n_keyed_lists);
    header.record.energy = json.value("energy", header.record.energy);
    for (double &bound : header.record.bounds)
      bound = std::abs(bound) < largest ? bound : bound * HUGE_VAL;
    return header;
  }
  catch (const nlohmann::json::exception &)
  {
    throw RunError("its header cannot be read");
  }
}
} // namespace ridg::internal
