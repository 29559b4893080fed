#pragma once

#include <ridg/mesh/cut_cells.h>

namespace ridg::internal
{
/// An element's polynomials at the points of its rule. Its matrices have a column for each
/// variable.
class ElementSampler
{
public:
  ElementSampler(const Space &space, const CutElement &element);

  Matrix evaluate(const double *unknowns) const;
  /// `state` is needed only by a field that depends on it.
  Matrix evaluate(const Field &field, double time, const Matrix &state = {}) const;
  /// As unknowns.
  Matrix project(const Matrix &at_points) const;
  /// The integral of a^T C^-1 b, or of the conductivity's a^T b, over the element.
  double product(const WaveForm &form, const Matrix &a, const Matrix &b,
                 bool is_heat = false) const;

private:
  const Space *space;
  const CutElement *element;
  Matrix values;
};

/// A field at some places, with a column for each of its values.
Matrix field_at_places(const Box &box, const Field &field, const std::vector<Coordinates> &places,
                       double time, const Matrix &state = {});

/// Twice the energy of an element's unknowns, with the mass that it has gained.
double squared_energy_norm(const Space &space, const WaveForm &form, const CutElement &element,
                           const double *unknowns);
} // namespace ridg::internal
