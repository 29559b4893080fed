#pragma once

#include <ridg/geometry/cut_geometry.h>
#include <ridg/mesh/cut_element.h>

namespace ridg::internal
{
/// Samples each piece on its own side of the surfaces. Throws MaterialError.
void set_material(CutElement &element, CutGeometry &geometry, const WaveForm &form);

/// Of a symmetric matrix without negative ones, by the power method. `vector` is the start, and
/// then the eigenvector.
double largest_eigenvalue(const Matrix &matrix, Matrix &vector);
} // namespace ridg::internal
