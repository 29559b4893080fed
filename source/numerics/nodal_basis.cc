#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
namespace
{
Matrix side_by_side(const std::vector<Matrix> &parts)
{
  std::size_t columns = 0;
  for (const Matrix &part : parts)
    columns += part.columns();
  Matrix whole(parts.front().rows(), columns);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part)
    whole.add(*part, 1.0, 0, columns -= part->columns());
  return whole;
}
} // namespace

NodalBasis::NodalBasis(const Modes &modes)
    : modes(modes), dim(modes.dim), n(modes.n), cell_size(modes.tensor_size),
      face_size(cell_size / n), rule(n), legendre(n), values(legendre_values(n, rule.points)),
      projection(legendre_projection(n, rule)), value_rows(by_rows(values)),
      projection_rows(folded(projection))
{
  for (unsigned int axis = 0; axis <= dim; ++axis)
    axes.emplace_back(n, axis);

  mean_weights[0] = {1.0};
  for (unsigned int k = 0; k < dim; ++k)
    for (const double outer : rule.weights)
      for (const double inner : mean_weights[k])
        mean_weights[k + 1].push_back(outer * inner);

  Matrix ends(2, n);
  ends.add(legendre.end[0].transposed());
  ends.add(legendre.end[1].transposed(), 1.0, 1, 0);
  trace_rows = by_rows(ends * projection);
  unit_divergence =
      folded(side_by_side({values * legendre.end[0], values * legendre.gradient * projection,
                           -1.0 * values * legendre.end[1]}));
  time_terms = by_rows(side_by_side({-1.0 * values * legendre.upwind_derivative() * projection,
                                     values * legendre.end[0], Matrix(n, 1)}));
  for (unsigned int dropped = 0; dropped <= n; ++dropped)
    projectors.push_back(dropped == n ? LineMatrix{}
                                      : folded(values.block(0, 0, n, n - dropped) *
                                               projection.block(0, 0, n - dropped, n)));

  for (unsigned int slot = 0; slot < cell_size; ++slot)
    if (modes.find(unflatten(slot, cube(dim, n))) < 0)
      absent_slots.push_back(slot);
  for (unsigned int i = 0; i < modes.size(); ++i)
    if (modes.degree_of(i) == modes.degree)
      highest_slots.push_back(modes.slots[i]);
}

void NodalBasis::to_nodes(Vec *data, const std::size_t size, const unsigned int n_axes) const
{
  for (unsigned int k = 0; k < n_axes; ++k)
    axes[k].to_nodes(value_rows.data(), data, size);
}

void NodalBasis::to_modes(Vec *data, const std::size_t size, const unsigned int n_axes) const
{
  for (unsigned int k = 0; k < n_axes; ++k)
    axes[k].to_modes(projection_rows.data(), data, size);
}

void NodalBasis::load_modes(const double *base, const Offsets &offsets, Vec *tensor) const
{
  gather(base, offsets, modes.size(), tensor);
  if (absent_slots.empty())
    return;
  // No mode's slot precedes its position, so that they can spread in place from the back.
  for (unsigned int i = modes.size(); i-- > 0;)
    tensor[modes.slots[i]] = tensor[i];
  for (const unsigned int slot : absent_slots)
    tensor[slot] = 0.0;
}

void NodalBasis::store_modes(const Vec *tensor, double *base, const Offsets &offsets,
                             const bool accumulate, const unsigned int lanes) const
{
  if (absent_slots.empty())
    return scatter(tensor, modes.size(), base, offsets, accumulate, lanes);
  // Only basis P gets here, and has that many in 3D at the highest degree.
  constexpr unsigned int most_modes = max_nodes * (max_nodes + 1) * (max_nodes + 2) / 6;
  std::array<Vec, most_modes> packed;
  for (unsigned int i = 0; i < modes.size(); ++i)
    packed[i] = tensor[modes.slots[i]];
  scatter(packed.data(), modes.size(), base, offsets, accumulate, lanes);
}

void NodalBasis::truncate(Vec *data, const std::size_t size) const
{
  if (absent_slots.empty())
    return;
  // A line along the last axis loses as many modes as its degree along the others.
  std::array<const double *, max_nodes * max_nodes> matrices;
  for (unsigned int j = 0, line = 0; line < face_size; ++j)
    for (unsigned int i = 0; i < n; ++i, ++line)
      matrices[line] = line == 0 ? nullptr : projectors[std::min(i + j, n)].data();
  to_modes(data, size, dim - 1);
  axes[dim - 1].project(matrices.data(), data, size);
  to_nodes(data, size, dim - 1);
}

void NodalBasis::lift(const unsigned int face, const double courant, const Vec *flux,
                      Vec *coefficients) const
{
  const unsigned int k = face / 2;
  const Index face_modes = with(cube(dim, n), k, 1);
  for (const Index &mode : modes.list)
    *coefficients++ = (face % 2 == 0 ? courant : -courant) * legendre.end[face % 2](mode[k], 0) *
                      flux[flatten(with(mode, k, 0), face_modes)];
}

LineMatrix NodalBasis::divergence(const double courant) const
{
  LineMatrix scaled = unit_divergence;
  for (double &entry : scaled)
    entry *= courant;
  return scaled;
}
} // namespace ridg::internal
