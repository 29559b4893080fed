#pragma once

#include <ridg/geometry/cut_geometry.h>
#include <ridg/mesh/cut_element.h>

namespace ridg::internal
{
/// At some places, on the side of the surfaces that an outcome stands for. Throws MaterialError.
std::vector<Moduli> moduli_in(const CutGeometry &geometry, std::size_t outcome,
                              const WaveForm &form, const std::vector<Coordinates> &points);

/// Samples each piece on its own side of the surfaces. Throws MaterialError.
void set_material(CutElement &element, const CutGeometry &geometry, const WaveForm &form);

/// Of a symmetric matrix without negative ones, by the power method. `vector` is the start, and
/// then the eigenvector.
double largest_eigenvalue(const Matrix &matrix, Matrix &vector);
} // namespace ridg::internal
