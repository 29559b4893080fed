#pragma once

#include <ridg/equations/problem.h>
#include <ridg/limiter/subcell_records.h>

namespace ridg::internal
{
/// How far a plasma's field is from div B = 0: the size of the divergence within the cells and of
/// the normal field's jumps between them, over that of the field divided by the cells' shortest
/// side. A limited cell counts with the fit to its subcells. Collective.
double divergence_error(const Space &space, const Problem &problem, const Solution &solution);
} // namespace ridg::internal
