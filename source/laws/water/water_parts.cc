#include <ridg/laws/water/water_parts.h>

#include <ridg/base/errors.h>
#include <ridg/laws/water/bed_projection.h>
#include <ridg/laws/water/high_water.h>
#include <ridg/laws/water/shores.h>
#include <ridg/laws/water/water_subcells.h>
#include <ridg/laws/water/water_terms.h>

#include <fmt/format.h>

namespace ridg::internal
{
namespace
{
class WaterParts : public LawParts
{
public:
  explicit WaterParts(WaterForm form) : form(std::move(form)) {}

  void check(const Box &box) const override
  {
    if (!form.manning)
      return;
    const unsigned int n_samples = 1000;
    for (unsigned int sample = 1; sample <= n_samples; ++sample)
    {
      std::vector<double> point = scattered_point(sample);
      for (unsigned int k = 0; k < box.dim; ++k)
        point[k] = box.coordinate(k, point[k] * box.cells[k]);
      point[time_row] = 0;
      if (const double value = form.manning.at(point).front();
          !(value >= 0 && std::isfinite(value)))
        throw InputError(
            fmt::format("Manning: it is {:.6g} at x = {:.6g}. Give a finite value of 0 or more.",
                        value, point[0]));
    }
  }

  std::shared_ptr<const NodalForces> forces(const NodalBasis &basis, const Box &box) const override
  {
    return form.bed || form.manning ? std::make_shared<WaterTerms>(form, basis, box) : nullptr;
  }

  std::shared_ptr<LimiterRules> limiter_rules(const Space &space,
                                              const Problem &problem) const override
  {
    return std::make_shared<Shores>(space, problem, form);
  }

  std::shared_ptr<SubcellRules> subcell_rules(SubcellWorkspace &work) const override
  {
    return std::make_shared<WaterSubcells>(form, work);
  }

  std::shared_ptr<Diagnostics> diagnostics(const Space &space,
                                           const Problem & /*problem*/) const override
  {
    return std::make_shared<HighWater>(space);
  }

  std::shared_ptr<Projection> project(const Space &space, const Problem &problem,
                                      const Field &field, const double time) const override
  {
    return form.bed ? std::make_shared<Projection>(
                          project_over_bed(space, problem, form.bed, field, time))
                    : nullptr;
  }

  void write_datum(const Space &space, const Problem &problem, State &state) const override
  {
    if (form.bed)
      Terrain(space, problem, form.bed).write_polynomials(state);
  }

  /// The terrain, and the greatest depths with their copy in a checkpoint.
  double memory_per_cell(const Modes &modes) const override
  {
    return 3.0 * power(Subcells::side_of(modes), modes.dim);
  }

private:
  WaterForm form;
};
} // namespace

std::shared_ptr<const LawParts> make_water_parts(const WaterForm &form)
{
  return std::make_shared<WaterParts>(form);
}
} // namespace ridg::internal
