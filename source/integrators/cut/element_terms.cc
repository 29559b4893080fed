#include <ridg/integrators/cut/element_terms.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{
std::vector<Vec> packed_by_columns(const Matrix &matrix)
{
  const std::size_t width = n_vectors(matrix.rows());
  std::vector<Vec> result(width * matrix.columns(), Vec(0.0));
  for (std::size_t j = 0; j < matrix.columns(); ++j)
    std::copy_n(&matrix(0, j), matrix.rows(), as_doubles(&result[j * width]));
  return result;
}

/// Calls `work(first, count)` for groups of the variables, with a count that is known when it is
/// compiled.
template <typename Work>
void in_groups_of_variables(const unsigned int m, const Work &work)
{
  unsigned int first = 0;
  for (; m - first >= 6; first += 6)
    work(first, std::integral_constant<unsigned int, 6>());
  for (; m - first >= 3 && m - first != 4; first += 3)
    work(first, std::integral_constant<unsigned int, 3>());
  for (; m - first >= 2; first += 2)
    work(first, std::integral_constant<unsigned int, 2>());
  if (first < m)
    work(first, std::integral_constant<unsigned int, 1>());
}
} // namespace

ElementTerms::Layout::Layout(const WaveForm &form, const unsigned int dim)
    : form(form), dim(dim), m(form.names.size()), first_motion(m), n_motions(0)
{
  unsigned int end = 0;
  for (const std::vector<WaveForm::Pair> &pairs : form.pairs)
    for (const WaveForm::Pair &pair : pairs)
    {
      first_motion = std::min(first_motion, pair.motion);
      end = std::max(end, pair.motion + 1);
    }
  n_motions = end - first_motion;
  has_normal_motion = form.walls_hold_motion || dim == 3;
  for (unsigned int c = 0; c < m; ++c)
    if (form.is_damped(c))
      damped.push_back(c);
}

/// Sound moves along the normal, light across it, and a solid both ways.
std::array<double, 2> ElementTerms::impedances_of(const Moduli &moduli) const
{
  const auto of = [&](const Moduli::Name name)
  { return std::sqrt(moduli.values[name]) / std::sqrt(moduli.values[Moduli::mobility]); };
  return layout->form.walls_hold_motion ? std::array{of(Moduli::normal), of(Moduli::shear)}
                                        : std::array{0.0, of(Moduli::normal)};
}

ElementTerms::ElementTerms(const Layout &layout, const Space &space, const CutElement &element,
                           const std::vector<Moduli> &beyond)
    : layout(&layout), element(&element), n(space.modes.size()), width(n_vectors(n)),
      impedances(impedances_of(element.moduli))
{
  for (std::size_t f = 0; f < element.facets.size(); ++f)
  {
    const CutFacet &facet = element.facets[f];
    const bool is_boundary = facet.beyond == CutFacet::Beyond::boundary;
    const bool is_wall =
        is_boundary && (facet.kind == Boundary::wall || facet.kind == Boundary::absorbing);
    const bool holds_motion = is_wall && layout.form.walls_hold_motion;
    const std::array<double, 2> other =
        is_wall || (is_boundary && facet.kind == Boundary::free_surface)
            ? std::array{0.0, 0.0}
            : (is_boundary ? impedances : impedances_of(beyond[f]));
    Riemann &own = riemann.emplace_back();
    for (const unsigned int part : {0, 1})
      if (impedances[part] > 0)
      {
        own.of_force[part] = holds_motion ? 0 : 1 / (impedances[part] + other[part]);
        own.of_motion[part] = holds_motion ? 1 : other[part] / (impedances[part] + other[part]);
      }
  }
  for (unsigned int k = 0; k < layout.dim; ++k)
  {
    const Matrix gradient = (1 / space.box().cell_size(k)) * element.basis.gradients[k];
    gradients[k] = packed_by_columns(gradient);
    transposed_gradients[k] = packed_by_columns(gradient.transposed());
  }
  const Matrix &scaling = element.taming.scaling;
  const auto tamed = [&](const Matrix &matrix)
  { return scaling.rows() == 0 ? matrix : scaling * matrix * scaling.transposed(); };
  if (element.is_uniform())
  {
    for (const WaveForm::Entry &entry : layout.form.entries)
      stiffness.push_back(layout.form.stiffness(element.moduli, entry.row, entry.column));
    if (scaling.rows() > 0)
      weights[0] = packed_by_columns(scaling * scaling.transposed());
    return;
  }
  for (unsigned int name = 0; name < Moduli::n_names; ++name)
    if (element.moduli.values[name] > 0)
      weights[name] = packed_by_columns(
          name == Moduli::conductivity ? element.material[name] : tamed(element.material[name]));
}

