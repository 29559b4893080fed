#include <ridg/stepping/section.h>

#include <ridg/base/errors.h>

#include <fmt/format.h>

namespace ridg::internal
{
unsigned int Section::normal(const Box &box) const
{
  std::vector<unsigned int> flat;
  for (unsigned int k = 0; k < box.dim; ++k)
  {
    const double rounding = 1e-9 * box.cell_size(k);
    if (!(lower[k] <= upper[k] + rounding))
      throw InputError(fmt::format("{} runs from {} down to {}. Give the lower corner first.",
                                   "xyz"[k], lower[k], upper[k]));
    if (lower[k] < box.lower[k] - rounding || upper[k] > box.upper[k] + rounding)
      throw InputError(fmt::format("it leaves the box. Keep {} between {} and {}.", "xyz"[k],
                                   box.lower[k], box.upper[k]));
    if (upper[k] - lower[k] <= rounding)
      flat.push_back(k);
  }
  if (flat.size() != 1)
    throw InputError("its corners must agree in just one coordinate, which is that of the plane.");
  return flat.front();
}
} // namespace ridg::internal
