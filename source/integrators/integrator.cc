#include <ridg/integrators/integrator.h>

#include <ridg/integrators/regional/predictor_corrector.h>
#include <ridg/integrators/runge_kutta/runge_kutta.h>
#include <ridg/integrators/stencil/stencil_integrator.h>

namespace ridg::internal
{
std::unique_ptr<Integrator> make_integrator(const Space &space, const Problem &problem,
                                            const Scheme &scheme)
{
  if (uses_stencil(problem, scheme))
    return std::make_unique<StencilIntegrator>(space, problem, scheme);
  Discretization discretization(space, problem, scheme, tile_size(space.box(), problem, scheme));
  if (scheme.method == Method::RKDG)
    return std::make_unique<RungeKutta>(std::move(discretization));
  return std::make_unique<PredictorCorrector>(std::move(discretization));
}
} // namespace ridg::internal