void ElementTerms::write_traces(const double *unknowns, Vec *traces) const
{
  const std::size_t m = layout->m;
  for (const Vec *row = element->traces.data(), *end = row + element->traces.size(); row != end;
       row += n, traces += m)
    in_groups_of_variables(m,
                           [&](const unsigned int first, const auto count)
                           {
                             std::array<Vec, count> sums;
                             sums.fill(Vec(0.0));
                             for (std::size_t i = 0; i < n; ++i)
                               for (unsigned int c = 0; c < count; ++c)
                                 sums[c] = fma(row[i], Vec(unknowns[(first + c) * n + i]), sums[c]);
                             for (unsigned int c = 0; c < count; ++c)
                               traces[first + c] = sums[c];
                           });
}

void ElementTerms::add_product(const Packed &matrix, const double *vector, const double factor,
                               Vec *result) const
{
  // Two sums at a time, so that neither waits for the other.
  for (std::size_t row = 0; row < width; ++row)
  {
    std::array<Vec, 2> sums{Vec(0.0), Vec(0.0)};
    const Vec *entry = &matrix[row];
    std::size_t j = 0;
    for (; j + 1 < n; j += 2, entry += 2 * width)
      sums = {fma(entry[0], Vec(vector[j]), sums[0]),
              fma(entry[width], Vec(vector[j + 1]), sums[1])};
    if (j < n)
      sums[0] = fma(entry[0], Vec(vector[j]), sums[0]);
    result[row] = fma(Vec(factor), sums[0] + sums[1], result[row]);
  }
}

/// One direction takes the share n_k^2 of the correction f* - f.
void ElementTerms::write_flux(const Riemann &weights_of, const Vec *normal, const Vec *own,
                              const Vec *beyond, const int direction, Vec *flux) const
{
  const unsigned int first = layout->first_motion;
  const unsigned int count = layout->n_motions;
  std::array<Vec, max_dimension> force_jump{Vec(0.0), Vec(0.0), Vec(0.0)};
  std::array<Vec, max_dimension> change;
  for (unsigned int k = 0; k < layout->dim; ++k)
    for (const WaveForm::Pair &pair : layout->form.pairs[k])
      force_jump[pair.motion - first] +=
          pair.sign * normal[k] * (own[pair.force] - beyond[pair.force]);
  Vec along(0.0);
  Vec excess(0.0); // of the change along the normal over that across it
  for (unsigned int j = 0; j < count; ++j)
  {
    const Vec motion_jump = beyond[first + j] - own[first + j];
    change[j] = weights_of.of_force[1] * force_jump[j] + weights_of.of_motion[1] * motion_jump;
    if (!layout->has_normal_motion)
      continue;
    along += normal[j] *
             (weights_of.of_force[0] * force_jump[j] + weights_of.of_motion[0] * motion_jump);
    excess -= normal[j] * change[j];
  }
  excess += along;
  std::fill_n(flux, layout->m, Vec(0.0));
  const Vec share = direction == all_directions ? Vec(1.0) : normal[direction] * normal[direction];
  for (unsigned int j = 0; j < count; ++j)
  {
    const Vec unit = layout->has_normal_motion ? normal[j] : Vec(0.0);
    change[j] += excess * unit;
    flux[first + j] =
        share * (impedances[1] * change[j] + (impedances[0] - impedances[1]) * along * unit);
  }
  for (unsigned int k = 0; k < layout->dim; ++k)
    if (direction == all_directions || direction == static_cast<int>(k))
      for (const WaveForm::Pair &pair : layout->form.pairs[k])
        flux[pair.force] -=
            pair.sign * normal[k] * (own[pair.motion] + change[pair.motion - first]);
}

