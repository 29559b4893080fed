#pragma once

#include <ridg/input/values.h>
#include <ridg/stepping/request.h>

namespace ridg::internal
{
/// A run that `is_only_analysed` loses its forces, which do not change the waves.
Request read_request(const Values &values, bool is_only_analysed);

Naming naming_of(const Parameters &parameters);
EquationPointer read_equation(const Values &values, std::vector<std::string> &warnings);
Sides read_sides(const Values &values);
Box read_box(const Values &values);
FaceCondition read_face(const Values &values, const Equation &equation, const Box &box,
                        unsigned int face, std::vector<std::string> &warnings);
SchemeRequest read_scheme(const Values &values, std::vector<std::string> &warnings);

constexpr std::int64_t most_steps = 1000000000000;
constexpr std::int64_t most_frames = 99999;
} // namespace ridg::internal
