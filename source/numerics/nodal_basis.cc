#include <ridg/numerics/nodal_basis.h>

namespace ridg::internal
{
namespace
{
/// A line matrix with its two face columns.
LineMatrix with_faces(const Matrix &inner, const Matrix &low, const Matrix &high)
{
  Matrix whole(inner.rows(), inner.columns() + 2);
  whole.add(inner);
  whole.add(low, 1.0, 0, inner.columns());
  whole.add(high, 1.0, 0, inner.columns() + 1);
  return by_rows(whole);
}
} // namespace

NodalBasis::NodalBasis(const Modes &modes)
    : modes(modes), dim(modes.dim), n(modes.n), cell_size(modes.tensor_size),
      face_size(cell_size / n), rule(n), legendre(n), values(legendre_values(n, rule.points)),
      projection(legendre_projection(n, rule)), value_rows(by_rows(values)),
      projection_rows(by_rows(projection))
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
  unit_divergence = with_faces(values * legendre.gradient * projection, values * legendre.end[0],
                               -1.0 * values * legendre.end[1]);
  time_terms = with_faces(-1.0 * values * legendre.upwind_derivative() * projection,
                          values * legendre.end[0], Matrix(n, 1));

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
    axes[k].multiply(value_rows.data(), data, data, size);
}

void NodalBasis::to_modes(Vec *data, const std::size_t size, const unsigned int n_axes) const
{
  for (unsigned int k = 0; k < n_axes; ++k)
    axes[k].multiply(projection_rows.data(), data, data, size);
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
                             const bool accumulate) const
{
  if (absent_slots.empty())
    return scatter(tensor, modes.size(), base, offsets, accumulate);
  constexpr unsigned int most_modes = max_nodes * (max_nodes + 1) * (max_nodes + 2) / 6;
  std::array<Vec, most_modes> packed;
  for (unsigned int i = 0; i < modes.size(); ++i)
    packed[i] = tensor[modes.slots[i]];
  scatter(packed.data(), modes.size(), base, offsets, accumulate);
}

void NodalBasis::truncate(Vec *data, const std::size_t size) const
{
  if (absent_slots.empty())
    return;
  to_modes(data, size, dim);
  for (Vec *cell = data; cell < data + size; cell += cell_size)
    for (const unsigned int slot : absent_slots)
      cell[slot] = 0.0;
  to_nodes(data, size, dim);
}

LineMatrix NodalBasis::divergence(const double courant) const
{
  LineMatrix scaled = unit_divergence;
  for (double &entry : scaled)
    entry *= courant;
  return scaled;
}
} // namespace ridg::internal
