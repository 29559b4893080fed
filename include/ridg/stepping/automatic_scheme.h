#pragma once

#include <ridg/geometry/box.h>
#include <ridg/stepping/path.h>

namespace ridg::internal
{

/// Completes a request with the fastest safe choices. They depend on the mesh and on the `initial`
/// physical variables, which may be unknown, but not on the partition.
Scheme automatic_scheme(const Box &box, const Problem &problem, const SchemeRequest &request,
                        const Field &initial = {});
/// The largest |speed| / dx of the initial data, from samples.
double initial_wave_rate(const Box &box, const Problem &problem, const Field &initial);

} // namespace ridg::internal
