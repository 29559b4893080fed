#pragma once

#include "flows.h"

#include <ridg/input/read_request.h>
#include <ridg/stepping/launch.h>

namespace ridg::internal
{
/// All variables at a point and a time.
using ExactWave = std::function<std::vector<double>(const Coordinates &, double)>;

inline Field field_of_wave(const unsigned int size, const ExactWave &wave)
{
  return {
      size, [=](const unsigned int count, const Rows &position, const Rows & /*state*/, Vec *values)
      {
        for (std::size_t i = 0; i < std::size_t{count} * n_lanes; ++i)
        {
          const std::vector<double> own = wave(
              {as_doubles(position[0])[i], as_doubles(position[1])[i], as_doubles(position[2])[i]},
              as_doubles(position[time_row])[i]);
          for (std::size_t c = 0; c < size; ++c)
            as_doubles(values + c * count)[i] = own[c];
        }
      }};
}

/// The relative error in L2 of the first variable, in a run that starts from a wave and takes it in
/// at the inflow faces. It leaves out the points that do not count.
inline double error_against(const Settings &settings, const ExactWave &wave,
                            const std::function<bool(const Coordinates &)> &counts = {})
{
  Parameters parameters;
  for (const std::string &setting : settings)
    parameters.assign(setting);
  const Values values(parameters);
  std::vector<std::string> ignored;
  const unsigned int size = read_equation(values, ignored)->n_components();
  parameters.assign("Boundary conditions/Inflow expression=" + join(Settings(size, "0"), ";"));
  Request request = read_request(values, false);
  request.initial = field_of_wave(size, wave);
  for (FaceCondition &face : request.faces)
    if (face.has(Boundary::inflow))
      face.inflow = request.initial;
  const Setup setup(request);
  std::optional<CutGeometry> geometry = setup.cut_geometry();
  const auto mesh = make_mesh(setup.box, 1, MPI_COMM_SELF,
                              [&](const Index &cell) { return setup.is_solid(geometry, cell); });
  const Space space = setup.space_on(mesh, std::move(geometry));
  const std::unique_ptr<TimeStepper> stepper = make_stepper(setup, space, ignored);
  State state = launch(setup, space, setup.initial, *stepper, ignored);
  stepper->interval = setup.period[1];
  while (stepper->clock.time < setup.period[1])
    stepper->step_towards(state, setup.period[1]);
  const Field exact = field_of_wave(
      size, [&](const Coordinates &point, const double time)
      { return !counts || counts(point) ? wave(point, time) : std::vector<double>(size, NAN); });
  return measure(space, setup.problem, {state}, exact, setup.period[1]).front().error.l2;
}

/// Between two meshes.
inline double order_against(const Settings &settings, const ExactWave &wave, const int degree,
                            const int coarse, const int fine)
{
  const auto error = [&](const int cells)
  {
    return error_against(settings + Settings{fmt::format("Discretization/Degree={}", degree),
                                             fmt::format("Mesh/Cells={}", cells)},
                         wave);
  };
  return std::log(error(coarse) / error(fine)) / std::log(1.0 * fine / coarse);
}
} // namespace ridg::internal
