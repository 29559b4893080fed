#include <ridg/stepping/methods.h>

#include <ridg/integrators/linear/linear_integrator.h>
#include <ridg/integrators/regional/predictor_corrector.h>
#include <ridg/integrators/regional/sub_steps.h>
#include <ridg/integrators/runge_kutta/runge_kutta.h>
#include <ridg/limiter/limiter.h>

namespace ridg::internal
{
namespace
{
template <typename Type>
struct Tag
{
  using Integrator = Type;
};

template <typename Action>
auto with_integrator(const Scheme &scheme, const Action &action)
{
  if (scheme.is_linear())
    return scheme.precision == Precision::single_precision
               ? action(Tag<LinearIntegrator<Singles>>())
               : action(Tag<LinearIntegrator<Vec>>());
  if (scheme.path == Path::stages)
    return action(Tag<RungeKutta>());
  if (scheme.path == Path::sub_steps)
    return action(Tag<SubSteps>());
  return action(Tag<PredictorCorrector>());
}
} // namespace

std::unique_ptr<Integrator> make_integrator(const Space &space, const Problem &problem,
                                            const Scheme &scheme)
{
  return with_integrator(
      scheme,
      [&](auto tag) -> std::unique_ptr<Integrator>
      { return std::make_unique<typename decltype(tag)::Integrator>(space, problem, scheme); });
}

Memory stepping_memory(const Box &box, const Problem &problem, const Scheme &scheme)
{
  Memory memory = with_integrator(
      scheme, [&](auto tag) { return decltype(tag)::Integrator::memory(box, problem, scheme); });
  if (scheme.has_limiter)
    memory.per_cell += Limiter::memory_per_cell(scheme.modes(box.dim), problem.n_components());
  memory.per_cell += problem.parts->memory_per_cell(scheme.modes(box.dim));
  return memory;
}
} // namespace ridg::internal