void ElementTerms::add_rates(const double *unknowns, const Vec *traces, const Vec *const *outside,
                             const int direction, const double factor, double *result,
                             Scratch &scratch) const
{
  static const std::vector<Vec> zeros(max_components, Vec(0.0));
  const std::size_t m = layout->m;
  const std::size_t n_rows = element->traces.size() / n;
  scratch.fluxes.resize(std::max(scratch.fluxes.size(), n_rows * m));
  scratch.residual.assign(m * width, Vec(0.0));
  Vec *const residual = scratch.residual.data();
  for (std::size_t f = 0; f < riemann.size(); ++f)
    for (std::size_t i = 0, row = element->facets[f].first; i < element->facets[f].count;
         ++i, ++row)
      write_flux(riemann[f], &element->normals[row * layout->dim], traces + row * m,
                 outside[f] == nullptr ? zeros.data() : outside[f] + i * m, direction,
                 &scratch.fluxes[row * m]);
  in_groups_of_variables(m,
                         [&](const unsigned int first, const auto count)
                         {
                           for (std::size_t i = 0; i < n; ++i)
                           {
                             std::array<Vec, count> sums;
                             sums.fill(Vec(0.0));
                             const Vec *flux = scratch.fluxes.data() + first;
                             for (std::size_t row = 0; row < n_rows; ++row, flux += m)
                               for (unsigned int c = 0; c < count; ++c)
                                 sums[c] = fma(element->traces[row * n + i], flux[c], sums[c]);
                             for (unsigned int c = 0; c < count; ++c)
                               as_doubles(residual + (first + c) * width)[i] =
                                   sum_of_lanes(sums[c]);
                           }
                         });
  for (unsigned int k = 0; k < layout->dim; ++k)
    if (direction == all_directions || direction == static_cast<int>(k))
      for (const WaveForm::Pair &pair : layout->form.pairs[k])
      {
        add_product(gradients[k], unknowns + pair.force * n, -pair.sign,
                    residual + pair.motion * width);
        add_product(transposed_gradients[k], unknowns + pair.motion * n, pair.sign,
                    residual + pair.force * width);
      }
  // The loss counts as a part of the first direction.
  for (const unsigned int c : layout->damped)
    if (direction <= 0 && !weights[Moduli::conductivity].empty())
      add_product(weights[Moduli::conductivity], unknowns + c * n, -1, residual + c * width);
    else if (direction <= 0)
      for (std::size_t i = 0; i < n; ++i)
        as_doubles(residual + c * width)[i] -=
            element->moduli.values[Moduli::conductivity] * unknowns[c * n + i];
  apply_material(residual, factor, result, scratch);
}

void ElementTerms::apply_material(const Vec *residual, const double factor, double *result,
                                  Scratch &scratch) const
{
  const std::size_t m = layout->m;
  const std::vector<WaveForm::Entry> &entries = layout->form.entries;
  const auto add_row = [&](const unsigned int row, const Vec *values, const double weight)
  {
    for (std::size_t i = 0; i < n; ++i)
      result[row * n + i] += factor * weight * as_doubles(values)[i];
  };
  if (element->is_uniform())
  {
    if (!weights[0].empty())
    {
      scratch.product.assign(m * width, Vec(0.0));
      for (std::size_t c = 0; c < m; ++c)
        add_product(weights[0], as_doubles(residual + c * width), 1, &scratch.product[c * width]);
      residual = scratch.product.data();
    }
    for (std::size_t e = 0; e < entries.size(); ++e)
      add_row(entries[e].row, residual + entries[e].column * width, stiffness[e]);
    return;
  }
  for (const WaveForm::Entry &entry : entries)
  {
    scratch.product.assign(width, Vec(0.0));
    for (unsigned int name = 0; name < Moduli::conductivity; ++name)
      if (entry.multiples.values[name] != 0 && !weights[name].empty())
        add_product(weights[name], as_doubles(residual + entry.column * width),
                    entry.multiples.values[name], scratch.product.data());
    add_row(entry.row, scratch.product.data(), 1);
  }
}
} // namespace ridg::internal
