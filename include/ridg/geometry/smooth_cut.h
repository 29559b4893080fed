#pragma once

#include <ridg/geometry/partition.h>

namespace ridg::internal
{
/// For one smooth level set, by Saye's (2015) method in deal.II's NonMatching::QuadratureGenerator.
Partition cut_smoothly(const CellPolynomial &level, unsigned int n_points);
} // namespace ridg::internal
