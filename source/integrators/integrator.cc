#include <ridg/integrators/integrator.h>

#include <ridg/integrators/stencil_integrator.h>

namespace ridg::internal
{
std::unique_ptr<Integrator> make_integrator(const Space &space,
                                            const std::shared_ptr<const Equation> &equation,
                                            const Scheme &scheme)
{
  return std::make_unique<StencilIntegrator>(space, *equation, scheme.method);
}
} // namespace ridg::internal
