#include <ridg/mesh/widen.h>

#include <ridg/mesh/exchange.h>

namespace ridg::internal
{
void widen(const Mesh &mesh, CellFlags &flags, const unsigned int n_rings)
{
  Exchange exchange = Exchange::of_cells(mesh, 1);
  const auto fill_ghosts = [&]
  {
    Traffic uncounted;
    exchange.start(flags.data(), uncounted);
    exchange.finish(flags.data());
  };
  fill_ghosts();
  for (unsigned int ring = 0; ring < n_rings; ++ring)
  {
    const CellFlags before = flags;
    for (int cell = 0; cell < static_cast<int>(mesh.n_local()); ++cell)
      if (before[cell] > 0)
        mesh.for_each_touching(cell, [&](const int other) { flags[other] = 1; });
    fill_ghosts();
  }
}
} // namespace ridg::internal
