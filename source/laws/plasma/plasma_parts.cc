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
class PlasmaSubcells : public SubcellRules
{
public:
  explicit PlasmaSubcells(SubcellWorkspace &work) : work(work) {}

  bool has_last_resort() const override { return true; }

  void finish(SubcellGroups &groups, const std::size_t g, const SubStep &step) override
  {
    Vec *const sources = groups.transfers(groups.next, g) + groups.transfer_size - work.m;
    if (!work.problem.has_source())
      copy_vectors(groups.transfers(groups.now, g) + groups.transfer_size - work.m, work.m,
                   sources);
    if (work.problem.n_coupled > 0)
      couple(groups.record(groups.now, g), groups.record(groups.next, g), sources);
    if (step.takes_last_resort)
      lift_pressure(groups.record(groups.now, g), groups.record(groups.next, g), sources);
  }

private:
  void couple(const Vec *before, Vec *record, Vec *sources)
  {
    const std::size_t count = work.count;
    const std::size_t psi = work.m - 1;
    Vec *const changes = work.scratch[0].data();
    Vec *added = work.scratch[1].data();
    for (std::size_t i = (psi - work.problem.n_coupled) * count; i < work.m * count; ++i)
      changes[i] = record[i] - before[i];
    work.problem.law().couple(count, before, changes, added);
    for (std::size_t c = psi - work.problem.n_coupled; c < psi; ++c, added += count)
    {
      std::transform(added, added + count, record + c * count, record + c * count, std::plus<>());
      sources[c] += work.weights.per_cell(added);
    }
  }

  /// An error in div B can drain the heat of a cold plasma, however short the sub-step. The
  /// pressure then keeps a tenth of its last value, and the energy that this takes counts as a
  /// source.
  void lift_pressure(const Vec *before, Vec *record, Vec *sources)
  {
    const Problem &problem = work.problem;
    const std::size_t count = work.count;
    const std::size_t c = problem.positive_components.back();
    Vec *const lifted = work.scratch[0].data();
    work.load_physical(before);
    copy_vectors(record, work.physical.size(), lifted);
    problem.to_physical(count, lifted);
    for (std::size_t i = c * count; i < (c + 1) * count; ++i)
      lifted[i] = max(lifted[i], 0.1 * work.physical[i]);
    problem.to_conserved(count, lifted);
    for (std::size_t i = c * count; i < (c + 1) * count; ++i)
      sources[c] += work.weights.of(i - c * count) *
                    (lifted[i] - std::exchange(record[i], lifted[i])) / static_cast<double>(count);
  }

  SubcellWorkspace &work;
};

class DivergenceHistory : public Diagnostics
{
public:
  DivergenceHistory(const Space &space, const Problem &problem) : space(space), problem(problem)
  {
    history_names = {"divergence_error"};
  }

  std::vector<double> history(const Solution &solution) override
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
    return std::make_shared<PlasmaSubcells>(work);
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
