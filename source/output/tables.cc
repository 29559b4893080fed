#include <ridg/output/tables.h>

#include <ridg/base/errors.h>
#include <ridg/base/text.h>
#include <ridg/mesh/wall_cells.h>
#include <ridg/numerics/legendre.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

namespace ridg::internal
{
namespace
{

std::string derived_columns(const Problem &problem)
{
  return problem.has_datum ? ',' + join(problem.derived_names, ",") : "";
}

/// Numbers are written with as many digits as it takes to read them back exactly.
std::string physical_columns(const Problem &problem, const double *conserved)
{
  std::vector<Vec> values(conserved, conserved + problem.n_components());
  PointState derived;
  problem.law().derive(1, values.data(), derived.data());
  problem.to_physical(1, values.data());
  std::string text;
  for (std::size_t c = 0; c < problem.n_named(); ++c)
    text += fmt::format(",{}", lanes_of(values[c])[0]);
  if (problem.has_datum)
    for (std::size_t i = 0; i < problem.derived_names.size(); ++i)
      text += fmt::format(",{}", lanes_of(derived[i])[0]);
  return text + '\n';
}

/// The rows of a table, which an earlier release may have written without the last columns.
std::string under_header(const std::string &header, const std::string &table)
{
  const std::string old_header = table.substr(0, table.find('\n'));
  std::string result = header + '\n';
  if (table.empty() || (header + ',').rfind(old_header + ',', 0) != 0)
    return result;
  std::string end_of_row;
  for (const char character : header.substr(old_header.size()))
    end_of_row += character == ',' ? ",nan" : "";
  for (const char character : table.substr(old_header.size() + 1))
    result.append(character == '\n' ? end_of_row : "").push_back(character);
  return result;
}
} // namespace

GrowingTable::GrowingTable(OutputDirectory &directory, const Communicator &communicator,
                           const std::string &name, const std::string &header,
                           const std::uint64_t kept_bytes)
    : directory(directory), name(name)
{
  directory.claim({name});
  communicator.on_root(
      [&]
      {
        std::ifstream file(directory.path(name), std::ios::binary);
        std::string kept(kept_bytes, '\0');
        kept.resize(file.read(kept.data(), static_cast<std::streamsize>(kept.size())).gcount());
        // What a power cut leaves unwritten reads as zeros.
        kept.resize(std::min(kept.size(), kept.find('\0')));
        has_lost_rows = kept.size() < kept_bytes;
        kept = under_header(header, kept.substr(0, kept.rfind('\n') + 1));
        directory.write_own(name, kept);
        size = kept.size();
      });
}

void GrowingTable::add(const std::string &rows)
{
  pending += rows;
  if (++n_pending == 64)
    flush();
}

std::uint64_t GrowingTable::flush()
{
  directory.extend(name, pending);
  size += pending.size();
  pending.clear();
  n_pending = 0;
  return size;
}

Probes::Probes(const Space &space, const Problem &problem,
               const std::vector<Coordinates> &locations)
    : space(space), problem(problem)
{
  for (const Coordinates &point : locations)
    labels.push_back(fmt::format("{},{}", labels.size() + 1,
                                 fmt::join(point.begin(), point.begin() + space.dim(), ",")));
}

std::string Probes::header() const
{
  const std::vector<std::string> axes = position_names(space.dim());
  return fmt::format(
             "step,time,probe,{},{}", fmt::join(axes.begin(), axes.begin() + space.dim(), ","),
             join(distinct_names(problem.component_names, {"step", "time", "probe"}, "_variable"),
                  ",")) +
         derived_columns(problem);
}

std::string Probes::rows(const std::uint64_t step, const ProbeSeries::Sample &sample) const
{
  if (!space.communicator().is_root())
    return "";
  const std::string start = fmt::format("{},{},", step, sample.time);
  std::string text;
  for (std::size_t i = 0; i < labels.size(); ++i)
    text.append(start).append(labels[i]).append(
        physical_columns(problem, &sample.values[i * space.n_components]));
  return text;
}

std::string history_header(const Problem &problem, const std::vector<std::string> &more_names)
{
  std::string text = "step,time,step_size";
  for (const std::string &name : problem.conserved_names)
    text += ",total_" + name;
  for (const std::string &name : problem.component_names)
    text += fmt::format(",min_{0},max_{0}", name);
  for (const std::string &name : more_names)
    text += ',' + name;
  return text;
}

std::string history_row(const Clock &clock, const std::vector<double> &totals,
                        const std::vector<Measurement> &measurements,
                        const std::vector<double> &more_values)
{
  std::string text =
      fmt::format("{},{},{},{}", clock.steps, clock.time, clock.step_size,
                  fmt::join(totals.begin(), totals.begin() + measurements.size(), ","));
  for (const Measurement &figures : measurements)
    text += fmt::format(",{},{}", figures.min, figures.max);
  for (const double value : more_values)
    text += fmt::format(",{}", value);
  return text + '\n';
}

std::string section_rows(const double time, const std::size_t n_sections,
                         const std::vector<double> &fluxes)
{
  const std::size_t size = fluxes.size() / n_sections;
  std::string text;
  for (std::size_t i = 0; i < n_sections; ++i)
    text += fmt::format("{},{},{}\n", time, i + 1,
                        fmt::join(&fluxes[i * size], &fluxes[i * size] + size, ","));
  return text;
}

std::string solution_csv(const SolutionParts &parts, const Problem &problem)
{
  const std::size_t m = problem.n_components();
  const Communicator &ranks = parts.front().space.communicator();
  // For the root: x and the variables, point by point.
  std::vector<std::vector<double>> lists(ranks.size());
  for (const auto &[space, solution] : parts)
  {
    const GaussRule rule(space.modes.n);
    std::vector<Coordinates> locations;
    for (unsigned int cell = 0; cell < space.mesh->n_owned(); ++cell)
      for (std::size_t i = 0; i < rule.points.size() && space.is_active(cell); ++i)
        if (const WallCell *const wall = wall_in(space, cell);
            wall == nullptr ||
            wall->kinds[Subcells(space).find({rule.points[i], 0, 0})] != WallCell::Kind::solid)
          locations.push_back(
              {space.box().coordinate(0, space.mesh->position(cell)[0] + rule.points[i]), 0, 0});
    const std::vector<double> values = probe_values(ProbePoints(space, locations), solution);
    for (std::size_t i = 0; i < locations.size(); ++i)
    {
      lists[0].push_back(locations[i][0]);
      lists[0].insert(lists[0].end(), &values[i * m], &values[i * m] + m);
    }
  }
  lists = ranks.trade(std::move(lists));
  std::vector<const double *> rows;
  for (const std::vector<double> &list : lists)
    for (std::size_t first = 0; first < list.size(); first += 1 + m)
      rows.push_back(&list[first]);
  std::sort(rows.begin(), rows.end(), [](const double *a, const double *b) { return *a < *b; });
  std::string whole = "x," + join(problem.component_names, ",") + derived_columns(problem) + '\n';
  for (const double *row : rows)
    whole += fmt::format("{}{}", *row, physical_columns(problem, row + 1));
  return whole;
}

std::string spectra_csv(const std::vector<double> &frequencies, const std::vector<double> &powers)
{
  const std::size_t n_sections = powers.size() / frequencies.size();
  std::string text = "frequency,section,power\n";
  for (std::size_t i = 0; i < powers.size(); ++i)
    text += fmt::format("{},{},{}\n", frequencies[i / n_sections], 1 + i % n_sections, powers[i]);
  return text;
}
} // namespace ridg::internal
