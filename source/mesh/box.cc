#include <ridg/mesh/box.h>

#include <fmt/core.h>

namespace ridg::internal
{
std::string Box::describe(const Index &cell) const
{
  std::string text;
  for (unsigned int k = 0; k < dim; ++k)
    text +=
        fmt::format("{}{} = {:.6g}", k == 0 ? "" : ", ", "xyz"[k], coordinate(k, cell[k] + 0.5));
  return text;
}
} // namespace ridg::internal
