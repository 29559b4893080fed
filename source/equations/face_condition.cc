#include <ridg/equations/face_condition.h>

#include <ridg/base/errors.h>

#include <set>

namespace ridg::internal
{
void FaceCondition::divide(FaceParts table)
{
  const std::set<Boundary> distinct(table.kinds.begin(), table.kinds.end());
  kinds.assign(distinct.begin(), distinct.end());
  parts = kinds.size() > 1 ? std::make_shared<FaceParts>(std::move(table)) : nullptr;
}

void FaceCondition::require_fit(const Equation &equation) const
{
  const std::string vector_names = ", or name a vector's components like u_x, u_y.";
  if (has(Boundary::outlet) && !equation.has_outlets())
    throw InputError(
        "an outlet closes like a wall, and this equation has no vector to reflect. Use outflow" +
        vector_names);
  if (has(Boundary::absorbing) && !equation.wave_form)
    throw InputError("an absorbing face is for acoustics, maxwell and elasticity. Use outflow.");
  if (has(Boundary::absorbing) && parts)
    throw InputError(
        "an absorbing layer lines a whole face. Make all of it absorbing, or use outflow.");
  if (has(Boundary::free_surface) && !equation.has_free_surfaces())
    throw InputError("a free surface is for acoustics and elasticity. Use wall or outflow.");
  if ((has(Boundary::discharge) || has(Boundary::level) || has(Boundary::normal_depth)) &&
      !equation.has_face_rules)
    throw InputError(
        "discharge, level and normal depth are for shallow water. Use inflow or outflow.");
  if (has(Boundary::wall) && !equation.has_walls())
    throw InputError("a wall reflects a vector, and this equation has none. Use inflow or outflow" +
                     vector_names);
}
} // namespace ridg::internal
