#pragma once

#include <ridg/equations/equation.h>
#include <ridg/equations/source_kind.h>

namespace ridg::internal
{
/// Sources that are an amplitude times a delta function.
struct PointSources
{
  /// The amplitudes of up to n_lanes sources from `first` on, ordered by variable and time.
  void evaluate(std::size_t first, const std::vector<double> &times, Vec *result) const;

  /// Whether the rates of the variables are the material's C times `amplitude`. Otherwise they are
  /// that itself.
  bool needs_material() const { return kind != SourceKind::rate && kind != SourceKind::moment; }

  std::vector<Coordinates> locations;
  Field amplitude;
  SourceKind kind = SourceKind::rate;
};

/// The names of the components that a user gives. Throws InputError if the law has no such source.
std::vector<std::string> amplitude_names(const LawTraits &law, SourceKind kind);

/// Turns those components into one per variable. A moment is differentiated, by `time_step` if it
/// has no formulas.
Field amplitude_by_variable(const LawTraits &law, SourceKind kind, const Field &given,
                            double time_step);
} // namespace ridg::internal
