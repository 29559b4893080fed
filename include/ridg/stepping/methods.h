#pragma once

#include <ridg/integrators/integrator.h>

namespace ridg::internal
{
std::unique_ptr<Integrator> make_integrator(const Space &space, const Problem &problem,
                                            const Scheme &scheme);

/// What that integrator and the limiter will take.
Memory stepping_memory(const Box &box, const Problem &problem, const Scheme &scheme);
} // namespace ridg::internal
