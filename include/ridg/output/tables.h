#pragma once

#include <ridg/analysis/norms.h>
#include <ridg/output/output_directory.h>
#include <ridg/stepping/time_stepper.h>

namespace ridg::internal
{
/// A CSV file that grows with a run. All calls are collective; the root's text counts.
class GrowingTable
{
public:
  /// Keeps the first `kept_bytes` of the file as far as they are intact, or else starts it with the
  /// header.
  GrowingTable(OutputDirectory &directory, const Communicator &communicator,
               const std::string &name, const std::string &header, std::uint64_t kept_bytes);

  void add(const std::string &rows);

  /// Writes what is pending, and returns the size of the file on the root. Throws RunError.
  std::uint64_t flush();

  bool has_lost_rows = false; ///< on the root

private:
  OutputDirectory &directory;
  std::string name;
  std::string pending;
  unsigned int n_pending = 0;
  std::uint64_t size = 0;
};

/// The rows of probes.csv.
class Probes
{
public:
  Probes(const Space &space, const Problem &problem, const std::vector<Coordinates> &locations);

  std::string header() const;

  std::string rows(std::uint64_t step, const ProbeSeries::Sample &sample) const;

private:
  const Space &space;
  const Problem &problem;

  std::vector<std::string> labels; ///< the number and the coordinates of each
};

std::string history_header(const Problem &problem, const std::vector<std::string> &more_names);
std::string history_row(const Clock &clock, const std::vector<double> &totals,
                        const std::vector<Measurement> &measurements,
                        const std::vector<double> &more_values);

std::string section_rows(double time, std::size_t n_sections, const std::vector<double> &fluxes);

/// A 1D solution at the Gauss points of each cell. Collective; complete on the
/// root.
std::string solution_csv(const SolutionParts &parts, const Problem &problem);

/// `powers` has those of all sections for one frequency after the other.
std::string spectra_csv(const std::vector<double> &frequencies, const std::vector<double> &powers);
} // namespace ridg::internal
