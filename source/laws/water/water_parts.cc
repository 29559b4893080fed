#include <ridg/laws/water/water_parts.h>

#include <ridg/base/errors.h>
#include <ridg/laws/water/bed_projection.h>
#include <ridg/laws/water/energy_watch.h>
#include <ridg/laws/water/flood_record.h>
#include <ridg/laws/water/river_faces.h>
#include <ridg/laws/water/shores.h>
#include <ridg/laws/water/water_subcells.h>
#include <ridg/laws/water/water_terms.h>
#include <ridg/stepping/steering.h>

#include <fmt/format.h>
#include <mutex>

namespace ridg::internal
{
namespace
{
void require_non_negative(const Box &box, const Field &field, const std::string &key)
{
  const unsigned int n_samples = field ? 1000 : 0;
  for (unsigned int sample = 1; sample <= n_samples; ++sample)
  {
    std::vector<double> point = box.from_unit_cube(scattered_point(sample));
    point[time_row] = 0;
    if (const double value = field.at(point).front(); !(value >= 0 && std::isfinite(value)))
      throw InputError(
          fmt::format("{}: it is {:.6g} at x = {:.6g}. Give a finite value of 0 or more.", key,
                      value, point[0]));
  }
}

class WaterSteering : public Steering
{
public:
  WaterSteering(const Space &space, Problem &problem, const WaterForm &form,
                std::shared_ptr<const Terrain> terrain)
      : faces(std::make_shared<RiverFaces>(space, problem, form)),
        watch(space, problem, form, std::move(terrain))
  {
    problem.face_rules = faces;
  }

  void include_state(const Solution &solution, const double time) override
  {
    faces->update(solution, time);
    watch.include_state(solution);
  }

  void before_step(const Solution &solution, const double time) override
  {
    faces->update(solution, time);
  }
  std::string excess(const Solution &solution) override { return watch.excess(solution); }

private:
  std::shared_ptr<RiverFaces> faces;
  EnergyWatch watch;
};

class WaterParts : public LawParts
{
public:
  explicit WaterParts(WaterForm form) : form(std::move(form)) {}

  void check(const Box &box) const override
  {
    require_non_negative(box, form.manning, "Manning");
    require_non_negative(box, form.infiltration, "Infiltration");
  }

  std::shared_ptr<const NodalForces> forces(const NodalBasis &basis, const Box &box) const override
  {
    return form.bed || form.manning || form.infiltration
               ? std::make_shared<WaterTerms>(form, basis, box)
               : nullptr;
  }

  std::shared_ptr<LimiterRules> limiter_rules(const Space &space,
                                              const Problem &problem) const override
  {
    return std::make_shared<Shores>(space, problem, form, terrain_of(space, problem));
  }

  std::shared_ptr<SubcellRules> subcell_rules(SubcellWorkspace &work) const override
  {
    return std::make_shared<WaterSubcells>(form, work);
  }

  std::shared_ptr<Steering> steering(const Space &space, Problem &problem) const override
  {
    return std::make_shared<WaterSteering>(space, problem, form, terrain_of(space, problem));
  }

  std::shared_ptr<Diagnostics> diagnostics(const Space &space,
                                           const Problem &problem) const override
  {
    return std::make_shared<FloodRecord>(space, form, terrain_of(space, problem));
  }

  std::shared_ptr<Projection> project(const Space &space, const Problem &problem,
                                      const Field &field, const double time) const override
  {
    return form.bed ? std::make_shared<Projection>(project_over_bed(
                          space, problem, *terrain_of(space, problem), field, time))
                    : nullptr;
  }

  void write_datum(const Space &space, const Problem &problem, State &state) const override
  {
    if (form.bed)
      terrain_of(space, problem)->write_polynomials(state);
  }

  /// The terrain, and the three quantities of a FloodRecord with two copies for a checkpoint.
  double memory_per_cell(const Modes &modes) const override
  {
    return 10.0 * power(Subcells::side_of(modes), modes.dim);
  }

private:
  /// Null for a flat bed. The parts of one run share it. Collective.
  std::shared_ptr<const Terrain> terrain_of(const Space &space, const Problem &problem) const
  {
    if (!form.bed)
      return nullptr;
    const std::lock_guard lock(turn);
    terrains.erase(std::remove_if(terrains.begin(), terrains.end(),
                                  [](const auto &entry) { return entry.expired(); }),
                   terrains.end());
    std::shared_ptr<const Terrain> earlier;
    for (const std::weak_ptr<const Terrain> &entry : terrains)
    {
      std::shared_ptr<const Terrain> known = entry.lock();
      if (known && known->mesh == space.mesh)
        return known;
      if (known && !earlier && space.mesh->tiles && known->mesh->box.cells == space.box().cells)
        earlier = known;
    }
    auto terrain = std::make_shared<const Terrain>(space, problem, form.bed, earlier.get());
    terrains.push_back(terrain);
    return terrain;
  }

  WaterForm form;
  mutable std::mutex turn;
  mutable std::vector<std::weak_ptr<const Terrain>> terrains;
};
} // namespace

std::shared_ptr<const LawParts> make_water_parts(const WaterForm &form)
{
  return std::make_shared<WaterParts>(form);
}
} // namespace ridg::internal
