#include <ridg/mesh/box.h>

#include <fmt/format.h>

namespace ridg::internal
{
Sides Box::sides_of(const Index &first, const Index &extent) const
{
  Sides result{};
  for (unsigned int k = 0; k < dim; ++k)
  {
    if (first[k] == 0)
      result[2 * k] = sides[2 * k];
    if (first[k] + extent[k] == cells[k])
      result[2 * k + 1] = sides[2 * k + 1];
  }
  return result;
}

std::string Box::describe(const Index &cell) const
{
  std::string text;
  for (unsigned int k = 0; k < dim; ++k)
    text +=
        fmt::format("{}{} = {:.6g}", k == 0 ? "" : ", ", "xyz"[k], coordinate(k, cell[k] + 0.5));
  return text;
}
} // namespace ridg::internal
