#include <ridg/laws/plasma/plasma_parts.h>

#include <ridg/analysis/diagnostics.h>
#include <ridg/equations/linear_flux.h>
#include <ridg/laws/plasma/cleaning.h>
#include <ridg/laws/plasma/divergence.h>
#include <ridg/laws/plasma/mhd.h>
#include <ridg/limiter/subcell_rules.h>

namespace ridg::internal
{
namespace
{
/// An error in div B can drain the heat of a cold plasma, however short the sub-step. The pressure
/// then keeps a tenth of its last value, and the energy that this takes counts as a source.
class PressureFloor : public SubcellRules
{
public:
  explicit PressureFloor(SubcellWorkspace &work) : work(work) {}

  bool has_last_resort() const override { return true; }

  void finish(SubcellGroups &groups, const std::size_t g, const SubStep &step) override
  {
    if (!step.takes_last_resort)
      return;
    const Problem &problem = work.problem;
    const std::size_t count = work.count;
    const std::size_t c = problem.positive_components.back();
    Vec *const record = groups.record(groups.next, g);
    Vec *const lifted = work.scratch[0].data();
    work.load_physical(groups.record(groups.now, g));
    copy_vectors(record, work.physical.size(), lifted);
    problem.to_physical(count, lifted);
    for (std::size_t i = c * count; i < (c + 1) * count; ++i)
      lifted[i] = max(lifted[i], 0.1 * work.physical[i]);
    problem.to_conserved(count, lifted);
    Vec added(0.0);
    for (std::size_t i = c * count; i < (c + 1) * count; ++i)
      added += lifted[i] - std::exchange(record[i], lifted[i]);
    const std::size_t entry = groups.transfer_size - work.m + c;
    groups.transfers(groups.next, g)[entry] =
        groups.transfers(problem.has_source() ? groups.next : groups.now, g)[entry] +
        added / static_cast<double>(count);
  }

private:
  SubcellWorkspace &work;
};

class DivergenceHistory : public Diagnostics
{
public:
  DivergenceHistory(const Space &space, const Problem &problem) : space(space), problem(problem)
  {
    history_names = {"divergence_error"};
  }

  std::vector<double> history(const Solution &solution) const override
  {
    return {divergence_error(space, problem, solution)};
  }

private:
  const Space &space;
  const Problem &problem;
};

class PlasmaParts : public LawParts
{
public:
  std::shared_ptr<SubcellRules> subcell_rules(SubcellWorkspace &work) const override
  {
    return std::make_shared<PressureFloor>(work);
  }

  std::shared_ptr<Steering> steering(const Space &space, Problem &problem) const override
  {
    return std::make_shared<Cleaning>(space, problem);
  }

  void steer_about(const std::vector<double> &state, Problem &problem) const override
  {
    const double speed = Cleaning::share_of_fastest * LinearFlux(problem, 0, state).speed;
    problem.replace_law(with_cleaning(problem.law(), std::make_shared<double>(speed)));
  }

  std::shared_ptr<Diagnostics> diagnostics(const Space &space,
                                           const Problem &problem) const override
  {
    return std::make_shared<DivergenceHistory>(space, problem);
  }
};
} // namespace

std::shared_ptr<const LawParts> make_plasma_parts()
{
  return std::make_shared<PlasmaParts>();
}
} // namespace ridg::internal
